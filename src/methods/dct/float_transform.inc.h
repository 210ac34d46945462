/*
 * The true transform, and what rounding its coefficients to their steps needs. Only the encoder
 * uses these.
 *
 * Code to be included by kernels alone.
 */
#ifndef LLIM_METHODS_DCT_FLOAT_TRANSFORM_INC_H
#define LLIM_METHODS_DCT_FLOAT_TRANSFORM_INC_H

#include "methods/dct/transform.inc.h"

typedef float float_row __attribute__((vector_size(DCT_SIDE * sizeof(float))));

/* cos(n pi / 16) / 2. */
#define C1 0.49039264F
#define C2 0.46193977F
#define C3 0.41573481F
#define C4 0.35355339F
#define C5 0.27778512F
#define C6 0.19134172F
#define C7 0.09754516F

static const float by_frequency[DCT_AREA] = {
    C4, C4,  C4,  C4,  C4,  C4,  C4,  C4, C1, C3,  C5,  C7,  -C7, -C5, -C3, -C1,
    C2, C6,  -C6, -C2, -C2, -C6, C6,  C2, C3, -C7, -C1, -C5, C5,  C1,  C7,  -C3,
    C4, -C4, -C4, C4,  C4,  -C4, -C4, C4, C5, -C1, C7,  C3,  -C3, -C7, C1,  -C5,
    C6, -C2, C2,  -C6, -C6, C2,  -C2, C6, C7, -C5, C3,  -C1, C1,  -C3, C5,  -C7};

static const float by_position[DCT_AREA] = {
    C4, C1,  C2,  C3,  C4,  C5,  C6,  C7, C4, C3,  C6,  -C7, -C4, -C1, -C2, -C5,
    C4, C5,  -C6, -C1, -C4, C7,  C2,  C3, C4, C7,  -C2, -C5, C4,  C3,  -C6, -C1,
    C4, -C7, -C2, C5,  C4,  -C3, -C6, C1, C4, -C5, -C6, C1,  -C4, -C7, C2,  -C3,
    C4, -C3, C6,  C7,  -C4, C1,  -C2, C5, C4, -C1, C2,  -C3, C4,  -C5, C6,  -C7};

/* product = left right. */
ALWAYS_INLINE void multiply(float *restrict product, const float *left, const float *right)
{
    float_row rows[DCT_SIDE];
    memcpy(rows, right, sizeof rows);
    UNROLLED
    for (size_t y = 0; y < DCT_SIDE; y++) {
        const float *factors = left + y * DCT_SIDE;
        const float_row sum = ((rows[0] * factors[0] + rows[1] * factors[1]) +
                               (rows[2] * factors[2] + rows[3] * factors[3])) +
                              ((rows[4] * factors[4] + rows[5] * factors[5]) +
                               (rows[6] * factors[6] + rows[7] * factors[7]));
        memcpy(product + y * DCT_SIDE, &sum, sizeof sum);
    }
}

NEVER_INLINE void transform(float *restrict to, const float *restrict from, bool forward)
{
    float half[DCT_AREA];
    multiply(half, from, forward ? by_position : by_frequency);
    multiply(to, forward ? by_frequency : by_position, half);
}

/* To the nearest, for values within 2^22: the sum has no room for a fraction. */
ALWAYS_INLINE float round_float(float value)
{
    const float large = 3 << 22;
    return value + large - large;
}

struct quantiser {
    const struct jpeg_history *history;
    float steps[DCT_AREA], inverses[DCT_AREA];
};

static inline void start_quantiser(struct quantiser *quantiser, const struct jpeg_history *history)
{
    quantiser->history = history;
    for (size_t i = 0; i < DCT_AREA; i++) {
        quantiser->steps[i] = history->steps[i];
        quantiser->inverses[i] = 1 / quantiser->steps[i];
    }
}

#endif
