/* Drives the recall method's model over a plane, and codes the three stages of each step. */
#include "entropy/lane_rans.h"
#include "methods/wave/recall_model.inc.h"
#include "methods/wave/transpose.h"

#include <assert.h>

/* Tuned: the two previous skip flags are context for the next. */
enum { SKIP_HISTORIES = 1 << 2 };

struct wavefront {
    struct neighbours near[PARTS];
    struct lane_reader reader;
    struct binary_coder coder;
    struct counter skip[2 * SKIP_HISTORIES]; /* by the history, and whether every lane is flat */
    unsigned skip_history;
    lanes maxval;
    size_t top_row_steps; /* that are left */
    uint32_t *line_slot, *line_end;
    size_t rounds; /* recorded so far */
};

/* As in the wave method; but only samples are handed on. */
ALWAYS_INLINE void pass_samples_down(struct wavefront *wavefront, const struct recall_job *job,
                                     bool in_top_row)
{
    lanes w[PARTS], n[PARTS], ne[PARTS], nnee[PARTS];
    FOR_EACH_PART (part) {
        w[part] = wavefront->near[part].w;
        n[part] = wavefront->near[part].n;
    }
    shift_lanes(ne, w, wavefront->line_slot++);
    shift_lanes(nnee, n, wavefront->line_slot++);
    if (wavefront->line_slot == wavefront->line_end)
        wavefront->line_slot = job->line_buffer;
    if (in_top_row) {
        ne[0] = blend(first_lane(), w[0], ne[0]);
        nnee[0] = blend(first_lane(), n[0], nnee[0]);
    }
    FOR_EACH_PART (part) {
        wavefront->near[part].ne = ne[part];
        wavefront->near[part].nnee = nnee[part];
    }
}

ALWAYS_INLINE void advance(struct neighbours *near, lanes sample, lanes candidate)
{
    *near = (struct neighbours){.w = sample,
                                .ww = near->w,
                                .www = near->ww,
                                .n = near->ne,
                                .nw = near->n,
                                .nww = near->nw,
                                .nne = near->nnee,
                                .nn = near->nne,
                                .nnw = near->nn,
                                .candidate_w = candidate};
}

/* In encoding, records the values for the backward pass. In decoding, reads them. */
ALWAYS_INLINE void code_round(struct wavefront *wavefront, const struct recall_job *job,
                              enum recall_round round, const lanes *contexts, lanes *values,
                              bool decoding)
{
    if (decoding) {
        rans_pop_step(&wavefront->reader, job->tables[round], contexts, values,
                      round == ROUND_CANDIDATES);
        return;
    }
    struct wave_step *step = &job->steps[wavefront->rounds];
    job->rounds[wavefront->rounds++] = (uint8_t)round;
    FOR_EACH_PART (part) {
        store_lanes(step->values + part * LANES, values[part]);
        store_lanes(step->tokens + part * LANES, rans_token(values[part], contexts[part]));
    }
}

/* Returns whether any lane is left without a sample. */
ALWAYS_INLINE bool code_candidates(struct wavefront *wavefront, const struct recall_job *job,
                                   struct part_state *states, bool decoding)
{
    lanes contexts[PARTS], candidates[PARTS];
    FOR_EACH_PART (part) {
        struct part_state *state = &states[part];
        find_candidates(state, &wavefront->near[part], job->hash_table);
        contexts[part] = blend(state->active, candidate_context(state, &wavefront->near[part]),
                               splat(RANS_IDLE));
        candidates[part] = splat(NO_CANDIDATE);
        UNROLLED
        for (int candidate = CANDIDATES - 1; candidate >= 0; candidate--)
            if (!decoding)
                candidates[part] = blend(is_equal(state->sample, state->candidates[candidate]),
                                         splat(candidate), candidates[part]);
        candidates[part] = blend(state->active, candidates[part], splat(0));
    }
    code_round(wavefront, job, ROUND_CANDIDATES, contexts, candidates, decoding);
    bool missed = false;
    FOR_EACH_PART (part) {
        struct part_state *state = &states[part];
        state->candidate = candidates[part];
        UNROLLED
        for (int candidate = 0; candidate < CANDIDATES; candidate++)
            if (decoding)
                state->sample = blend(is_equal(candidates[part], splat(candidate)),
                                      state->candidates[candidate], state->sample);
        missed |= any_lane(is_equal(candidates[part], splat(NO_CANDIDATE)));
    }
    return missed;
}

ALWAYS_INLINE void code_residuals(struct wavefront *wavefront, const struct recall_job *job,
                                  struct part_state *states, bool decoding)
{
    lanes contexts[PARTS], residuals[PARTS], fractions[PARTS];
    FOR_EACH_PART (part) {
        struct part_state *state = &states[part];
        lane_mask missed = is_equal(state->candidate, splat(NO_CANDIDATE));
        /* Of two samples at one distance from the median, that on the side of NE comes first. */
        fractions[part] =
            blend(is_less(wavefront->near[part].ne, state->median), splat(-1), splat(0));
        contexts[part] =
            blend(missed, residual_context(state, &wavefront->near[part]), splat(RANS_IDLE));
        residuals[part] = blend(
            missed, map_residual(state->sample, state->median, fractions[part], wavefront->maxval),
            splat(0));
    }
    code_round(wavefront, job, ROUND_RESIDUALS, contexts, residuals, decoding);
    FOR_EACH_PART (part) {
        struct part_state *state = &states[part];
        if (decoding)
            state->sample =
                blend(is_equal(state->candidate, splat(NO_CANDIDATE)),
                      state->median + residual_error(residuals[part], state->median,
                                                     fractions[part], wavefront->maxval),
                      state->sample);
    }
}

/* Returns whether every active lane is its median. */
ALWAYS_INLINE bool code_skip_flag(struct wavefront *wavefront, const struct part_state *states,
                                  bool decoding)
{
    bool skip = true, flat = true;
    FOR_EACH_PART (part) {
        skip &=
            !any_lane(states[part].active & ~is_equal(states[part].sample, states[part].median));
        flat &= !any_lane(states[part].active & ~is_flat(&wavefront->near[part]));
    }
    skip = code_counted(&wavefront->coder, &wavefront->skip[2 * wavefront->skip_history + flat],
                        skip, decoding);
    wavefront->skip_history = (2 * wavefront->skip_history + skip) % SKIP_HISTORIES;
    return skip;
}

ALWAYS_INLINE void run_step(struct wavefront *wavefront, const struct recall_job *job,
                            uint16_t *samples, const uint16_t *regions, bool decoding)
{
    bool in_top_row = wavefront->top_row_steps > 0;
    wavefront->top_row_steps -= in_top_row;
    pass_samples_down(wavefront, job, in_top_row);
    struct part_state states[PARTS];
    FOR_EACH_PART (part) {
        struct part_state *state = &states[part];
        state->active = is_equal(load_lanes(regions + part * LANES), splat(REGION_SAMPLE));
        state->median = median_of(&wavefront->near[part]);
        state->sample = decoding ? state->median : load_lanes(samples + part * LANES);
        state->candidate = splat(CANDIDATE_HASHED);
    }
    if (!code_skip_flag(wavefront, states, decoding)) {
        /* The input's slack covers only one round. run_plane reports an overrun. */
        if (code_candidates(wavefront, job, states, decoding) &&
            !(decoding && UNLIKELY(lane_reader_overrun(&wavefront->reader))))
            code_residuals(wavefront, job, states, decoding);
        update_hash_table(job->hash_table, states, wavefront->near);
    }
    FOR_EACH_PART (part) {
        struct neighbours *near = &wavefront->near[part];
        lanes margin = blend(is_equal(load_lanes(regions + part * LANES), splat(REGION_LEFT)),
                             near->ne, near->w);
        lanes sample = blend(states[part].active, states[part].sample, margin);
        if (decoding)
            store_lanes(samples + part * LANES, sample);
        advance(near, sample, states[part].candidate);
    }
}

/* Returns whether the stream was valid; in encoding, true. */
ALWAYS_INLINE bool run_plane(struct recall_job *shared, struct cursor in, bool decoding)
{
    static const struct tile all_samples;  /* REGION_SAMPLE is 0 */
    const struct recall_job job = *shared; /* a copy, which stores cannot alias */
    struct wavefront wavefront = {
        .coder = job.coder,
        .maxval = splat((int)job.plane->maxval),
        .top_row_steps = job.grid.period,
        .line_slot = job.line_buffer,
        .line_end = job.line_buffer + line_buffer_steps(&job.grid) * RECALL_LINE_FIELDS,
    };
    assert(job.grid.steps % TILE_STEPS == 0 && job.line_buffer && job.hash_table);
    assert(decoding || (job.steps && job.rounds));
    if (decoding)
        lane_reader_start(&wavefront.reader, in);
    struct tile samples, edge_regions;
    for (size_t start = 0; start < job.grid.steps; start += TILE_STEPS) {
        struct position first = position_at(&job.grid, start);
        bool interior = tile_is_interior(&job.grid, first);
        if (!interior)
            find_regions(&edge_regions, &shared->grid, first);
        if (!decoding)
            load_tile(&samples, job.plane, &shared->grid, first);
        for (size_t step = 0; step < TILE_STEPS; step++) {
            if (decoding && UNLIKELY(lane_reader_overrun(&wavefront.reader)))
                return false;
            run_step(&wavefront, &job, samples.at[step],
                     interior ? all_samples.at[0] : edge_regions.at[step], decoding);
        }
        if (decoding)
            store_tile(&samples, job.plane, &shared->grid, first);
    }
    assert(wavefront.rounds <= RECALL_ROUNDS * job.grid.steps);
    shared->coder = wavefront.coder;
    shared->round_count = wavefront.rounds;
    return !decoding || lane_reader_finished(&wavefront.reader);
}

static void model(struct recall_job *job)
{
    run_plane(job, (struct cursor){0}, false);
    for (size_t i = 0; i < job->round_count; i++)
        rans_count(job->tables[job->rounds[i]], job->steps[i].tokens, STEP_LANES);
}

static uint8_t *write_rounds(const struct recall_job *job, uint8_t *end)
{
    struct lane_writer writer;
    lane_writer_start(&writer, end);
    for (size_t i = job->round_count; i-- > 0;) {
        const struct wave_step *step = &job->steps[i];
        struct lanes32 entries[PARTS];
        rans_look_up_tokens(entries, job->tables[job->rounds[i]], step->tokens);
        if (job->rounds[i] == ROUND_CANDIDATES)
            rans_push_small_step(&writer, entries);
        else
            rans_push_step(&writer, entries, step->values);
    }
    return lane_writer_finish(&writer);
}

static bool decode(struct recall_job *job, struct cursor in)
{
    return in.left >= CODER_STATES_BYTES && run_plane(job, in, true);
}

DEFINE_KERNELS(recall_kernels) = {model, write_rounds, decode};
