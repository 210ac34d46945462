/*
 * The samples around one that is being coded. They are read from a copy of the plane whose rows
 * follow one another with no margin, so a neighbour beyond an edge is simply at the other one.
 *
 * Code to be included by mix_kernels.c alone.
 */
#ifndef LLIM_METHODS_MIX_TEMPLATE_INC_H
#define LLIM_METHODS_MIX_TEMPLATE_INC_H

#include "core/bytes.h"
#include "core/hash.h"

/* Row 0 is the eight samples to the left. Each row above it starts TEMPLATE_LEFT to the left. */
enum { TEMPLATE_SIDE = 8, TEMPLATE_LEFT = 3 };

#define EACH_BYTE UINT64_C(0x0101010101010101)

#define FOR_EACH_ROW(r)                                                                            \
    UNROLLED                                                                                       \
    for (size_t r = 0; (r) < TEMPLATE_SIDE; (r)++)

/* The leftmost sample of a row is its low byte. */
struct surroundings {
    uint64_t rows[TEMPLATE_SIDE];
};

ALWAYS_INLINE const uint8_t *template_row(const uint8_t *here, ptrdiff_t width, size_t r)
{
    return r == 0 ? here - TEMPLATE_SIDE : here - (ptrdiff_t)r * width - TEMPLATE_LEFT;
}

ALWAYS_INLINE void load_template(struct surroundings *around, const uint8_t *here, ptrdiff_t width)
{
    FOR_EACH_ROW (r)
        around->rows[r] = load_le64(template_row(here, width, r));
}

/* A part of the template: `west` samples of row 0, and a span of columns of the `up` rows above. */
struct window {
    unsigned west, up;
    int first, last;
};

ALWAYS_INLINE uint64_t window_bytes(struct window window, size_t r)
{
    if (r == 0)
        return window.west ? UINT64_MAX << 8 * (TEMPLATE_SIDE - window.west) : 0;
    return r > window.up ? 0
                         : UINT64_MAX >> 8 * (TEMPLATE_SIDE - 1 - window.last + window.first)
                                             << 8 * (TEMPLATE_LEFT + window.first);
}

/* Only its high half is well mixed. */
ALWAYS_INLINE uint64_t hash_with(uint64_t hash, uint64_t value)
{
    return ((hash ^ hash >> 32) + value) * GOLDEN_RATIO_64;
}

/* Of the samples in the window, with only the bits that are in `sample_mask`. */
ALWAYS_INLINE uint64_t hash_window(const struct surroundings *around, struct window window,
                                   uint8_t sample_mask)
{
    uint64_t hash = 0;
    UNROLLED
    for (size_t r = window.up + 1; r-- > 0;)
        hash = hash_with(hash, around->rows[r] & window_bytes(window, r) & sample_mask * EACH_BYTE);
    return hash;
}

/* Which samples are not `value`: bit r of each byte is for row r. */
ALWAYS_INLINE uint64_t shape_of(const struct surroundings *around, unsigned value)
{
    uint64_t shape = 0;
    FOR_EACH_ROW (r)
        shape |= nonzero_bytes(around->rows[r] ^ value * EACH_BYTE) >> (7 - r);
    return shape;
}

ALWAYS_INLINE uint64_t shape_in(uint64_t shape, struct window window)
{
    uint64_t bits = 0;
    FOR_EACH_ROW (r)
        bits |= window_bytes(window, r) & EACH_BYTE << r;
    return shape & bits;
}

#endif
