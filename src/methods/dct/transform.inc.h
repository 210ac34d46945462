/*
 * Blocks of 8 x 8, and their transforms. All arrays are by rows. Each transform is two products
 * with a matrix, whose inner loops vectorise and need no transposition.
 *
 * Code to be included by kernels alone.
 */
#ifndef LLIM_METHODS_DCT_TRANSFORM_INC_H
#define LLIM_METHODS_DCT_TRANSFORM_INC_H

#include "methods/dct/dct.h"

#include <stdlib.h>
#include <string.h>

enum { LEVEL_SHIFT = 128, MAX_COEFFICIENT = 4095 };

/* The place of each coefficient in the zig-zag order of ITU-T T.81. */
static const uint8_t zigzag[DCT_AREA] = {
    0,  1,  8,  16, 9,  2,  3,  10, 17, 24, 32, 25, 18, 11, 4,  5,  12, 19, 26, 33, 40, 48,
    41, 34, 27, 20, 13, 6,  7,  14, 21, 28, 35, 42, 49, 56, 57, 50, 43, 36, 29, 22, 15, 23,
    30, 37, 44, 51, 58, 59, 52, 45, 38, 31, 39, 46, 53, 60, 61, 54, 47, 55, 62, 63};

static inline int32_t clamp_int(int32_t value, int32_t min, int32_t max)
{
    return MIN(MAX(value, min), max);
}

/* ---- Where blocks lie ---- */

struct block_place {
    ptrdiff_t x, y;               /* of its first pixel, which may be outside the plane */
    size_t left, top, right, end; /* its columns and rows that are inside, and those after them */
};

static inline size_t count_blocks(size_t pixels, unsigned outside)
{
    return divide_up(pixels + outside, DCT_SIDE);
}

static inline struct block_place
place_of(const struct plane *plane, const struct jpeg_history *history, size_t column, size_t row)
{
    const ptrdiff_t x = (ptrdiff_t)(column * DCT_SIDE) - (ptrdiff_t)history->left,
                    y = (ptrdiff_t)(row * DCT_SIDE) - (ptrdiff_t)history->top;
    return (struct block_place){x,
                                y,
                                column ? 0 : history->left,
                                row ? 0 : history->top,
                                (size_t)MIN((ptrdiff_t)plane->width - x, DCT_SIDE),
                                (size_t)MIN((ptrdiff_t)plane->height - y, DCT_SIDE)};
}

static inline bool is_whole(const struct block_place *place)
{
    return place->right - place->left == DCT_SIDE && place->end - place->top == DCT_SIDE;
}

/* In a plane of bytes, the first pixel of a block's row `y` that is inside. */
static inline uint8_t *block_row(const struct plane *plane, const struct block_place *place,
                                 size_t y)
{
    return (uint8_t *)plane_row(plane, (size_t)(place->y + (ptrdiff_t)y)) +
           (place->x + (ptrdiff_t)place->left);
}

/* ---- The decoder's transform, which is fixed by the format ---- */

enum {
    BASIS_BITS = 13,
    /* What the first pass keeps below the point: as libjpeg does, or all that 32 bits allow. */
    USUAL_PASS_BITS = 2,
    PRECISE_PASS_BITS = 5,
    GAIN_BITS = 3, /* of the two passes together */
    PIXEL_FRACTION_BITS = 6
};

/*
 * By frequency and position. libjpeg's usual inverse DCT is Loeffler's, which rounds only at the
 * end of a pass. So it equals this matrix, with its slightly uneven entries.
 */
static const int32_t integer_basis[DCT_SIDE][DCT_SIDE] = {
    {8192, 8192, 8192, 8192, 8192, 8192, 8192, 8192},
    {11363, 9633, 6437, 2260, -2260, -6437, -9633, -11363},
    {10703, 4433, -4433, -10703, -10703, -4433, 4433, 10703},
    {9633, -2259, -11362, -6436, 6436, 11362, 2259, -9633},
    {8192, -8192, -8192, 8192, 8192, -8192, -8192, 8192},
    {6437, -11362, 2261, 9633, -9633, -2261, 11362, -6437},
    {4433, -10704, 10704, -4433, -4433, 10704, -10704, 4433},
    {2260, -6436, 9633, -11363, 11363, -9633, 6436, -2260}};

typedef uint32_t integer_row __attribute__((vector_size(DCT_SIDE * sizeof(uint32_t))));
typedef int32_t signed_row __attribute__((vector_size(DCT_SIDE * sizeof(int32_t))));

static inline int32_t dequantise(int32_t level, unsigned step)
{
    return clamp_int(level * (int32_t)step, -MAX_COEFFICIENT, MAX_COEFFICIENT);
}

/*
 * Gives each pixel plus 1/2, not yet clipped, with PIXEL_FRACTION_BITS below the point. Sums wrap,
 * which only a hostile file makes them do.
 */
NEVER_INLINE void inverse_dct(int32_t *restrict pixels, const int32_t *restrict levels,
                              const struct jpeg_history *history)
{
    const int pass_bits = history->precise ? PRECISE_PASS_BITS : USUAL_PASS_BITS;
    const int first_shift = BASIS_BITS - pass_bits, point = BASIS_BITS + pass_bits + GAIN_BITS;
    integer_row rows[DCT_SIDE], basis[DCT_SIDE];
    int32_t values[DCT_AREA];
    for (size_t i = 0; i < DCT_AREA; i++)
        values[i] = dequantise(levels[i], history->steps[i]);
    memcpy(rows, values, sizeof rows);
    memcpy(basis, integer_basis, sizeof basis);
    UNROLLED
    for (size_t y = 0; y < DCT_SIDE; y++) {
        integer_row sum = (integer_row){0} + (1U << (first_shift - 1));
        UNROLLED
        for (size_t v = 0; v < DCT_SIDE; v++)
            sum += rows[v] * (uint32_t)integer_basis[v][y];
        const signed_row row = (signed_row)sum >> first_shift;
        memcpy(values + y * DCT_SIDE, &row, sizeof row);
    }
    __asm__("" : "+m"(values)); /* loading each is cheaper than extracting it */
    for (size_t y = 0; y < DCT_SIDE; y++) {
        integer_row sum = (integer_row){0} + ((2U * LEVEL_SHIFT + 1) << (point - 1));
        UNROLLED
        for (size_t u = 0; u < DCT_SIDE; u++)
            sum += basis[u] * (uint32_t)values[y * DCT_SIDE + u];
        const signed_row row = (signed_row)sum >> (point - PIXEL_FRACTION_BITS);
        memcpy(pixels + y * DCT_SIDE, &row, sizeof row);
    }
}

static inline int32_t whole_pixel(int32_t value)
{
    return clamp_int(value >> PIXEL_FRACTION_BITS, 0, DCT_MAXVAL);
}

#endif
