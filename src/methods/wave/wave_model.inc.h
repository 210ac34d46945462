/*
 * The wave method's model: eight taps under normalised LMS, and contexts for rANS. wave.c has the
 * outline. Every constant here is fixed by the format.
 *
 * Code to be included by wave_kernels.c alone.
 */
#ifndef LLIM_METHODS_WAVE_WAVE_MODEL_INC_H
#define LLIM_METHODS_WAVE_WAVE_MODEL_INC_H

#include "methods/wave/contexts.h"
#include "methods/wave/lms.inc.h"
#include "methods/wave/residual.h"

/* ---- Predicting ---- */

enum {
    /* Weights count 2^13 as 1, so they reach ±4. Tuned. */
    WAVE_WEIGHT_BITS = 13,
    WAVE_WEIGHT_ONE = 1 << WAVE_WEIGHT_BITS,
    /* Taps are normalised: shifted left until their activity's top bit is this one. */
    UNIT_BITS = 14,
    /* That bit, as it was, is a factor that undoes the shift, and leaves this many below the point.
     */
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
ALWAYS_INLINE void find_further_taps(lanes *taps, const struct neighbours *near)
{
    taps[3] = near->w_less_ww;
    taps[4] = near->n_less_nn;
    taps[5] = near->ww_less_www;
    taps[6] = multiply_rounded(near->w.of[ERROR], splat(ERROR_TAP_SCALE));
    taps[7] = multiply_rounded(near->error_n, splat(ERROR_TAP_SCALE));
    taps[8] = multiply_rounded(detail(near->reference, near->w.of[REFERENCE], near->reference_n),
                               splat(REFERENCE_TAP_SCALE));
    taps[9] = multiply_rounded(
        detail(near->reference_diff, near->w.of[REFERENCE_DIFF], near->reference_diff_n),
        splat(REFERENCE_DIFF_TAP_SCALE));
}

/* Scaling the taps to a common size makes 16 bits equally precise at any depth. */
ALWAYS_INLINE void wave_find_taps(struct prediction *prediction, const struct neighbours *near,
                                  bool has_reference)
{
    lanes *taps = prediction->taps;
    find_nearest_taps(taps, near);
    find_further_taps(taps, near);
    /* The pairs that wait for the last step's sample, or its error, come last. */
    static const size_t pairs_in_order[] = {4, 2, 0, 6, 8};
    lanes activity = splat(MIN_ACTIVITY);
    UNROLLED
    for (size_t i = 0; i < wave_taps(has_reference) / 2; i++) {
        const lanes *pair = taps + pairs_in_order[i];
        activity = add_saturated(activity, magnitude(pair[0]) + magnitude(pair[1]));
    }
    /* These can dwarf the others, and a tap that is most of the activity would overshoot. */
    if (has_reference)
        activity =
            add_saturated(activity, magnitude(taps[WAVE_TAPS]) + magnitude(taps[WAVE_TAPS + 1]));
    prediction->activity = min_unsigned(activity, splat(INT16_MAX));
    prediction->normaliser = normaliser_of(prediction->activity);
    prediction->sums[0] = prediction->sums[1] = splat(0);
}

ALWAYS_INLINE lanes wave_learnt_weight(const struct filter *filter, size_t tap)
{
    return filter->weights[tap] + multiply_rounded(filter->step, filter->taps[tap]);
}

ALWAYS_INLINE void wave_apply_tap(struct prediction *prediction, struct filter *filter, size_t tap)
{
    filter->taps[tap] = normalise(prediction->taps[tap], prediction->normaliser);
    apply_tap(prediction, filter, tap, filter->taps[tap]);
}

ALWAYS_INLINE void wave_predict(struct prediction *prediction, const struct neighbours *near,
                                const struct range *range, bool has_reference)
{
    /*
     * sum * unit is the offset, as 32 bits. The top of its fraction is read as signed; where that
     * is negative, the offset is rounded up.
     */
    const lanes sum = prediction->sums[0] + prediction->sums[1],
                unit = prediction->normaliser.top_bit;
    lanes low = sum * unit;
    prediction->fraction =
        shift_right_signed(low << (16 - OFFSET_FRACTION_BITS), 16 - FRACTION_BITS);
    lanes offset = (multiply_high_signed(sum, unit) << (16 - OFFSET_FRACTION_BITS) |
                    low >> OFFSET_FRACTION_BITS) -
                   shift_right_signed(prediction->fraction, 15);
    prediction->value = add_to_north(near, offset, range->maxval, has_reference, false);
}

/* ---- Contexts ---- */

/* Tuned. The error that is expected, in eighths, is a weighted sum of these. */
enum {
    MEAN_ERROR_WEIGHT = Q16(5, 8),
    ADJACENT_ERRORS_WEIGHT = Q16(5, 16), /* at W and N */
    FURTHER_ERRORS_SHIFT = 2,            /* at NE, NW and WW */
    ACTIVITY_SHIFT = 3                   /* at W */
};

/* It does not use the prediction, so a decoder can look up the symbol while it predicts. */
ALWAYS_INLINE lanes wave_context(const struct neighbours *near, lanes mean_error,
                                 const struct range *range, bool has_reference)
{
    lanes w = near->w.of[VALUE], n = near->n;
    const lane_mask flat = is_equal((w - n) | near->n_less_nw | (near->ne.of[VALUE] - n), splat(0));
    if (has_reference) {
        w += near->w.of[REFERENCE];
        n += near->reference_n;
    }
    const lane_mask w_clipped = is_equal(min_unsigned(w, range->maxval - w), splat(0));
    const lane_mask n_clipped = is_equal(min_unsigned(n, range->maxval - n), splat(0));
    const lane_mask clipped = w_clipped | n_clipped;
    const lanes first = blend(
        clipped, blend(w_clipped & n_clipped, splat(CONTEXT_CLIPPED), splat(CONTEXT_HALF_CLIPPED)),
        blend(flat, splat(CONTEXT_FLAT), splat(0)));
    const lanes last_level = blend(clipped, splat(CLIPPED_LEVELS - 1),
                                   blend(flat, splat(FLAT_LEVELS - 1), splat(HALF_OCTAVES - 1)));

    /* The terms are too small to overflow. */
    const lanes adjacent = average(magnitude(near->w.of[ERROR]), magnitude(near->error_n));
    const lanes further = average(magnitude(near->ne.of[ERROR]), near->older_errors);
    lanes scale = (subtract_saturated(near->activity_w, splat(MIN_ACTIVITY)) >> ACTIVITY_SHIFT) +
                  HALF_OCTAVE_BIAS;
    scale += multiply_high(adjacent, splat(ADJACENT_ERRORS_WEIGHT));
    scale += further >> FURTHER_ERRORS_SHIFT;
    scale += multiply_high(mean_error, splat(MEAN_ERROR_WEIGHT));
    const lanes level = quantise_large(scale, 1) - HALF_OCTAVE_BIAS;
    return first + min_unsigned(blend(clipped, level >> 1, level), last_level);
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
     * what was learnt. Being below 1, it also lets the error be normalised without overflow.
     */
    ERROR_LIMIT = Q16(3, 4)
};

/*
 * Returns the filter's step, by which each weight gains about 3.25 error * tap / activity^2.
 *
 * Vectors cannot divide these lanes. But with x for the normalised activity over 2^15, which lies
 * from 1/2 to 1, the parabola (3/2 - x)^2 meets 1 / (4 x^2) at both ends, and stands in for it. The
 * error and the tap are each normalised, which turns x back into the activity. The gain is
 * LEARNING_RATE 2^12 / x^2; with errors in eighths and weights in 2^13ths, that is a rate of 4
 * LEARNING_RATE.
 */
ALWAYS_INLINE lanes wave_learn(struct lane_state *own, const struct prediction *prediction,
                               lanes whole_error)
{
    lanes error =
        (clamp_signed(whole_error, splat(MAX_ERROR)) << FRACTION_BITS) - prediction->fraction;
    own->of[ERROR] = error;
    own->of[MEAN_ERROR] =
        prediction->mean_error +
        multiply_rounded(magnitude(error) - prediction->mean_error, splat(MEAN_ERROR_RATE));

    lanes from_vertex = PARABOLA_VERTEX - normalise(prediction->activity, prediction->normaliser);
    lanes gain = multiply_high(multiply_high(from_vertex, from_vertex), splat(LEARNING_RATE));
    lanes limit = multiply_high(prediction->activity, splat(ERROR_LIMIT));
    return multiply_rounded(normalise(clamp_signed(error, limit), prediction->normaliser), gain);
}

#endif
