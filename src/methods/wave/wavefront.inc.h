/*
 * How the lanes' states move with the wavefront of wave and ripple: down to the next lane, along to
 * the next column, and through the margins. Neighbours stay in vectors, and are never read back
 * from the plane.
 *
 * Code to be included by wave_kernels.c alone.
 */
#ifndef LLIM_METHODS_WAVE_WAVEFRONT_INC_H
#define LLIM_METHODS_WAVE_WAVEFRONT_INC_H

#include "entropy/lane_stream.h"
#include "methods/wave/ripple_model.inc.h"
#include "methods/wave/transpose.h"
#include "methods/wave/wave.h"
#include "methods/wave/wave_model.inc.h"

#include <assert.h>

_Static_assert(STATE_FIELDS + MAX_TAPS <= (int)WAVE_LINE_FIELDS,
               "the line buffer holds a whole state");

/* Constant in each copy of the code. */
struct variant {
    bool is_wave; /* or else ripple */
    bool has_reference;
    bool decoding;
};

/* All that passes from one step to the next. */
struct wavefront {
    struct neighbours near[PARTS];
    struct filter filters[PARTS];
    struct range range;
    struct lane_reader reader;
    struct wave_step *step;    /* in encoding */
    const uint16_t *uncounted; /* the tokens of the latest step that was not flat, or NULL */
    size_t top_row_steps;      /* that are left */
    uint32_t *line_slot, *line_start, *line_end; /* in the line buffer */
};

/* Fields that a variant does not use are not passed on, and cost nothing. */
ALWAYS_INLINE bool is_used(size_t field, struct variant variant)
{
    bool needs_reference = field == REFERENCE || field == REFERENCE_DIFF;
    bool needs_wave = field == REFERENCE_DIFF || field == ERROR || field == RISE;
    return (variant.has_reference || !needs_reference) && (variant.is_wave || !needs_wave);
}

ALWAYS_INLINE size_t count_taps(struct variant variant)
{
    return variant.is_wave ? wave_taps(variant.has_reference) : RIPPLE_TAPS;
}

ALWAYS_INLINE struct range range_of(const struct plane *plane)
{
    int depth = (int)plane_depth(plane), scale_bits = MAX(RIPPLE_SCALED_DEPTH - depth, 0);
    assert(depth <= 16);
    return (struct range){splat((int)plane->maxval), splat(16 - depth), splat(1 << scale_bits),
                          splat(MIN(Q15(1, 1) >> scale_bits, INT16_MAX))};
}

ALWAYS_INLINE void start_wavefront(struct wavefront *wavefront, const struct wave_job *job,
                                   struct variant variant)
{
    /* Tuned. Both start at 1/2, 1/4 and 1/8, counting the 1/2 that ripple adds. */
    static const int16_t initial_weights[2][MAX_TAPS] = {
        {0, RIPPLE_WEIGHT_ONE / 4, RIPPLE_WEIGHT_ONE / 8},
        {WAVE_WEIGHT_ONE / 2, WAVE_WEIGHT_ONE / 4, WAVE_WEIGHT_ONE / 8}};
    *wavefront = (struct wavefront){
        .range = range_of(job->plane), .step = job->steps, .top_row_steps = job->grid.period};
    size_t fields_used = count_taps(variant);
    UNROLLED
    for (size_t field = 0; field < STATE_FIELDS; field++)
        fields_used += is_used(field, variant);
    UNROLLED
    for (size_t tap = 0; tap < count_taps(variant); tap++)
        FOR_EACH_PART (part)
            wavefront->filters[part].weights[tap] =
                splat(WEIGHT_OFFSET + initial_weights[variant.is_wave][tap]);
    wavefront->line_slot = wavefront->line_start = job->line_buffer;
    wavefront->line_end = wavefront->line_slot + line_buffer_steps(&job->grid) * fields_used;
}

/*
 * Each lane's NE is the lane before it. The first lane's is the last lane of the band above, some
 * steps ago; in the top row, it is the lane's own W.
 */
ALWAYS_INLINE void pass_down(struct wavefront *wavefront, lanes *passed, const lanes *own,
                             bool in_top_row)
{
    shift_lanes(passed, own, wavefront->line_slot++);
    if (in_top_row)
        passed[0] = blend(first_lane(), own[0], passed[0]);
}

ALWAYS_INLINE void pass_state_down(struct wavefront *wavefront, bool in_top_row,
                                   struct variant variant)
{
    UNROLLED
    for (size_t field = 0; field < STATE_FIELDS; field++) {
        if (!is_used(field, variant))
            continue;
        lanes own[PARTS], passed[PARTS];
        FOR_EACH_PART (part)
            own[part] = wavefront->near[part].w.of[field];
        pass_down(wavefront, passed, own, in_top_row);
        FOR_EACH_PART (part)
            wavefront->near[part].ne.of[field] = passed[part];
    }
}

/* Makes a tap's weight the mean of those that W and NE learnt. The taps must come in order. */
ALWAYS_INLINE void pass_weight_down(struct wavefront *wavefront, size_t tap, bool in_top_row,
                                    struct variant variant)
{
    lanes own[PARTS], passed[PARTS];
    FOR_EACH_PART (part)
        own[part] = variant.is_wave ? wave_learnt_weight(&wavefront->filters[part], tap)
                                    : ripple_learnt_weight(&wavefront->filters[part], tap);
    pass_down(wavefront, passed, own, in_top_row);
    FOR_EACH_PART (part)
        wavefront->filters[part].weights[tap] = average(own[part], passed[part]);
}

ALWAYS_INLINE void end_passing_down(struct wavefront *wavefront)
{
    if (wavefront->line_slot == wavefront->line_end)
        wavefront->line_slot = wavefront->line_start;
}

/* Idle lanes repeat the nearest sample that is known, and learn nothing. */
ALWAYS_INLINE void fill_margins(struct lane_state *own, struct filter *filter,
                                const struct neighbours *near, lanes region, struct variant variant)
{
    lane_mask active = is_equal(region, splat(REGION_SAMPLE)),
              left = is_equal(region, splat(REGION_LEFT));
    UNROLLED
    for (size_t field = 0; field < STATE_FIELDS; field++) {
        if (field == RISE || !is_used(field, variant))
            continue;
        lanes idle = blend(left, near->ne.of[field], near->w.of[field]);
        own->of[field] = blend(active, own->of[field], field == ERROR ? splat(0) : idle);
    }
    filter->step = blend(active, filter->step, splat(0));
}

/* Moves one column on, past the sample that left `own`, which still lacks its RISE. */
ALWAYS_INLINE void advance(struct neighbours *near, struct lane_state *own,
                           const struct prediction *prediction, struct variant variant)
{
    own->of[RISE] = own->of[VALUE] - near->n;
    near->n_less_nw = near->ne.of[VALUE] - near->n;
    near->n = near->ne.of[VALUE];
    if (variant.has_reference) {
        near->reference_n = near->ne.of[REFERENCE];
        near->reference_diff_n = near->ne.of[REFERENCE_DIFF];
    }
    if (variant.is_wave) {
        near->ww_less_www = near->w_less_ww;
        near->w_less_ww = own->of[VALUE] - near->w.of[VALUE];
        near->n_less_nn = near->ne.of[RISE];
        near->older_errors = average(magnitude(near->error_n), magnitude(near->w.of[ERROR]));
        near->error_n = near->ne.of[ERROR];
        near->activity_w = prediction->activity;
    }
    UNROLLED
    for (size_t field = 0; field < STATE_FIELDS; field++)
        if (is_used(field, variant))
            near->w.of[field] = own->of[field];
}

#endif
