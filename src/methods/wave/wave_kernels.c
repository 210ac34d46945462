/* Drives the model over a plane, a tile at a time, and joins it to the entropy coders. */
#include "entropy/lane_rans.h"
#include "entropy/lane_rice.h"
#include "methods/wave/ripple_model.inc.h"
#include "methods/wave/transpose.h"
#include "methods/wave/wave.h"
#include "methods/wave/wave_model.inc.h"

_Static_assert(LEGACIES <= (int)WAVE_LINE_FIELDS, "a carry holds every legacy");
_Static_assert((int)STEP_MAX_BYTES == WAVE_STEP_BYTES && STEP_MAX_BYTES <= (int)BUFFER_SLACK,
               "a step's words fit their room, and the slack after an input");

/* Constant in each copy of the code. */
struct variant {
    bool thorough; /* wave, or else ripple */
    bool referring;
    bool decoding;
};

/* All that passes from one step to the next. */
struct front {
    struct neighbours near[PARTS];
    struct range range;
    struct lane_reader reader;
    struct wave_step *step; /* in encoding */
    size_t top_row_steps;   /* that are left */
    uint32_t *carry, *first_carry,
        *end_carry; /* a ring, as long as the last lane leads the first */
};

struct tiles {
    struct tile samples, references, second_references, places;
};

ALWAYS_INLINE bool is_used(size_t legacy, struct variant variant)
{
    if (legacy >= WEIGHTS)
        return legacy - WEIGHTS < (variant.thorough ? wave_taps(variant.referring) : RIPPLE_TAPS);
    bool needs_reference = legacy == REFERENCE || legacy == CONTRAST;
    bool needs_wave = legacy == CONTRAST || legacy == ERROR || legacy == ABOVE;
    return (variant.referring || !needs_reference) && (variant.thorough || !needs_wave);
}

ALWAYS_INLINE struct range range_of(const struct plane *plane)
{
    int depth = (int)plane_depth(plane), scale_bits = MAX(14 - depth, 0);
    return (struct range){splat((int)plane->maxval), splat(16 - depth), splat(1 << scale_bits),
                          splat(MIN(32768 >> scale_bits, INT16_MAX))};
}

ALWAYS_INLINE void start_front(struct front *front, const struct wave_job *job,
                               struct variant variant)
{
    static const int16_t first_weights[2][MAX_TAPS] = {{0, 8192, 4096}, {4096, 2048, 1024}};
    *front = (struct front){
        .range = range_of(job->plane), .step = job->steps, .top_row_steps = job->grid.period};
    size_t carried = 0;
    UNROLLED
    for (size_t legacy = 0; legacy < LEGACIES; legacy++) {
        carried += is_used(legacy, variant);
        FOR_EACH_PART (part)
            if (legacy >= WEIGHTS)
                front->near[part].w.of[legacy] =
                    splat(WEIGHT_BIAS + first_weights[variant.thorough][legacy - WEIGHTS]);
    }
    front->carry = front->first_carry = job->line_buffer;
    front->end_carry = front->carry + (job->grid.period - SKEW * BAND_ROWS) * carried;
}

/*
 * Each lane's NE is the lane before it. The first lane's is the last lane of the band above, some
 * steps ago; in the top row, it is the lane's own W.
 */
ALWAYS_INLINE void inherit(struct front *front, bool in_top_row, struct variant variant)
{
    UNROLLED
    for (size_t legacy = 0; legacy < LEGACIES; legacy++) {
        if (!is_used(legacy, variant))
            continue;
        lanes own[PARTS], passed[PARTS];
        FOR_EACH_PART (part)
            own[part] = front->near[part].w.of[legacy];
        shift_lanes(passed, own, front->carry++);
        if (in_top_row)
            passed[0] = blend(first_lane(), own[0], passed[0]);
        FOR_EACH_PART (part)
            front->near[part].ne.of[legacy] = passed[part];
    }
    if (front->carry == front->end_carry)
        front->carry = front->first_carry;
}

/* Idle lanes repeat the nearest sample that is known, and learn nothing. */
ALWAYS_INLINE void fill_margins(struct legacies *own, const struct neighbours *near,
                                const struct forecast *forecast, lanes place,
                                struct variant variant)
{
    lane_mask real = is_equal(place, splat(PLACE_SAMPLE)),
              left = is_equal(place, splat(PLACE_LEFT));
    UNROLLED
    for (size_t legacy = 0; legacy < LEGACIES; legacy++) {
        if (legacy == ABOVE || !is_used(legacy, variant))
            continue;
        lanes idle = legacy >= WEIGHTS ? forecast->weights[legacy - WEIGHTS]
                                       : blend(left, near->ne.of[legacy], near->w.of[legacy]);
        own->of[legacy] = blend(real, own->of[legacy], legacy == ERROR ? splat(0) : idle);
    }
}

/* Moves one column on, past the sample that left `own`. */
ALWAYS_INLINE void advance(struct neighbours *near, const struct legacies *own,
                           const struct forecast *forecast, struct variant variant)
{
    near->nw = near->n;
    near->n = near->ne.of[VALUE];
    if (variant.referring) {
        near->reference_n = near->ne.of[REFERENCE];
        near->contrast_n = near->ne.of[CONTRAST];
    }
    if (variant.thorough) {
        near->www = near->ww;
        near->ww = near->w.of[VALUE];

        near->nn = near->nne;
        near->nne = near->ne.of[ABOVE];
        near->size_nw = magnitude(near->error_n);
        near->size_ww = magnitude(near->w.of[ERROR]);
        near->error_n = near->ne.of[ERROR];
        near->activity_w = forecast->activity;
    }
    UNROLLED
    for (size_t legacy = 0; legacy < LEGACIES; legacy++)
        if (is_used(legacy, variant))
            near->w.of[legacy] = own->of[legacy];
}

/* One step of a tile, or a part of it. */
ALWAYS_INLINE uint16_t *part_of(struct tile *tile, size_t step, size_t part)
{
    return tile->at[step] + part * LANES;
}

/* Predicts a part's samples, turns them into ranks or back, and learns from them. */
ALWAYS_INLINE void code_part(struct front *front, struct tiles *tiles, size_t step, size_t part,
                             lanes spread, lanes *rank, bool inside, struct variant variant)
{
    struct neighbours *near = &front->near[part];
    const struct range *range = &front->range;
    if (variant.referring) {
        near->reference = load_lanes(part_of(&tiles->references, step, part));
        near->contrast =
            near->reference - load_lanes(part_of(&tiles->second_references, step, part));
    }
    struct forecast forecast;
    forecast.spread = spread;
    if (variant.thorough)
        wave_predict(&forecast, near, range, variant.referring);
    else
        ripple_predict(&forecast, near, range, variant.referring);

    uint16_t *samples = part_of(&tiles->samples, step, part);
    lanes sample =
        variant.decoding ? sample_of(*rank, &forecast, range->maxval) : load_lanes(samples);
    if (variant.decoding)
        store_lanes(samples, sample);
    else
        *rank = rank_of(sample, &forecast, range->maxval);

    struct legacies own;
    own.of[VALUE] = variant.referring ? sample - near->reference : sample;
    own.of[REFERENCE] = near->reference;
    own.of[CONTRAST] = near->contrast;
    own.of[ABOVE] = near->ne.of[VALUE];
    if (variant.thorough)
        wave_learn(&own, &forecast, sample, variant.referring);
    else
        ripple_learn(&own, &forecast, sample, *rank, range);
    if (!inside)
        fill_margins(&own, near, &forecast, load_lanes(part_of(&tiles->places, step, part)),
                     variant);
    advance(near, &own, &forecast, variant);
}

ALWAYS_INLINE lanes unless_idle(lanes value, int idle, struct tiles *tiles, size_t step,
                                size_t part, bool inside)
{
    if (inside)
        return value;
    return blend(is_equal(load_lanes(part_of(&tiles->places, step, part)), splat(PLACE_SAMPLE)),
                 value, splat(idle));
}

ALWAYS_INLINE void run_step(struct front *front, struct tiles *tiles, size_t step,
                            const struct wave_job *job, bool inside, struct variant variant)
{
    bool in_top_row = !inside && front->top_row_steps > 0;
    front->top_row_steps -= in_top_row;
    inherit(front, in_top_row, variant);

    lanes spreads[PARTS], contexts[PARTS], ranks[PARTS];
    FOR_EACH_PART (part) {
        const struct neighbours *near = &front->near[part];
        spreads[part] = average(near->w.of[SPREAD], near->ne.of[SPREAD]);
        contexts[part] = variant.thorough
                             ? wave_context(near, spreads[part], &front->range, variant.referring)
                             : ripple_order(spreads[part], &front->range);
        contexts[part] = unless_idle(contexts[part], variant.thorough ? RANS_IDLE : RICE_IDLE,
                                     tiles, step, part, inside);
    }
    if (variant.decoding && variant.thorough)
        rans_pop_step(&front->reader, job->table, contexts, ranks);
    else if (variant.decoding)
        rice_pop_step(&front->reader, 16 - front->range.spare_bits, contexts, ranks);
    FOR_EACH_PART (part) {
        code_part(front, tiles, step, part, spreads[part], &ranks[part], inside, variant);
        if (variant.decoding)
            continue;
        lanes rank = unless_idle(ranks[part], 0, tiles, step, part, inside);
        store_lanes(front->step->values + part * LANES, rank);
        store_lanes(front->step->tokens + part * LANES,
                    variant.thorough ? rans_token(rank, contexts[part]) : contexts[part]);
    }
    if (!variant.decoding)
        front->step++;
}

ALWAYS_INLINE bool run_tile(struct front *front, struct tiles *tiles, const struct wave_job *job,
                            bool inside, struct variant variant)
{
    for (size_t step = 0; step < TILE_STEPS; step++) {
        if (variant.decoding && UNLIKELY(lanes_overrun(&front->reader)))
            return false;
        run_step(front, tiles, step, job, inside, variant);
    }
    return true;
}

NEVER_INLINE void count_tokens(const struct wave_step *steps, uint32_t *counts)
{
    for (size_t step = 0; step < TILE_STEPS; step++)
        rans_count_step(counts, steps[step].tokens);
}

ALWAYS_INLINE bool run_plane(const struct wave_job *shared, struct cursor in,
                             struct variant variant)
{
    const struct wave_job job = *shared; /* a copy, which stores cannot alias */
    const struct plane *plane = job.plane;
    struct front front;
    struct tiles tiles;
    start_front(&front, &job, variant);
    if (variant.decoding)
        lane_reader_start(&front.reader, in);
    for (size_t step = 0; step < job.grid.steps; step += TILE_STEPS) {
        struct position first = position_at(&shared->grid, step);
        if (!variant.decoding)
            load_tile(&tiles.samples, plane, &shared->grid, first);
        if (variant.referring) {
            load_tile(&tiles.references, plane->reference, &shared->grid, first);
            if (variant.thorough)
                load_tile(&tiles.second_references,
                          plane->reference->reference ? plane->reference->reference
                                                      : plane->reference,
                          &shared->grid, first);
        }
        bool inside = first.row > 0 && tile_is_inside(&job.grid, first);
        if (!inside)
            find_places(&tiles.places, &shared->grid, first);
        if (!(inside ? run_tile(&front, &tiles, &job, true, variant)
                     : run_tile(&front, &tiles, &job, false, variant)))
            return false;
        if (variant.decoding)
            store_tile(&tiles.samples, plane, &shared->grid, first);
        else if (variant.thorough)
            count_tokens(job.steps + step, job.table);
    }
    return !variant.decoding || lane_reader_finished(&front.reader);
}

ALWAYS_INLINE bool run(const struct wave_job *job, struct cursor in, bool thorough, bool decoding)
{
    if (decoding && in.left < LANE_STATES_BYTES)
        return false;
    return job->plane->reference ? run_plane(job, in, (struct variant){thorough, true, decoding})
                                 : run_plane(job, in, (struct variant){thorough, false, decoding});
}

ALWAYS_INLINE uint8_t *write_steps(const struct wave_job *job, uint8_t *end, bool thorough)
{
    const uint32_t *table = job->table;
    const struct wave_step *first = job->steps;
    const lanes depth = splat((int)plane_depth(job->plane));
    struct lane_writer writer;
    lane_writer_start(&writer, end);
    for (const struct wave_step *step = first + job->grid.steps; step > first;) {
        step--;
        if (thorough)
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
