/*
 * Codes the pixels of a block that its levels do not give exactly: as remainders from what they do
 * give, or, in a block with no levels, from the neighbours. Every constant here is fixed by the
 * format.
 *
 * Code to be included by dct_kernels.c alone.
 */
#ifndef LLIM_METHODS_DCT_PIXELS_INC_H
#define LLIM_METHODS_DCT_PIXELS_INC_H

#include "methods/dct/transform.inc.h"
#include "methods/dct/values.inc.h"

/* The errors so far, with zeros above and to both sides. */
struct block_errors {
    int32_t at[1 + DCT_SIDE][1 + DCT_SIDE + 1];
    uint32_t total, count;
};

ALWAYS_INLINE uint32_t errors_nearby(const struct block_errors *errors, size_t x, size_t y)
{
    const int32_t *above = errors->at[y] + x;
    return (uint32_t)(2 * (abs(errors->at[y + 1][x]) + abs(above[1])) + abs(above[0]) +
                      abs(above[2]));
}

/* In sixteenths. */
ALWAYS_INLINE uint32_t mean_error(const struct block_errors *errors)
{
    return 16 * errors->total / (errors->count + 1);
}

ALWAYS_INLINE void note_error(struct block_errors *errors, size_t x, size_t y, int32_t error)
{
    errors->at[y + 1][x + 1] = error;
    errors->total += (uint32_t)abs(error);
    errors->count++;
}

ALWAYS_INLINE size_t sign_class(int32_t value)
{
    return (size_t)(value > 0) + 2 * (size_t)(value < 0);
}

/* Another decoder's rounding differs only where the value is near a half, and then towards it. */
ALWAYS_INLINE int32_t code_remainder(struct value_coder *coder, const struct block_errors *errors,
                                     size_t x, size_t y, int32_t rebuilt, int32_t remainder,
                                     bool decoding)
{
    enum { ONE = 1 << PIXEL_FRACTION_BITS, FIRST_CLIPPED = 10 };
    const int32_t from_middle = 2 * (rebuilt - whole_pixel(rebuilt) * ONE) + 1 - ONE;
    const int32_t beyond = (abs(from_middle) - ONE) / ONE;
    const size_t nearness = abs(from_middle) < ONE
                                ? scale_of((uint32_t)(ONE - abs(from_middle)) / 2)
                                : MIN(FIRST_CLIPPED + scale_of((uint32_t)beyond), SCALES - 1);
    const size_t nearby = scale_of(errors_nearby(errors, x, y)),
                 mean = scale_of(mean_error(errors));
    const struct rows rows = {
        {REMAINDER_ROWS + nearness * SCALES + mean,
         REMAINDER_ROWS + INPUT_ROWS + nearness * SCALES + nearby,
         REMAINDER_ROWS + 2 * INPUT_ROWS + errors->count / 4 * SCALES + mean}};
    const uint32_t magnitude =
        code_magnitude(coder, &rows, (uint32_t)abs(remainder), 0, 8, decoding);
    if (magnitude == 0)
        return 0;
    const size_t signs = 3 * sign_class(errors->at[y + 1][x]) + sign_class(errors->at[y][x + 1]);
    const size_t row =
        REMAINDER_ROWS + 3 * INPUT_ROWS + (nearness * 2 + (from_middle < 0)) * 8 + MIN(mean / 2, 7);
    return with_sign(magnitude, code_in_row(coder, row, signs, remainder < 0, decoding));
}

/* Returns whether every pixel is in range. */
ALWAYS_INLINE bool code_remainders(struct value_coder *coder, const struct plane *plane,
                                   const struct block_place *place, const int32_t *rebuilt,
                                   bool decoding)
{
    struct block_errors errors = {0};
    bool valid = true;
    for (size_t y = place->top; y < place->end; y++) {
        uint8_t *pixel = block_row(plane, place, y);
        for (size_t x = place->left; x < place->right; x++, pixel++) {
            const int32_t value = rebuilt[y * DCT_SIDE + x], predicted = whole_pixel(value);
            const int32_t remainder = code_remainder(coder, &errors, x, y, value,
                                                     decoding ? 0 : *pixel - predicted, decoding);
            note_error(&errors, x, y, remainder);
            valid &= (uint32_t)(predicted + remainder) <= DCT_MAXVAL;
            if (decoding)
                *pixel = (uint8_t)(predicted + remainder);
        }
    }
    return valid;
}

/* ---- Blocks with no levels ---- */

struct surroundings {
    int32_t w, n, nw, ww, nn;
};

/* Beyond the plane's edge, a neighbour is a nearer one; the first pixel's are 0. */
ALWAYS_INLINE struct surroundings surroundings_of(const struct plane *plane, size_t x, size_t y)
{
    const bool wide = plane->type == SAMPLE_U16;
    const void *row = plane_row(plane, y), *above = plane_row(plane, y - (y > 0));
    struct surroundings near;
    near.w = x > 0   ? (int32_t)get_sample(row, x - 1, wide)
             : y > 0 ? (int32_t)get_sample(above, x, wide)
                     : 0;
    near.n = y > 0 ? (int32_t)get_sample(above, x, wide) : near.w;
    near.nw = x > 0 && y > 0 ? (int32_t)get_sample(above, x - 1, wide) : near.n;
    near.ww = x > 1 ? (int32_t)get_sample(row, x - 2, wide) : near.w;
    near.nn = y > 1 ? (int32_t)get_sample(plane_row(plane, y - 2), x, wide) : near.n;
    return near;
}

static inline int32_t median_prediction(int32_t w, int32_t n, int32_t nw)
{
    return clamp_int(w + n - nw, MIN(w, n), MAX(w, n));
}

ALWAYS_INLINE int32_t code_plain_error(struct value_coder *coder, const struct surroundings *near,
                                       uint32_t nearby, int32_t error, unsigned depth,
                                       bool decoding)
{
    const unsigned dropped = MAX(depth, 8) / 2 - 4;
    const size_t across = scale_of((uint32_t)(abs(near->n - near->nw) + abs(near->w - near->ww)) >>
                                   dropped),
                 down = scale_of((uint32_t)(abs(near->w - near->nw) + abs(near->n - near->nn)) >>
                                 dropped),
                 apart = scale_of((uint32_t)abs(near->w - near->n) >> dropped);
    const size_t shape = 3 * sign_class(near->w - near->nw) + sign_class(near->n - near->nw);
    const struct rows rows = {
        {PLAIN_ROWS + across * SCALES + down, PLAIN_ROWS + INPUT_ROWS + apart * SCALES + shape,
         PLAIN_ROWS + 2 * INPUT_ROWS + scale_of(nearby >> dropped) * SCALES + (across + down) / 2}};
    const uint32_t magnitude =
        code_magnitude(coder, &rows, (uint32_t)abs(error), 0, depth, decoding);
    if (magnitude == 0)
        return 0;
    const size_t slopes = 3 * sign_class(near->w - near->ww) + sign_class(near->n - near->nn);
    return with_sign(magnitude,
                     code_in_row(coder, PLAIN_ROWS + 3 * INPUT_ROWS + shape * SCALES + slopes,
                                 MIN(bit_width(magnitude), 3), error < 0, decoding));
}

/* Returns whether every pixel is in range. */
ALWAYS_INLINE bool code_plain(struct value_coder *coder, const struct plane *plane,
                              const struct block_place *place, bool decoding)
{
    const bool wide = plane->type == SAMPLE_U16;
    struct block_errors errors = {0};
    bool valid = true;
    for (size_t y = place->top; y < place->end; y++) {
        const size_t plane_y = (size_t)(place->y + (ptrdiff_t)y);
        void *row = plane_row(plane, plane_y);
        for (size_t x = place->left; x < place->right; x++) {
            const size_t plane_x = (size_t)(place->x + (ptrdiff_t)x);
            const struct surroundings near = surroundings_of(plane, plane_x, plane_y);
            const int32_t predicted = median_prediction(near.w, near.n, near.nw);
            int32_t error = decoding ? 0 : (int32_t)get_sample(row, plane_x, wide) - predicted;
            error = code_plain_error(coder, &near, errors_nearby(&errors, x, y), error,
                                     plane_depth(plane), decoding);
            note_error(&errors, x, y, error);
            valid &= (uint32_t)(predicted + error) <= plane->maxval;
            if (decoding)
                set_sample(row, plane_x, (unsigned)(predicted + error), wide);
        }
    }
    return valid;
}

#endif
