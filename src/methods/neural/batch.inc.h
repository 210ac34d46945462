/* A batch is one step of the wavefront: a sample from each of 32 rows, none depending on another.
 */
#ifndef LLIM_METHODS_NEURAL_BATCH_INC_H
#define LLIM_METHODS_NEURAL_BATCH_INC_H

#include "core/floats.h"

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

static inline bool any_lane(const int_batch *mask)
{
    int32_t any = 0;
    FOR_EACH_LANE(i)
    any |= mask->lane[i];
    return any != 0;
}

/*
 * Running statistics pass from each sample to the one after it and the one below, so they come to
 * describe an area. The first lane's row follows the last lane's, a band later; `above` and `below`
 * carry the statistics across, in the order in which they are handed down.
 */
struct heirs {
    batch share; /* of the next batch's statistics that come from the row above */
    const float *above;
    float *below;
};

/* Sets *statistic, for the next batch, to a blend of what `keep` * *statistic + a * b comes to. */
ALWAYS_INLINE void hand_down(struct heirs *heirs, batch *statistic, float keep, const batch *a,
                             const batch *b)
{
    floats before = all(*heirs->above++);
    UNROLLED_BY_8
    FOR_EACH_PART (p) {
        floats own = keep * statistic->part[p] + a->part[p] * b->part[p];
        statistic->part[p] = own + heirs->share.part[p] * (shift_in(before, own) - own);
        before = own;
    }
    *heirs->below++ = before[FLOATS - 1];
}

#endif
