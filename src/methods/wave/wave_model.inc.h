/* The wave method's model: eight taps under normalised LMS, and contexts for rANS. */
#ifndef LLIM_METHODS_WAVE_WAVE_MODEL_INC_H
#define LLIM_METHODS_WAVE_WAVE_MODEL_INC_H

#include "methods/wave/model.h"

/* Keeps the steps small where the taps are mostly rounding noise. */
enum { MIN_ACTIVITY = 10 };

ALWAYS_INLINE size_t wave_taps(bool referring)
{
    return WAVE_TAPS + (referring ? REFERENCE_TAPS : 0);
}

/* How far a plane's sample stands from its W and N together. */
ALWAYS_INLINE lanes detail(lanes here, lanes west, lanes north)
{
    return (here - west) + (here - north);
}

/* Differences between adjacent neighbours are nearly independent, so their weights settle quickly.
 */
ALWAYS_INLINE void find_wave_taps(lanes *taps, const struct neighbours *near)
{
    lanes w = near->w.of[VALUE], ne = near->ne.of[VALUE], n = near->n;
    taps[0] = w - n;
    taps[1] = (w - near->nw) + (n - near->nw);
    taps[2] = ne - n;
    taps[3] = w - near->ww;
    taps[4] = n - near->nn;
    taps[5] = near->ww - near->www;
    taps[6] = multiply_rounded(near->w.of[ERROR], splat(5120));
    taps[7] = multiply_rounded(near->error_n, splat(5120));
    taps[8] = multiply_rounded(detail(near->reference, near->w.of[REFERENCE], near->reference_n),
                               splat(8192));
    taps[9] = multiply_rounded(detail(near->contrast, near->w.of[CONTRAST], near->contrast_n),
                               splat(16384));
}

/* Scaling the taps to a common size makes 16 bits equally precise at any depth. */
ALWAYS_INLINE void wave_predict(struct forecast *forecast, const struct neighbours *near,
                                const struct range *range, bool referring)
{
    lanes *taps = forecast->taps;
    find_wave_taps(taps, near);
    lanes activity = splat(MIN_ACTIVITY);
    UNROLLED
    for (size_t i = wave_taps(referring); i > 0; i -= 2)
        activity = add_saturated(activity, magnitude(taps[i - 1]) + magnitude(taps[i - 2]));
    /* These can dwarf the others, and a tap that is most of the activity would overshoot. */
    if (referring)
        activity =
            add_saturated(activity, magnitude(taps[WAVE_TAPS]) + magnitude(taps[WAVE_TAPS + 1]));
    forecast->activity = min_unsigned(activity, splat(INT16_MAX));
    forecast->boost = 15 - bit_widths(forecast->activity);
    lanes sum = splat(0);
    UNROLLED
    for (size_t i = 0; i < wave_taps(referring); i++) {
        taps[i] = shift_left_each(taps[i], forecast->boost);
        sum += weigh_tap(forecast, near, i, taps[i]);
    }
    /* Weights count 2^13 as 1, so sum times unit is the offset with 12 bits of fraction. */
    lanes unit = shift_right_each(splat(1 << 14), forecast->boost);
    lanes low = sum * unit;
    forecast->fraction = shift_right_signed(low << 4, 13);
    lanes offset = (multiply_high_signed(sum, unit) << 4 | low >> 12) -
                   shift_right_signed(forecast->fraction, 15);
    forecast->value = offset_north(near, offset, range->maxval, referring);
}

/* Contexts below these are plain levels of scale. */
enum { CONTEXT_FLAT = 30, CONTEXT_CLIPPED = 38, CONTEXT_HALF_CLIPPED = 50 };

/* It does not use the prediction, so a decoder can look up the symbol while it predicts. */
ALWAYS_INLINE lanes wave_context(const struct neighbours *near, lanes spread,
                                 const struct range *range, bool referring)
{
    lanes w = near->w.of[VALUE], n = near->n;
    lanes adjacent = average(magnitude(near->w.of[ERROR]), magnitude(near->error_n));
    lanes further = average(magnitude(near->ne.of[ERROR]), average(near->size_nw, near->size_ww));
    lanes scale = (further >> 2) + multiply_high(spread, splat(40960)) +
                  (subtract_saturated(near->activity_w, splat(MIN_ACTIVITY)) >> 3) +
                  multiply_high(adjacent, splat(20480));
    lanes level = half_octaves(scale);
    lanes differences = (w ^ n) | (near->nw ^ n) | (near->ne.of[VALUE] ^ n);
    lanes context =
        blend(is_equal(differences, splat(0)), min_unsigned(level, splat(7)) + CONTEXT_FLAT, level);
    if (referring) {
        w += near->w.of[REFERENCE];
        n += near->reference_n;
    }
    lane_mask w_clipped = is_equal(min_unsigned(w, range->maxval - w), splat(0));
    lane_mask n_clipped = is_equal(min_unsigned(n, range->maxval - n), splat(0));
    lanes coarse = min_unsigned(level >> 1, splat(11));
    context = blend(w_clipped | n_clipped, coarse + CONTEXT_HALF_CLIPPED, context);
    return blend(w_clipped & n_clipped, coarse + CONTEXT_CLIPPED, context);
}

/* The error is clipped, so that an edge does not undo what was learnt. */
ALWAYS_INLINE void wave_learn(struct legacies *own, const struct forecast *forecast, lanes sample,
                              bool referring)
{
    lanes error = (clamp_signed(sample - forecast->value, splat(4095)) << 3) - forecast->fraction;
    own->of[ERROR] = error;
    own->of[SPREAD] =
        forecast->spread + multiply_rounded(magnitude(error) - forecast->spread, splat(12288));

    /* A parabola stands in for 1 / activity^2. */
    lanes falling = 49152 - shift_left_each(forecast->activity, forecast->boost);
    lanes gain = multiply_high(multiply_high(falling, falling), splat(53248));
    lanes limit = multiply_high(forecast->activity, splat(49152));
    lanes push =
        multiply_rounded(shift_left_each(clamp_signed(error, limit), forecast->boost), gain);
    UNROLLED
    for (size_t i = 0; i < wave_taps(referring); i++)
        own->of[WEIGHTS + i] = forecast->weights[i] + multiply_rounded(push, forecast->taps[i]);
}

#endif
