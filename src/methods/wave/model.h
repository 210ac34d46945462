/*
 * What the two wavefront models share. Each predicts a sample by a linear filter whose weights are
 * inherited from the W and NE samples and nudged by each error. All of it is 16-bit integer
 * arithmetic on one part of a step, as docs/format.md specifies.
 */
#ifndef LLIM_METHODS_WAVE_MODEL_H
#define LLIM_METHODS_WAVE_MODEL_H

#include "core/lanes.h"

enum { WAVE_TAPS = 8, RIPPLE_TAPS = 3, REFERENCE_TAPS = 2, MAX_TAPS = WAVE_TAPS + REFERENCE_TAPS };
enum { WEIGHT_BIAS = 0x8000 };

/* What a sample leaves for the next in its lane, which calls it W, and in the next lane, NE. */
enum legacy {
    VALUE,  /* the sample, less its reference */
    SPREAD, /* a running mean of the errors' sizes */
    REFERENCE,
    CONTRAST, /* the reference, less its own reference */
    ERROR,    /* of the prediction, in eighths */
    ABOVE,    /* the VALUE of its own NE */
    WEIGHTS,  /* plus WEIGHT_BIAS, so that they can be averaged as unsigned */
    LEGACIES = WEIGHTS + MAX_TAPS
};

struct legacies {
    lanes of[LEGACIES];
};

/* A sample's surroundings. The legacies that were W and NE in earlier steps give the rest. */
struct neighbours {
    struct legacies w, ne;
    lanes ww, www, n, nw, nne, nn; /* values */
    lanes error_n, size_nw, size_ww, activity_w;
    lanes reference, reference_n, contrast, contrast_n;
};

/* Constants of a plane. */
struct range {
    lanes maxval;
    lanes spare_bits; /* 16 - depth */
    lanes tap_scale, tap_unscale;
};

struct forecast {
    lanes value;    /* from 0 to maxval */
    lanes fraction; /* what rounding took off it, in eighths */
    lanes spread;
    lanes taps[MAX_TAPS];
    lanes weights[MAX_TAPS];
    lanes activity; /* the taps' total size */
    lanes boost;    /* the shift that brings the activity to between 2^14 and 2^15 */
};

/* Inherits a tap's weight, and applies it. */
ALWAYS_INLINE lanes weigh_tap(struct forecast *forecast, const struct neighbours *near, size_t tap,
                              lanes scaled)
{
    forecast->weights[tap] = average(near->w.of[WEIGHTS + tap], near->ne.of[WEIGHTS + tap]);
    return multiply_rounded(forecast->weights[tap] ^ WEIGHT_BIAS, scaled);
}

/* N + offset, kept within range. With a reference, N has the reference's change added. */
ALWAYS_INLINE lanes offset_north(const struct neighbours *near, lanes offset, lanes maxval,
                                 bool referring)
{
    lanes north = referring ? near->n + near->reference_n : near->n;
    if (referring)
        offset += near->reference - near->reference_n;
    lanes rise = max_signed(offset, splat(0));
    return min_unsigned(subtract_saturated(add_saturated(north, rise), rise - offset), maxval);
}

/* From 0 for a scale of 0, to 29. */
ALWAYS_INLINE lanes half_octaves(lanes scale)
{
    lanes padded = add_saturated(scale, splat(2));
    lanes dropped = bit_widths(padded >> 2);
    return dropped + dropped + shift_right_each(padded, dropped) - 2;
}

ALWAYS_INLINE lanes distance(lanes a, lanes b)
{
    return subtract_saturated(a, b) | subtract_saturated(b, a);
}

/*
 * Samples are ranked by distance from the prediction, the side that its fraction leans to first.
 * Where one side runs out of range the other goes on alone, so ranks never pass maxval.
 */
ALWAYS_INLINE lanes rank_of(lanes sample, const struct forecast *forecast, lanes maxval)
{
    lanes room = min_unsigned(forecast->value, maxval - forecast->value);
    lanes away = distance(sample, forecast->value);
    lane_mask second =
        is_less(forecast->value, sample) ^ is_less_signed(splat(-1), forecast->fraction);
    lanes rank = blend(second, away + away, subtract_saturated(away + away, splat(1)));
    return blend(is_less(room, away), away + room, rank);
}

ALWAYS_INLINE lanes sample_of(lanes rank, const struct forecast *forecast, lanes maxval)
{
    lanes headroom = maxval - forecast->value, room = min_unsigned(forecast->value, headroom);
    lanes away = average(rank, splat(0));
    lane_mask upward = is_less_signed((rank << 15) ^ forecast->fraction, splat(0));
    lanes paired = blend(upward, forecast->value + away, forecast->value - away);
    lanes alone = blend(is_less(forecast->value, headroom), rank, maxval - rank);
    return blend(is_less(room, away), alone, paired);
}

#endif
