/*
 * What the models of wave and ripple share. Each predicts a sample as N plus a weighted sum of
 * taps, which are differences between its neighbours, and corrects the weights by each error (least
 * mean squares). Every sample has weights of its own, which start as the mean of W's and NE's. So
 * what is learnt spreads along and down the image, and no lane waits for another.
 *
 * All of it is 16-bit integer arithmetic on one part of a step, as docs/format.md specifies.
 *
 * Code to be included by wave_kernels.c alone.
 */
#ifndef LLIM_METHODS_WAVE_LMS_INC_H
#define LLIM_METHODS_WAVE_LMS_INC_H

#include "core/lanes.h"

/* Tuned. A reference adds its taps to wave's alone. */
enum { WAVE_TAPS = 8, RIPPLE_TAPS = 3, REFERENCE_TAPS = 2, MAX_TAPS = WAVE_TAPS + REFERENCE_TAPS };

/* Added to the signed weights, since vectors average only unsigned lanes in one instruction. */
enum { WEIGHT_OFFSET = 0x8000 };

/* Predictions and errors are kept to eighths of a sample. Tuned. */
enum { FRACTION_BITS = 3 };

/* What a sample leaves for the next in its lane, which calls it W, and in the next lane, NE. */
enum state_field {
    VALUE,          /* the sample, less its reference */
    MEAN_ERROR,     /* a running mean of the errors' magnitudes */
    REFERENCE,      /* the reference's sample */
    REFERENCE_DIFF, /* that, less the second reference's */
    ERROR,          /* of the prediction, in eighths */
    NE_VALUE,       /* the VALUE of its own NE */
    WEIGHTS,        /* one for each tap, plus WEIGHT_OFFSET */
    STATE_FIELDS = WEIGHTS + MAX_TAPS
};

struct lane_state {
    lanes of[STATE_FIELDS];
};

/* A sample's surroundings. The states that were W and NE in earlier steps give the rest. */
struct neighbours {
    struct lane_state w, ne;
    lanes ww, www, n, nw, nne, nn; /* values */
    lanes error_n, abs_error_nw, abs_error_ww, activity_w;
    lanes reference, reference_n, reference_diff, reference_diff_n;
};

/* Constants of a plane. */
struct range {
    lanes maxval;
    lanes spare_bits;             /* 16 - depth */
    lanes tap_scale, tap_unscale; /* ripple's: a power of two, and its inverse in Q15 */
};

struct prediction {
    lanes value;    /* from 0 to maxval */
    lanes fraction; /* what rounding took off it, in eighths */
    lanes mean_error;
    lanes taps[MAX_TAPS];
    lanes weights[MAX_TAPS];
    lanes activity;   /* the sum of the taps' magnitudes */
    lanes norm_shift; /* the shift that brings the activity to between 2^14 and 2^15 */
};

/* Takes a tap's weight as the mean of W's and NE's, and returns weight * scaled >> 15. */
ALWAYS_INLINE lanes apply_tap(struct prediction *prediction, const struct neighbours *near,
                              size_t tap, lanes scaled)
{
    prediction->weights[tap] = average(near->w.of[WEIGHTS + tap], near->ne.of[WEIGHTS + tap]);
    return multiply_rounded(prediction->weights[tap] ^ WEIGHT_OFFSET, scaled);
}

/* N + offset, kept within range. With a reference, N has the reference's change added. */
ALWAYS_INLINE lanes add_to_north(const struct neighbours *near, lanes offset, lanes maxval,
                                 bool has_reference)
{
    lanes north = has_reference ? near->n + near->reference_n : near->n;
    if (has_reference)
        offset += near->reference - near->reference_n;
    lanes rise = max_signed(offset, splat(0));
    return min_unsigned(subtract_saturated(add_saturated(north, rise), rise - offset), maxval);
}

#endif
