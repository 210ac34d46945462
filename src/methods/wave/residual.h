/*
 * What wave, ripple and recall share, for *_kernels.c files: residuals mapped to unsigned numbers,
 * and the quantiser that turns a scale of error into a context.
 */
#ifndef LLIM_METHODS_WAVE_RESIDUAL_H
#define LLIM_METHODS_WAVE_RESIDUAL_H

#include "core/lanes.h"

/* A scale of 65535 is in half octave 29. */
enum { HALF_OCTAVES = 30 };

/*
 * About 2 log2(scale + 2) - 2, from the width and the second bit: 0, 1, 2, 2, 3, 3, 4 and so on.
 * Adding 2 gives every scale a second bit.
 */
ALWAYS_INLINE lanes half_octaves(lanes scale)
{
    return quantise_log(add_saturated(scale, splat(2)), 1) - 2;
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

/* The inverse. Shifting left by 15 puts the parity where the sign of `fraction` can flip it. */
ALWAYS_INLINE lanes unmap_residual(lanes residual, lanes predicted, lanes fraction, lanes maxval)
{
    lanes headroom = maxval - predicted, nearer_bound = min_unsigned(predicted, headroom);
    lanes abs_error = average(residual, splat(0));
    lane_mask upward = is_less_signed((residual << 15) ^ fraction, splat(0));
    lanes two_sided = blend(upward, predicted + abs_error, predicted - abs_error);
    lanes one_sided = blend(is_equal(nearer_bound, headroom), maxval - residual, residual);
    return blend(is_equal(subtract_saturated(abs_error, nearer_bound), splat(0)), two_sided,
                 one_sided);
}

#endif
