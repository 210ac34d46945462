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

/* One step of a tile, or a part of it. */
ALWAYS_INLINE uint16_t *part_of(struct tile *tile, size_t step, size_t part)
{
    return tile->at[step] + part * LANES;
}

/* Predicts a part's samples, turns them into mapped residuals or back, and learns from them. */
ALWAYS_INLINE void code_part(struct wavefront *wavefront, struct tiles *tiles, size_t step,
                             size_t part, lanes mean_error, lanes *residual, bool interior,
                             struct variant variant)
{
    struct neighbours *near = &wavefront->near[part];
    const struct range *range = &wavefront->range;
    if (variant.has_reference) {
        near->reference = load_lanes(part_of(&tiles->references, step, part));
        near->reference_diff =
            near->reference - load_lanes(part_of(&tiles->second_references, step, part));
    }
    struct prediction prediction;
    prediction.mean_error = mean_error;
    if (variant.is_wave)
        wave_predict(&prediction, near, range, variant.has_reference);
    else
        ripple_predict(&prediction, near, range, variant.has_reference);

    uint16_t *samples = part_of(&tiles->samples, step, part);
    lanes sample = variant.decoding ? unmap_residual(*residual, prediction.value,
                                                     prediction.fraction, range->maxval)
                                    : load_lanes(samples);
    if (variant.decoding)
        store_lanes(samples, sample);
    else
        *residual = map_residual(sample, prediction.value, prediction.fraction, range->maxval);

    struct lane_state own;
    own.of[VALUE] = variant.has_reference ? sample - near->reference : sample;
    own.of[REFERENCE] = near->reference;
    own.of[REFERENCE_DIFF] = near->reference_diff;
    own.of[NE_VALUE] = near->ne.of[VALUE];
    if (variant.is_wave)
        wave_update(&own, &prediction, sample, variant.has_reference);
    else
        ripple_update(&own, &prediction, sample, *residual, range);
    if (!interior)
        fill_margins(&own, near, &prediction, load_lanes(part_of(&tiles->regions, step, part)),
                     variant);
    advance(near, &own, &prediction, variant);
}

/* `value` in the lanes that are on a sample, and `idle` in the others. */
ALWAYS_INLINE lanes mask_idle(lanes value, int idle, struct tiles *tiles, size_t step, size_t part,
                              bool interior)
{
    if (interior)
        return value;
    return blend(is_equal(load_lanes(part_of(&tiles->regions, step, part)), splat(REGION_SAMPLE)),
                 value, splat(idle));
}

ALWAYS_INLINE void run_step(struct wavefront *wavefront, struct tiles *tiles, size_t step,
                            const struct wave_job *job, bool interior, struct variant variant)
{
    bool in_top_row = !interior && wavefront->top_row_steps > 0;
    wavefront->top_row_steps -= in_top_row;
    pass_state_down(wavefront, in_top_row, variant);

    lanes mean_errors[PARTS], contexts[PARTS], residuals[PARTS];
    FOR_EACH_PART (part) {
        const struct neighbours *near = &wavefront->near[part];
        mean_errors[part] = average(near->w.of[MEAN_ERROR], near->ne.of[MEAN_ERROR]);
        contexts[part] =
            variant.is_wave
                ? wave_context(near, mean_errors[part], &wavefront->range, variant.has_reference)
                : ripple_rice_parameter(mean_errors[part], &wavefront->range);
        contexts[part] = mask_idle(contexts[part], variant.is_wave ? RANS_IDLE : RICE_IDLE, tiles,
                                   step, part, interior);
    }
    if (variant.decoding && variant.is_wave)
        rans_pop_step(&wavefront->reader, job->table, contexts, residuals);
    else if (variant.decoding)
        rice_pop_step(&wavefront->reader, 16 - wavefront->range.spare_bits, contexts, residuals);
    FOR_EACH_PART (part) {
        code_part(wavefront, tiles, step, part, mean_errors[part], &residuals[part], interior,
                  variant);
        if (variant.decoding)
            continue;
        lanes residual = mask_idle(residuals[part], 0, tiles, step, part, interior);
        store_lanes(wavefront->step->values + part * LANES, residual);
        store_lanes(wavefront->step->tokens + part * LANES,
                    variant.is_wave ? rans_token(residual, contexts[part]) : contexts[part]);
    }
    if (!variant.decoding)
        wavefront->step++;
}

ALWAYS_INLINE bool run_tile(struct wavefront *wavefront, struct tiles *tiles, size_t first_step,
                            const struct wave_job *job, bool interior, struct variant variant)
{
    for (size_t step = first_step; step < TILE_STEPS; step++) {
        if (variant.decoding && UNLIKELY(lane_reader_overrun(&wavefront->reader)))
            return false;
        run_step(wavefront, tiles, step, job, interior, variant);
    }
    return true;
}

NEVER_INLINE void count_tokens(const struct wave_step *steps, size_t count, uint32_t *counts)
{
    for (size_t step = 0; step < count; step++)
        rans_count_step(counts, steps[step].tokens);
}

/* Returns whether the stream was valid; in encoding, true. */
ALWAYS_INLINE bool run_plane(const struct wave_job *shared, struct cursor in,
                             struct variant variant)
{
    const struct wave_job job = *shared; /* a copy, which stores cannot alias */
    const struct plane *plane = job.plane;
    struct wavefront wavefront;
    struct tiles tiles;
    assert(job.grid.steps % TILE_STEPS == 0 && job.line_buffer);
    assert(variant.decoding || job.steps);
    assert(!variant.is_wave || job.table);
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
        if (!(interior ? run_tile(&wavefront, &tiles, flat, &job, true, variant)
                       : run_tile(&wavefront, &tiles, 0, &job, false, variant)))
            return false;
        if (variant.decoding)
            store_tile(&tiles.samples, plane, &shared->grid, first);
        else if (variant.is_wave)
            count_tokens(job.steps + step + flat, TILE_STEPS - flat, job.table);
    }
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
        if (is_wave)
            rans_push_step(&writer, table, step->values, step->tokens);
        else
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
