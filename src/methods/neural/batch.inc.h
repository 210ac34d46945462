/*
 * A batch is one step of the wavefront: a sample from each of 32 rows, none depending on another.
 * Each quantity of the model is a batch, with a lane for each sample.
 *
 * Code to be included by neural_kernels.c alone.
 */
#ifndef LLIM_METHODS_NEURAL_BATCH_INC_H
#define LLIM_METHODS_NEURAL_BATCH_INC_H

#include "core/floats.h"

/* Fixed by the format. */
enum { BATCH = 32, BATCH_PARTS = BATCH / FLOATS };

/* A number for each sample of the batch. */
typedef union {
    floats part[BATCH_PARTS];
    float lane[BATCH];
} batch;

typedef union {
    ints part[BATCH_PARTS];
    int32_t lane[BATCH];
} int_batch;

#define FOR_EACH_PART(p) for (size_t p = 0; (p) < BATCH_PARTS; (p)++)
#define FOR_EACH_LANE(i) for (size_t i = 0; (i) < BATCH; (i)++)
#define FOR_EACH_LANE_OF_PART(i)                                                                   \
    UNROLLED                                                                                       \
    for (size_t i = 0; (i) < FLOATS; (i)++)

static inline bool any_lane(const int_batch *mask)
{
    int32_t any = 0;
    FOR_EACH_LANE (i)
        any |= mask->lane[i];
    return any != 0;
}

#endif
