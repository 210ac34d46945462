/*
 * The ripple method: wave, with whatever is costly taken out.
 *
 * It has three taps, not eight. They are scaled by the plane's depth, not by each sample's
 * activity, and the weights move by the product of a clipped error and a clipped tap, which is
 * nearly sign-sign LMS and needs no normalising. The residual goes in a Rice code, whose parameter
 * follows the running mean of the residuals. That needs no counts, tables or gathers. The price is
 * at least one bit a sample.
 *
 * Code to be included by wave_kernels.c alone.
 */
#ifndef LLIM_METHODS_WAVE_RIPPLE_MODEL_INC_H
#define LLIM_METHODS_WAVE_RIPPLE_MODEL_INC_H

#include "entropy/lane_rice.h"
#include "methods/wave/lms.inc.h"

/* Weights count 2^15 as 1, so they reach ±1. The first has 1/2 added. */
enum { RIPPLE_WEIGHT_ONE = 1 << 15 };

/* The largest tap is ±2 maxval, so it fits 16 bits if samples are scaled to this depth. */
enum { RIPPLE_SCALED_DEPTH = 14 };

/* Tuned, and now fixed by the format. */
enum {
    RIPPLE_STEP = RIPPLE_WEIGHT_ONE / 128, /* of a weight, for each unit of error times tap */
    RIPPLE_MAX_ERROR = 2,
    RIPPLE_MAX_TAP = 3,
    RIPPLE_MEAN_RATE = Q16(3, 8), /* the newest residual's share of the running mean */
    RIPPLE_MEAN_DECAY = Q16(1, 1) - RIPPLE_MEAN_RATE,
    RICE_SCALE = Q16(19, 32) /* the parameter is the width of this much of the mean */
};

/* Taps are scaled up by what the depth leaves spare, so that only their sum is rounded. */
ALWAYS_INLINE void ripple_find_taps(struct prediction *prediction, const struct neighbours *near,
                                    const struct range *range)
{
    find_nearest_taps(prediction->taps, near);
    /* The first weight's 1/2. */
    prediction->sums[0] = splat(0);
    prediction->sums[1] = shift_right_signed(prediction->taps[0] * range->tap_scale, 1);
}

ALWAYS_INLINE lanes ripple_learnt_weight(const struct filter *filter, size_t tap)
{
    return filter->weights[tap] + filter->step * filter->taps[tap];
}

ALWAYS_INLINE void ripple_apply_tap(struct prediction *prediction, struct filter *filter,
                                    size_t tap, const struct range *range)
{
    filter->taps[tap] = clamp_signed(prediction->taps[tap], splat(RIPPLE_MAX_TAP));
    apply_tap(prediction, filter, tap, prediction->taps[tap] * range->tap_scale);
}

ALWAYS_INLINE void ripple_predict(struct prediction *prediction, const struct neighbours *near,
                                  const struct range *range, bool has_reference)
{
    prediction->fraction = splat(0);
    /* With several parts, the processor has enough to do without speculating. */
    prediction->value = add_to_north(
        near, multiply_rounded(prediction->sums[0] + prediction->sums[1], range->tap_unscale),
        range->maxval, has_reference, PARTS == 1);
}

/* At most 15, since 16 is RICE_IDLE. */
ALWAYS_INLINE lanes ripple_rice_parameter(lanes mean_error, const struct range *range)
{
    const lanes scale = multiply_high(mean_error, splat(RICE_SCALE));
    return min_signed(bit_widths_above(scale, range->spare_bits), splat(RICE_IDLE - 1));
}

/* Returns the filter's step. The mean is scaled up by the spare bits, to keep a fraction. */
ALWAYS_INLINE lanes ripple_learn(struct lane_state *own, const struct prediction *prediction,
                                 lanes error, lanes residual, const struct range *range)
{
    own->of[MEAN_ERROR] =
        multiply_high(prediction->mean_error, splat(RIPPLE_MEAN_DECAY)) +
        multiply_high(shift_left_each(residual, range->spare_bits), splat(RIPPLE_MEAN_RATE));
    return clamp_signed(error, splat(RIPPLE_MAX_ERROR)) * RIPPLE_STEP;
}

#endif
