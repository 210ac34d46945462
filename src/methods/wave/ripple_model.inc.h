/* The ripple method's model: three taps that learn from signs alone, and Rice orders. */
#ifndef LLIM_METHODS_WAVE_RIPPLE_MODEL_INC_H
#define LLIM_METHODS_WAVE_RIPPLE_MODEL_INC_H

#include "methods/wave/model.h"

/* Taps are scaled up by what the depth leaves spare, so that only their sum is rounded. */
ALWAYS_INLINE void ripple_predict(struct forecast *forecast, const struct neighbours *near,
                                  const struct range *range, bool referring)
{
    lanes w = near->w.of[VALUE], n = near->n, *taps = forecast->taps;
    taps[0] = w - n;
    taps[1] = (w - near->nw) + (n - near->nw);
    taps[2] = near->ne.of[VALUE] - n;

    /* Weights count 2^15 as 1, and the first has a half added. */
    lanes sum = shift_right_signed(taps[0] * range->tap_scale, 1);
    UNROLLED
    for (size_t i = 0; i < RIPPLE_TAPS; i++)
        sum += weigh_tap(forecast, near, i, taps[i] * range->tap_scale);
    forecast->fraction = splat(0);
    forecast->value =
        offset_north(near, multiply_rounded(sum, range->tap_unscale), range->maxval, referring);
}

ALWAYS_INLINE lanes ripple_order(lanes spread, const struct range *range)
{
    lanes scale = shift_right_each(multiply_high(spread, splat(38912)), range->spare_bits);
    return bit_widths(min_unsigned(scale, splat(INT16_MAX)));
}

ALWAYS_INLINE void ripple_learn(struct legacies *own, const struct forecast *forecast, lanes sample,
                                lanes rank, const struct range *range)
{
    own->of[SPREAD] = multiply_high(forecast->spread, splat(40960)) +
                      multiply_high(shift_left_each(rank, range->spare_bits), splat(24576));
    lanes push = clamp_signed(sample - forecast->value, splat(2)) * 256;
    UNROLLED
    for (size_t i = 0; i < RIPPLE_TAPS; i++)
        own->of[WEIGHTS + i] =
            forecast->weights[i] + push * clamp_signed(forecast->taps[i], splat(3));
}

#endif
