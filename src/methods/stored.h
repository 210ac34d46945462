/* Samples as they are. */
#ifndef LLIM_METHODS_STORED_H
#define LLIM_METHODS_STORED_H

#include "methods/method.h"

static inline size_t stored_bytes(const struct plane *plane)
{
    if (plane->type == SAMPLE_BIT)
        return divide_up(plane_samples(plane), 8);
    return plane_row_bytes(plane) * plane->height;
}

/*
 * Convert between a bilevel plane and its pixels in one string of bits, with no padding between
 * rows. `bits` has 16 bytes of slack; joining leaves the rest of its last 64-bit word zero.
 */
void llim_join_rows(uint8_t *bits, const struct plane *plane);
void llim_split_rows(const struct plane *plane, const uint8_t *bits);

#endif
