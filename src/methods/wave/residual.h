/*
 * What wave, ripple and recall share, for *_kernels.c files: residuals mapped to unsigned numbers,
 * and the quantiser that turns a scale of error into a context.
 */
#ifndef LLIM_METHODS_WAVE_RESIDUAL_H
#define LLIM_METHODS_WAVE_RESIDUAL_H

#include "core/lanes.h"

enum { HALF_OCTAVE_BIAS = 2 };

/*
 * About 2 log2(scale + 2) - 2, from the width and the second bit: 0, 1, 2, 2, 3, 3, 4 and so on.
 * Adding 2 gives every scale a second bit.
 */
ALWAYS_INLINE lanes half_octaves(lanes scale)
{
    return quantise_large(add_saturated(scale, splat(HALF_OCTAVE_BIAS)), 1) - HALF_OCTAVE_BIAS;
}

ALWAYS_INLINE lanes distance(lanes a, lanes b)
{
    return subtract_saturated(a, b) | subtract_saturated(b, a);
}

/*
 * Numbers the samples by their distance from the prediction. Of two at the same distance the higher
 * comes first, unless `fraction` is negative. Where one side runs out of range the other goes on
 * alone, so a mapped residual never passes maxval.
 */
ALWAYS_INLINE lanes map_residual(lanes sample, lanes predicted, lanes fraction, lanes maxval)
{
    lanes nearer_bound = min_unsigned(predicted, maxval - predicted);
    lanes above = subtract_saturated(sample, predicted),
          below = subtract_saturated(predicted, sample);
    lanes abs_error = above | below;
    lanes on_likely_side =
        min_unsigned(blend(is_less_signed(fraction, splat(0)), below, above), splat(1));
    return min_unsigned(add_saturated(abs_error, abs_error - on_likely_side),
                        abs_error + nearer_bound);
}

/* The inverse, as the sample less the prediction. */
ALWAYS_INLINE lanes residual_error(lanes residual, lanes predicted, lanes fraction, lanes maxval)
{
    const lanes downward = ((residual & 1) - 1) ^ shift_right_signed(fraction, 15);
    const lanes abs_error = average(residual, splat(0)), headroom = maxval - predicted;
    const lanes two_sided = (abs_error ^ downward) - downward;
    /* Few predictions are so near the end of the range; the branch spares the wait for them. */
    if (LIKELY(is_all_zero(subtract_saturated(abs_error, min_unsigned(predicted, headroom)))))
        return two_sided;
    return blend(is_at_most(abs_error, predicted),
                 blend(is_at_most(abs_error, headroom), two_sided, headroom - residual),
                 residual - predicted);
}

#endif
