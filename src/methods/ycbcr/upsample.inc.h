/*
 * Gives each pixel its chroma, as libjpeg-turbo does. Every constant here is fixed by the format.
 *
 * Along a smooth, halved axis a pixel takes three quarters of its own sample and a quarter of the
 * next nearest. Rows are blended first, and the result is rounded once.
 *
 * Code to be included by this folder's kernels alone.
 */
#ifndef LLIM_METHODS_YCBCR_UPSAMPLE_INC_H
#define LLIM_METHODS_YCBCR_UPSAMPLE_INC_H

#include "methods/ycbcr/colours.h"

#include <string.h>

enum { BLEND_BITS = 4 }; /* of both axes together */

/* What is added before rounding down. It alternates, so that halves go both ways. */
static inline unsigned rounding_bias(const struct sampling *sampling, bool second_column,
                                     bool second_row)
{
    if (sampling->across.halved && sampling->down.halved)
        return second_column ? 7 : 8;
    return (sampling->across.halved ? second_column : second_row) ? 8 : 4;
}

/*
 * From `count` samples of the pixels' own row and of the next nearest. Where columns are halved,
 * both rows have a sample more at each end, and there are two pixels for each of the rest.
 */
ALWAYS_INLINE void upsample_run(uint8_t *restrict pixels, const uint8_t *own, const uint8_t *other,
                                size_t count, const struct sampling *sampling, bool second_row)
{
    const uint16_t first_bias = (uint16_t)rounding_bias(sampling, false, second_row),
                   second_bias = (uint16_t)rounding_bias(sampling, true, second_row);
    if (!sampling->across.halved) {
        for (size_t i = 0; i < count; i++)
            pixels[i] =
                (uint8_t)((uint16_t)(4 * (3 * own[i] + other[i]) + first_bias) >> BLEND_BITS);
        return;
    }
    const ptrdiff_t reach = sampling->smooth;
    for (ptrdiff_t i = 0; i < (ptrdiff_t)count; i++) {
        const int middle = 3 * (3 * own[i] + other[i]),
                  before = 3 * own[i - reach] + other[i - reach],
                  after = 3 * own[i + reach] + other[i + reach];
        pixels[2 * i] = (uint8_t)((uint16_t)(middle + before + first_bias) >> BLEND_BITS);
        pixels[2 * i + 1] = (uint8_t)((uint16_t)(middle + after + second_bias) >> BLEND_BITS);
    }
}

/* From a pixel's own row of samples to the next nearest. */
static inline ptrdiff_t other_row(const struct sampling *sampling, bool second_row)
{
    return sampling->down.halved && sampling->smooth ? (second_row ? 1 : -1) : 0;
}

/* Beyond a plane's edge, its last sample repeats. */
static inline size_t nearest_inside(ptrdiff_t index, size_t count)
{
    return (size_t)MIN(MAX(index, 0), (ptrdiff_t)count - 1);
}

/* Copies `count` samples from (x, y) on, any of which may be outside the plane. */
ALWAYS_INLINE void fetch_run(uint8_t *restrict to, const struct plane *plane, ptrdiff_t x,
                             ptrdiff_t y, size_t count)
{
    const uint8_t *row = plane_row(plane, nearest_inside(y, plane->height));
    if (x >= 0 && (size_t)x + count <= plane->width) {
        memcpy(to, row + x, count);
        return;
    }
    const size_t before = nearest_inside(-x, count + 1),
                 end = nearest_inside((ptrdiff_t)plane->width - x, count + 1);
    memset(to, row[0], before);
    memcpy(to + before, row + nearest_inside(x, plane->width), end - before);
    memset(to + end, row[plane->width - 1], count - end);
}

#endif
