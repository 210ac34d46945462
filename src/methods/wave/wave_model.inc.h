/*
 * The wave method's model: eight taps under normalised LMS, and contexts for rANS. wave.c has the
 * outline. Every constant here is fixed by the format.
 *
 * Code to be included by wave_kernels.c alone.
 */
#ifndef LLIM_METHODS_WAVE_WAVE_MODEL_INC_H
#define LLIM_METHODS_WAVE_WAVE_MODEL_INC_H

#include "entropy/frequencies.h"
#include "methods/wave/lms.inc.h"
#include "methods/wave/residual.h"

/* ---- Predicting ---- */

enum {
    /* Weights count 2^13 as 1, so they reach ±4. Tuned. */
    WAVE_WEIGHT_BITS = 13,
    WAVE_WEIGHT_ONE = 1 << WAVE_WEIGHT_BITS,
    /* Taps are shifted left until their activity has this width, which fills a signed lane. */
    NORM_BITS = 15,
    /* 2^UNIT_BITS >> norm_shift undoes that shift as a factor, which must be a signed lane too. */
    UNIT_BITS = 14,
    /* What that factor leaves below the point, after apply_tap has dropped 15 bits. */
    OFFSET_FRACTION_BITS = WAVE_WEIGHT_BITS - 15 + UNIT_BITS
};

/* Tuned. A tap's scale sets how fast its weight learns beside the others. */
enum {
    ERROR_TAP_SCALE = Q15(5, 4) >> FRACTION_BITS, /* errors are in eighths, and taps in samples */
    REFERENCE_TAP_SCALE = Q15(1, 4),
    REFERENCE_DIFF_TAP_SCALE = Q15(1, 2)
};

/* Tuned. Keeps the updates small where the taps are mostly rounding noise. */
enum { MIN_ACTIVITY = 10 };

ALWAYS_INLINE size_t wave_taps(bool has_reference)
{
    return WAVE_TAPS + (has_reference ? REFERENCE_TAPS : 0);
}

/* How far a plane's sample stands from its W and N together. */
ALWAYS_INLINE lanes detail(lanes here, lanes west, lanes north)
{
    return (here - west) + (here - north);
}

/* Differences between adjacent neighbours are nearly independent, so weights settle quickly. */
ALWAYS_INLINE void find_wave_taps(lanes *taps, const struct neighbours *near)
{
    lanes w = near->w.of[VALUE], ne = near->ne.of[VALUE], n = near->n;
    taps[0] = w - n;
    taps[1] = (w - near->nw) + (n - near->nw);
    taps[2] = ne - n;
    taps[3] = w - near->ww;
    taps[4] = n - near->nn;
    taps[5] = near->ww - near->www;
    taps[6] = multiply_rounded(near->w.of[ERROR], splat(ERROR_TAP_SCALE));
    taps[7] = multiply_rounded(near->error_n, splat(ERROR_TAP_SCALE));
    taps[8] = multiply_rounded(detail(near->reference, near->w.of[REFERENCE], near->reference_n),
                               splat(REFERENCE_TAP_SCALE));
    taps[9] = multiply_rounded(
        detail(near->reference_diff, near->w.of[REFERENCE_DIFF], near->reference_diff_n),
        splat(REFERENCE_DIFF_TAP_SCALE));
}

/* Scaling the taps to a common size makes 16 bits equally precise at any depth. */
ALWAYS_INLINE void wave_predict(struct prediction *prediction, const struct neighbours *near,
                                const struct range *range, bool has_reference)
{
    lanes *taps = prediction->taps;
    find_wave_taps(taps, near);
    lanes activity = splat(MIN_ACTIVITY);
    UNROLLED
    for (size_t i = wave_taps(has_reference); i > 0; i -= 2)
        activity = add_saturated(activity, magnitude(taps[i - 1]) + magnitude(taps[i - 2]));
    /* These can dwarf the others, and a tap that is most of the activity would overshoot. */
    if (has_reference)
        activity =
            add_saturated(activity, magnitude(taps[WAVE_TAPS]) + magnitude(taps[WAVE_TAPS + 1]));
    prediction->activity = min_unsigned(activity, splat(INT16_MAX));
    prediction->norm_shift = NORM_BITS - bit_widths(prediction->activity);
    lanes sum = splat(0);
    UNROLLED
    for (size_t i = 0; i < wave_taps(has_reference); i++) {
        taps[i] = shift_left_each(taps[i], prediction->norm_shift);
        sum += apply_tap(prediction, near, i, taps[i]);
    }
    /*
     * sum * unit is the offset, as 32 bits. The top of its fraction is read as signed; where that
     * is negative, the offset is rounded up.
     */
    lanes unit = power_of_two(UNIT_BITS - prediction->norm_shift);
    lanes low = sum * unit;
    prediction->fraction =
        shift_right_signed(low << (16 - OFFSET_FRACTION_BITS), 16 - FRACTION_BITS);
    lanes offset = (multiply_high_signed(sum, unit) << (16 - OFFSET_FRACTION_BITS) |
                    low >> OFFSET_FRACTION_BITS) -
                   shift_right_signed(prediction->fraction, 15);
    prediction->value = add_to_north(near, offset, range->maxval, has_reference);
}

/* ---- Contexts ---- */

/* Tuned. The error that is expected, in eighths, is a weighted sum of these. */
enum {
    MEAN_ERROR_WEIGHT = Q16(5, 8),
    ADJACENT_ERRORS_WEIGHT = Q16(5, 16), /* at W and N */
    FURTHER_ERRORS_SHIFT = 2,            /* at NE, NW and WW */
    ACTIVITY_SHIFT = 3                   /* at W */
};

/*
 * The first contexts are half octaves of that error. Residuals are distributed differently where
 * the neighbours are all equal, and where W or N or both are clipped at 0 or maxval. So those cases
 * have contexts of their own, the clipped ones by whole octaves. The numbers of levels are tuned.
 */
enum {
    FLAT_LEVELS = 8,
    CLIPPED_LEVELS = 12,
    CONTEXT_FLAT = HALF_OCTAVES,
    CONTEXT_CLIPPED = CONTEXT_FLAT + FLAT_LEVELS,
    CONTEXT_HALF_CLIPPED = CONTEXT_CLIPPED + CLIPPED_LEVELS
};

_Static_assert(CONTEXT_HALF_CLIPPED + CLIPPED_LEVELS <= RANS_IDLE, "the contexts fit");

/* It does not use the prediction, so a decoder can look up the symbol while it predicts. */
ALWAYS_INLINE lanes wave_context(const struct neighbours *near, lanes mean_error,
                                 const struct range *range, bool has_reference)
{
    lanes w = near->w.of[VALUE], n = near->n;
    lanes adjacent = average(magnitude(near->w.of[ERROR]), magnitude(near->error_n));
    lanes further =
        average(magnitude(near->ne.of[ERROR]), average(near->abs_error_nw, near->abs_error_ww));
    lanes scale = (further >> FURTHER_ERRORS_SHIFT) +
                  multiply_high(mean_error, splat(MEAN_ERROR_WEIGHT)) +
                  (subtract_saturated(near->activity_w, splat(MIN_ACTIVITY)) >> ACTIVITY_SHIFT) +
                  multiply_high(adjacent, splat(ADJACENT_ERRORS_WEIGHT));
    lanes level = half_octaves(scale);
    lanes differences = (w ^ n) | (near->nw ^ n) | (near->ne.of[VALUE] ^ n);
    lanes context = blend(is_equal(differences, splat(0)),
                          min_unsigned(level, splat(FLAT_LEVELS - 1)) + CONTEXT_FLAT, level);
    if (has_reference) {
        w += near->w.of[REFERENCE];
        n += near->reference_n;
    }
    lane_mask w_clipped = is_equal(min_unsigned(w, range->maxval - w), splat(0));
    lane_mask n_clipped = is_equal(min_unsigned(n, range->maxval - n), splat(0));
    lanes coarse = min_unsigned(level >> 1, splat(CLIPPED_LEVELS - 1));
    context = blend(w_clipped | n_clipped, coarse + CONTEXT_HALF_CLIPPED, context);
    return blend(w_clipped & n_clipped, coarse + CONTEXT_CLIPPED, context);
}

/* ---- Learning ---- */

enum {
    MAX_ERROR = INT16_MAX >> FRACTION_BITS, /* in samples, so that it fits a lane in eighths */
    PARABOLA_VERTEX = Q15(3, 2)
};

/* Tuned. */
enum {
    MEAN_ERROR_RATE = Q15(3, 8), /* the newest error's share of the running mean */
    LEARNING_RATE = Q16(13, 16),
    /*
     * The error, in eighths, is clipped to this much of the activity, so that an edge does not undo
     * what was learnt. Being below 1, it also lets the error take norm_shift without overflow.
     */
    ERROR_LIMIT = Q16(3, 4)
};

/*
 * Each weight gains about 3.25 error * tap / activity^2.
 *
 * Vectors cannot divide these lanes. But with x for the normalised activity over 2^15, which lies
 * from 1/2 to 1, the parabola (3/2 - x)^2 meets 1 / (4 x^2) at both ends, and stands in for it. The
 * error and the tap each carry norm_shift, which turns x back into the activity. The gain is
 * LEARNING_RATE 2^12 / x^2; with errors in eighths and weights in 2^13ths, that is a rate of 4
 * LEARNING_RATE.
 */
ALWAYS_INLINE void wave_update(struct lane_state *own, const struct prediction *prediction,
                               lanes sample, bool has_reference)
{
    lanes error = (clamp_signed(sample - prediction->value, splat(MAX_ERROR)) << FRACTION_BITS) -
                  prediction->fraction;
    own->of[ERROR] = error;
    own->of[MEAN_ERROR] =
        prediction->mean_error +
        multiply_rounded(magnitude(error) - prediction->mean_error, splat(MEAN_ERROR_RATE));

    lanes from_vertex =
        PARABOLA_VERTEX - shift_left_each(prediction->activity, prediction->norm_shift);
    lanes gain = multiply_high(multiply_high(from_vertex, from_vertex), splat(LEARNING_RATE));
    lanes limit = multiply_high(prediction->activity, splat(ERROR_LIMIT));
    lanes step =
        multiply_rounded(shift_left_each(clamp_signed(error, limit), prediction->norm_shift), gain);
    UNROLLED
    for (size_t i = 0; i < wave_taps(has_reference); i++)
        own->of[WEIGHTS + i] = prediction->weights[i] + multiply_rounded(step, prediction->taps[i]);
}

#endif
