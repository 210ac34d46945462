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
    ERROR,          /* of the prediction, in eighths */
    RISE,           /* its VALUE less its N's */
    REFERENCE,      /* the reference's sample */
    REFERENCE_DIFF, /* that, less the second reference's */
    STATE_FIELDS
};

struct lane_state {
    lanes of[STATE_FIELDS];
};

/* A sample's surroundings. The states that were W and NE in earlier steps give the rest. */
struct neighbours {
    struct lane_state w, ne;
    lanes n, n_less_nw, n_less_nn, w_less_ww, ww_less_www; /* values */
    lanes error_n, activity_w;
    lanes older_errors; /* the mean magnitude of those at NW and WW */
    lanes reference, reference_n, reference_diff, reference_diff_n;
};

/*
 * A sample's weights, and what it learnt: each is to gain `step` times its tap. That is left to the
 * next step, which has time to spare while it waits for its codes.
 */
struct filter {
    lanes weights[MAX_TAPS]; /* plus WEIGHT_OFFSET */
    lanes taps[MAX_TAPS];
    lanes step;
};

/* Constants of a plane. */
struct range {
    lanes maxval;
    lanes spare_bits;             /* 16 - depth */
    lanes tap_scale, tap_unscale; /* ripple's: a power of two, and its inverse in Q15 */
};

struct prediction {
    lanes mean_error;
    lanes taps[MAX_TAPS];
    lanes activity;               /* the sum of the taps' magnitudes */
    struct normaliser normaliser; /* of the activity */
    lanes sums[2];  /* of the weighted taps, odd and even, so that the additions overlap */
    lanes value;    /* from 0 to maxval */
    lanes fraction; /* what rounding took off it, in eighths */
};

/* The taps that both models have. They are all 0 where the four nearest neighbours are equal. */
ALWAYS_INLINE void find_nearest_taps(lanes *taps, const struct neighbours *near)
{
    taps[0] = near->w.of[VALUE] - near->n;
    taps[1] = taps[0] + (near->n_less_nw + near->n_less_nw);
    taps[2] = near->ne.of[VALUE] - near->n;
}

ALWAYS_INLINE void apply_tap(struct prediction *prediction, const struct filter *filter, size_t tap,
                             lanes scaled)
{
    prediction->sums[tap % 2] += multiply_rounded(filter->weights[tap] ^ WEIGHT_OFFSET, scaled);
}

/*
 * N + offset, kept within range. With a reference, N has the reference's change added. It is seldom
 * out of range, so if `speculating` a branch lets the processor go on before it knows.
 */
ALWAYS_INLINE lanes add_to_north(const struct neighbours *near, lanes offset, lanes maxval,
                                 bool has_reference, bool speculating)
{
    lanes north = has_reference ? near->n + near->reference_n : near->n;
    if (has_reference)
        offset += near->reference - near->reference_n;
    lanes rise = max_signed(offset, splat(0));
    lanes value =
        min_unsigned(subtract_saturated(add_saturated(north, rise), rise - offset), maxval);
    return speculating && LIKELY(is_all_zero(value ^ (north + offset))) ? north + offset : value;
}

#endif
