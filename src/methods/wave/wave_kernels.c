/*
 * Drives the model of wave or ripple over a plane, a tile at a time, and joins it to the entropy
 * coder. One body is compiled into a copy for each variant, and again for interior tiles, which
 * need no tests for edges.
 */
#include "entropy/lane_rans.h"
#include "entropy/lane_rice.h"
#include "methods/wave/flat.inc.h"

#include <assert.h>

_Static_assert((int)STEP_MAX_BYTES == WAVE_STEP_BYTES, "a step's words fit their room");

struct tiles {
    struct tile samples, references, second_references, regions;
};

/* A step in hand. */
struct step {
    struct tiles *tiles;
    size_t index; /* in the tiles */
    bool interior, in_top_row;
    struct prediction predictions[PARTS];
    lanes contexts[PARTS]; /* or Rice parameters */
    lanes residuals[PARTS];
};

ALWAYS_INLINE lanes regions_of(const struct step *step, size_t part)
{
    return load_lanes(part_of(&step->tiles->regions, step->index, part));
}

/* `value` in the lanes that are on a sample, and `idle` in the others. */
ALWAYS_INLINE lanes mask_idle(lanes value, int idle, const struct step *step, size_t part)
{
    if (step->interior)
        return value;
    return blend(is_equal(regions_of(step, part), splat(REGION_SAMPLE)), value, splat(idle));
}

ALWAYS_INLINE void find_context(const struct wavefront *wavefront, struct step *step, size_t part,
                                struct variant variant)
{
    const struct neighbours *near = &wavefront->near[part];
    const lanes mean_error = average(near->w.of[MEAN_ERROR], near->ne.of[MEAN_ERROR]);
    const lanes context =
        variant.is_wave ? wave_context(near, mean_error, &wavefront->range, variant.has_reference)
                        : ripple_rice_parameter(mean_error, &wavefront->range);
    step->predictions[part].mean_error = mean_error;
    step->contexts[part] = mask_idle(context, variant.is_wave ? RANS_IDLE : RICE_IDLE, step, part);
}

ALWAYS_INLINE void find_taps(struct wavefront *wavefront, struct step *step, size_t part,
                             struct variant variant)
{
    struct neighbours *near = &wavefront->near[part];
    if (variant.has_reference) {
        near->reference = load_lanes(part_of(&step->tiles->references, step->index, part));
        near->reference_diff = near->reference - load_lanes(part_of(&step->tiles->second_references,
                                                                    step->index, part));
    }
    if (variant.is_wave)
        wave_find_taps(&step->predictions[part], near, variant.has_reference);
    else
        ripple_find_taps(&step->predictions[part], near, &wavefront->range);
}

ALWAYS_INLINE void apply_taps(struct wavefront *wavefront, struct step *step, size_t first,
                              size_t end, struct variant variant)
{
    UNROLLED
    for (size_t tap = first; tap < end; tap++) {
        pass_weight_down(wavefront, tap, step->in_top_row, variant);
        FOR_EACH_PART (part) {
            if (variant.is_wave)
                wave_apply_tap(&step->predictions[part], &wavefront->filters[part], tap);
            else
                ripple_apply_tap(&step->predictions[part], &wavefront->filters[part], tap,
                                 &wavefront->range);
        }
    }
}

/* Finishes a part's prediction, turns its samples into mapped residuals or back, and learns. */
ALWAYS_INLINE void code_part(struct wavefront *wavefront, struct step *step, size_t part,
                             struct variant variant)
{
    struct neighbours *near = &wavefront->near[part];
    struct filter *filter = &wavefront->filters[part];
    struct prediction *prediction = &step->predictions[part];
    const struct range *range = &wavefront->range;
    if (variant.is_wave)
        wave_predict(prediction, near, range, variant.has_reference);
    else
        ripple_predict(prediction, near, range, variant.has_reference);

    uint16_t *samples = part_of(&step->tiles->samples, step->index, part);
    lanes *residual = &step->residuals[part];
    lanes sample, error;
    if (variant.decoding) {
        error = residual_error(*residual, prediction->value, prediction->fraction, range->maxval);
        sample = prediction->value + error;
        store_lanes(samples, sample);
    } else {
        sample = load_lanes(samples);
        error = sample - prediction->value;
        *residual = map_residual(sample, prediction->value, prediction->fraction, range->maxval);
    }

    struct lane_state own;
    own.of[VALUE] = variant.has_reference ? sample - near->reference : sample;
    own.of[REFERENCE] = near->reference;
    own.of[REFERENCE_DIFF] = near->reference_diff;
    filter->step = variant.is_wave ? wave_learn(&own, prediction, error)
                                   : ripple_learn(&own, prediction, error, *residual, range);
    if (!step->interior)
        fill_margins(&own, filter, near, regions_of(step, part), variant);
    advance(near, &own, prediction, variant);
}

/*
 * A step is mostly one chain of dependent operations, and a processor looks only so far ahead for
 * others. So these functions put the work that can wait into the chain's gaps.
 */
ALWAYS_INLINE void encode_step(struct wavefront *wavefront, struct step *step, uint32_t *counts,
                               struct variant variant)
{
    FOR_EACH_PART (part)
        find_taps(wavefront, step, part, variant);
    apply_taps(wavefront, step, 0, count_taps(variant), variant);
    FOR_EACH_PART (part) {
        find_context(wavefront, step, part, variant);
        code_part(wavefront, step, part, variant);
        const lanes residual = mask_idle(step->residuals[part], 0, step, part),
                    context = step->contexts[part];
        store_lanes(wavefront->step->values + part * LANES, residual);
        store_lanes(wavefront->step->tokens + part * LANES,
                    variant.is_wave ? rans_token(residual, context) : context);
        if (variant.is_wave && counts && wavefront->uncounted)
            rans_count(counts, wavefront->uncounted + part * LANES, LANES);
    }
    wavefront->uncounted = wavefront->step++->tokens;
}

ALWAYS_INLINE void decode_wave_step(struct wavefront *wavefront, struct step *step,
                                    const uint32_t *table, struct variant variant)
{
    enum { EARLY_TAPS = 3 };
    struct lanes32 entries[PARTS];
    FOR_EACH_PART (part)
        find_context(wavefront, step, part, variant);
    FOR_EACH_PART (part)
        find_taps(wavefront, step, part, variant);
    apply_taps(wavefront, step, 0, EARLY_TAPS, variant);
    FOR_EACH_PART (part)
        entries[part] = rans_look_up_slot(&wavefront->reader, part, table, step->contexts[part]);
    apply_taps(wavefront, step, EARLY_TAPS, 2 * EARLY_TAPS, variant);
    FOR_EACH_PART (part)
        rans_pop_symbol(&wavefront->reader, part, entries[part]);
    apply_taps(wavefront, step, 2 * EARLY_TAPS, count_taps(variant), variant);
    FOR_EACH_PART (part) {
        step->residuals[part] = rans_pop_value(&wavefront->reader, part, entries[part]);
        code_part(wavefront, step, part, variant);
    }
}

ALWAYS_INLINE void decode_ripple_step(struct wavefront *wavefront, struct step *step,
                                      struct variant variant)
{
    FOR_EACH_PART (part)
        find_context(wavefront, step, part, variant);
    FOR_EACH_PART (part)
        find_taps(wavefront, step, part, variant);
    apply_taps(wavefront, step, 0, count_taps(variant), variant);
    rice_pop_step(&wavefront->reader, 16 - wavefront->range.spare_bits, step->contexts,
                  step->residuals);
    FOR_EACH_PART (part)
        code_part(wavefront, step, part, variant);
}

ALWAYS_INLINE bool run_tile(struct wavefront *wavefront, struct tiles *tiles, size_t first_step,
                            size_t end_step, const struct wave_job *job, bool interior,
                            struct variant variant)
{
    for (size_t index = first_step; index < end_step; index++) {
        if (variant.decoding && UNLIKELY(lane_reader_overrun(&wavefront->reader)))
            return false;
        struct step step;
        step.tiles = tiles;
        step.index = index;
        step.interior = interior;
        step.in_top_row = !interior && wavefront->top_row_steps > 0;
        wavefront->top_row_steps -= step.in_top_row;
        pass_state_down(wavefront, step.in_top_row, variant);
        if (!variant.decoding)
            encode_step(wavefront, &step, job->table, variant);
        else if (variant.is_wave)
            decode_wave_step(wavefront, &step, job->table, variant);
        else
            decode_ripple_step(wavefront, &step, variant);
        end_passing_down(wavefront);
    }
    return true;
}

/* Returns whether the stream was valid; in encoding, true. */
ALWAYS_INLINE bool run_plane(const struct wave_job *shared, struct cursor in,
                             struct variant variant)
{
    const struct wave_job job = *shared; /* a copy, which stores cannot alias */
    const struct plane *plane = job.plane;
    struct wavefront wavefront;
    struct tiles tiles;
    assert(job.line_buffer);
    assert(variant.decoding || job.steps);
    assert(!variant.is_wave || !variant.decoding || job.table);
    start_wavefront(&wavefront, &job, variant);
    if (variant.decoding)
        lane_reader_start(&wavefront.reader, in);
    for (size_t step = 0; step < job.grid.steps; step += TILE_STEPS) {
        struct position first = position_at(&shared->grid, step);
        if (!variant.decoding)
            load_tile(&tiles.samples, plane, &shared->grid, first);
        if (variant.has_reference) {
            load_tile(&tiles.references, plane->reference, &shared->grid, first);
            if (variant.is_wave)
                load_tile(&tiles.second_references,
                          plane->reference->reference ? plane->reference->reference
                                                      : plane->reference,
                          &shared->grid, first);
        }
        bool interior = first.row > 0 && tile_is_interior(&job.grid, first);
        if (!interior)
            find_regions(&tiles.regions, &shared->grid, first);
        const size_t flat =
            interior && variant.is_wave && !variant.has_reference
                ? run_flat_steps(&wavefront, &tiles.samples, job.table, variant.decoding)
                : 0;
        if (!(interior ? run_tile(&wavefront, &tiles, flat, TILE_STEPS, &job, true, variant)
                       : run_tile(&wavefront, &tiles, 0, MIN(job.grid.steps - step, TILE_STEPS),
                                  &job, false, variant)))
            return false;
        if (variant.decoding)
            store_tile(&tiles.samples, plane, &shared->grid, first);
    }
    if (variant.is_wave && !variant.decoding && job.table)
        rans_count(job.table, wavefront.uncounted, STEP_LANES);
    return !variant.decoding || lane_reader_finished(&wavefront.reader);
}

ALWAYS_INLINE bool run(const struct wave_job *job, struct cursor in, bool is_wave, bool decoding)
{
    if (decoding && in.left < CODER_STATES_BYTES)
        return false;
    return job->plane->reference ? run_plane(job, in, (struct variant){is_wave, true, decoding})
                                 : run_plane(job, in, (struct variant){is_wave, false, decoding});
}

/* The encoder's backward pass. */
ALWAYS_INLINE uint8_t *write_steps(const struct wave_job *job, uint8_t *end, bool is_wave)
{
    const uint32_t *table = job->table;
    const struct wave_step *first = job->steps;
    const lanes depth = splat((int)plane_depth(job->plane));
    struct lane_writer writer;
    lane_writer_start(&writer, end);
    for (const struct wave_step *step = first + job->grid.steps; step > first;) {
        step--;
        if (is_wave) {
            struct lanes32 entries[PARTS];
            rans_look_up_tokens(entries, table, step->tokens);
            rans_push_step(&writer, entries, step->values);
        } else
            rice_push_step(&writer, depth, step->values, step->tokens);
    }
    return lane_writer_finish(&writer);
}

static void model_rans(const struct wave_job *job)
{
    run(job, (struct cursor){0}, true, false);
}

static void model_rice(const struct wave_job *job)
{
    run(job, (struct cursor){0}, false, false);
}

static uint8_t *write_rans(const struct wave_job *job, uint8_t *end)
{
    return write_steps(job, end, true);
}

static uint8_t *write_rice(const struct wave_job *job, uint8_t *end)
{
    return write_steps(job, end, false);
}

static bool decode_rans(const struct wave_job *job, struct cursor in)
{
    return run(job, in, true, true);
}

static bool decode_rice(const struct wave_job *job, struct cursor in)
{
    return run(job, in, false, true);
}

DEFINE_KERNELS(wave_kernels) = {
    .rans = {model_rans, write_rans, decode_rans},
    .rice = {model_rice, write_rice, decode_rice},
};
