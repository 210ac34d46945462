/*
 * The recall method's model. A hash table remembers what last followed a sample's eleven nearest
 * neighbours, all taken relative to N. A step is coded in up to three rounds:
 *
 * 1. One adaptive bit: does every lane equal its median prediction? Blank areas end here.
 * 2. For each lane, which of a few guesses is right.
 * 3. For the lanes where none is, the sample's rank from the prediction.
 */
#include "entropy/lane_rans.h"
#include "methods/wave/model.h"
#include "methods/wave/recall.h"
#include "methods/wave/transpose.h"

enum guess {
    BY_MEMORY,
    BY_MEDIAN,
    BY_MIRROR,
    BY_NE,
    BY_W,
    BY_N,
    BY_SLOPE,
    GUESSES,
    NO_GUESS = GUESSES
};

/* The high half of a memory is more bits of the hash, above how often in a row it was right. */
enum { HITS_MASK = 3, MAX_HITS = 3 };

struct around {
    lanes w, ww, www, ne, n, nw, nww, nnee, nne, nn, nnw;
    lanes guess_w; /* the enum guess that found W */
};

/* One part of the step in hand. */
struct attempt {
    lane_mask real;
    struct forecast median;
    lanes index, check; /* of its memory */
    lanes trust;        /* 0 if nothing is remembered; else 1 + hits */
    lanes guesses[GUESSES];
    lanes guess, sample;
};

struct front {
    struct around around[PARTS];
    struct lane_reader reader;
    struct binary_coder coder;
    struct counter calm[8];
    unsigned calm_history;
    lanes maxval;
    size_t top_row_steps; /* that are left */
    uint32_t *carry, *end_carry;
    size_t rounds; /* recorded so far */
};

/* As in the wave method; but only samples are handed on. */
ALWAYS_INLINE void inherit(struct front *front, const struct recall_job *job, bool in_top_row)
{
    lanes w[PARTS], n[PARTS], ne[PARTS], nnee[PARTS];
    FOR_EACH_PART (part) {
        w[part] = front->around[part].w;
        n[part] = front->around[part].n;
    }
    shift_lanes(ne, w, front->carry++);
    shift_lanes(nnee, n, front->carry++);
    if (front->carry == front->end_carry)
        front->carry = job->line_buffer;
    if (in_top_row) {
        ne[0] = blend(first_lane(), w[0], ne[0]);
        nnee[0] = blend(first_lane(), n[0], nnee[0]);
    }
    FOR_EACH_PART (part) {
        front->around[part].ne = ne[part];
        front->around[part].nnee = nnee[part];
    }
}

ALWAYS_INLINE void advance(struct around *at, lanes sample, lanes guess)
{
    *at = (struct around){.w = sample,
                          .ww = at->w,
                          .www = at->ww,
                          .n = at->ne,
                          .nw = at->n,
                          .nww = at->nw,
                          .nne = at->nnee,
                          .nn = at->nne,
                          .nnw = at->nn,
                          .guess_w = guess};
}

/* JPEG-LS's predictor: W + N - NW, kept between W and N. */
ALWAYS_INLINE lanes median_of(const struct around *at)
{
    lanes least = min_unsigned(at->w, at->n), most = at->w + at->n - least;
    return least + min_unsigned(subtract_saturated(most, at->nw), most - least);
}

ALWAYS_INLINE lane_mask is_flat(const struct around *at)
{
    return is_equal((at->w ^ at->n) | (at->nw ^ at->n) | (at->ne ^ at->n), splat(0));
}

/* Each hash's multipliers add up to 0, so adding a constant to every sample changes nothing. */
ALWAYS_INLINE void hash_neighbours(struct attempt *attempt, const struct around *at)
{
    static const uint16_t multipliers[2][10] = {
        {0x6a09, 0xbb67, 0x1f83, 0x5be1, 0xcbbb, 0x629b, 0x7f4b, 0x9159, 0x3c6f, 0x9e37},
        {0x152f, 0x6733, 0x8eb4, 0xdb0c, 0x47b5, 0xae5f, 0x510e, 0xcf6c, 0x9b05, 0xf372},
    };
    const lanes others[10] = {at->ww,  at->www, at->nww,  at->nnw, at->nn,
                              at->nne, at->nw,  at->nnee, at->ne,  at->w};
    lanes hashes[2];
    UNROLLED
    for (size_t h = 0; h < 2; h++) {
        uint16_t total = 0;
        hashes[h] = splat(0);
        UNROLLED
        for (size_t i = 0; i < COUNT_OF(others); i++) {
            hashes[h] += others[i] * multipliers[h][i];
            total = (uint16_t)(total + multipliers[h][i]);
        }
        hashes[h] -= at->n * total;
    }
    attempt->index = hashes[0];
    attempt->check = (hashes[1] | (HITS_MASK + 1)) & (uint16_t)~HITS_MASK;
}

ALWAYS_INLINE void make_guesses(struct attempt *attempt, const struct around *at,
                                const uint32_t *memories)
{
    hash_neighbours(attempt, at);
    struct lanes32 memory = gather(memories, attempt->index);
    lanes hits = memory.high ^ attempt->check, median = attempt->median.value;
    lane_mask known = is_less(hits, splat(HITS_MASK + 1));
    attempt->trust = blend(known, hits + 1, splat(0));

    lanes *guesses = attempt->guesses;
    guesses[BY_MEMORY] = blend(known, at->n + memory.low, median);
    guesses[BY_MEDIAN] = median;
    guesses[BY_MIRROR] = at->w + at->n - median;
    guesses[BY_NE] = at->ne;
    guesses[BY_W] = at->w;
    guesses[BY_N] = at->n;
    guesses[BY_SLOPE] = at->w + at->n - at->nw;
}

ALWAYS_INLINE lanes if_equal(lanes a, lanes b, int value)
{
    return blend(is_equal(a, b), splat(value), splat(0));
}

/* Without a memory, which neighbours are alike; with one, its trust and what it agrees with. */
ALWAYS_INLINE lanes guess_context(const struct attempt *attempt, const struct around *at)
{
    lanes pattern = if_equal(at->w, at->nw, 1) | if_equal(at->n, at->nw, 2) |
                    if_equal(at->n, at->ne, 4) | if_equal(at->w, at->ww, 8) |
                    if_equal(at->n, at->nn, 16);
    lanes remembered = attempt->guesses[BY_MEMORY];
    lane_mask usual = is_equal(remembered, attempt->median.value);
    lanes setting = blend(is_equal(remembered, attempt->guesses[BY_MIRROR]), splat(3), splat(5));
    setting = blend(usual, splat(1), setting) + min_unsigned(at->guess_w, splat(1));
    setting = blend(usual & is_flat(at), splat(0), setting);
    return blend(is_equal(attempt->trust, splat(0)), pattern,
                 32 - 7 + attempt->trust * 7 + setting);
}

ALWAYS_INLINE lanes rank_context(const struct attempt *attempt, const struct around *at)
{
    lanes activity =
        add_saturated(add_saturated(distance(at->w, at->nw), distance(at->n, at->nw)),
                      add_saturated(distance(at->n, at->ne),
                                    average(distance(at->w, at->ww), distance(at->n, at->nn))));
    lanes level = min_unsigned(half_octaves(activity), splat(20));
    lane_mask level_with_ne = is_equal(at->ne, attempt->median.value);
    return blend(level_with_ne, level + 21, blend(is_equal(at->w, at->n), level + 42, level));
}

/* In encoding, records the values for the backward pass. In decoding, reads them. */
ALWAYS_INLINE void code_round(struct front *front, const struct recall_job *job,
                              enum recall_round round, const lanes *contexts, lanes *values,
                              bool decoding)
{
    if (decoding) {
        if (round == ROUND_CANDIDATES)
            rans_pop_small_step(&front->reader, job->tables[round], contexts, values);
        else
            rans_pop_step(&front->reader, job->tables[round], contexts, values);
        return;
    }
    struct wave_step *step = &job->steps[front->rounds];
    job->rounds[front->rounds++] = (uint8_t)round;
    FOR_EACH_PART (part) {
        store_lanes(step->values + part * LANES, values[part]);
        store_lanes(step->tokens + part * LANES, rans_token(values[part], contexts[part]));
    }
}

/* Returns whether any lane is left without a sample. */
ALWAYS_INLINE bool code_guesses(struct front *front, const struct recall_job *job,
                                struct attempt *attempts, bool decoding)
{
    lanes contexts[PARTS], guesses[PARTS];
    FOR_EACH_PART (part) {
        struct attempt *attempt = &attempts[part];
        make_guesses(attempt, &front->around[part], job->hash_table);
        contexts[part] =
            blend(attempt->real, guess_context(attempt, &front->around[part]), splat(RANS_IDLE));
        guesses[part] = splat(NO_GUESS);
        UNROLLED
        for (int guess = GUESSES - 1; guess >= 0; guess--)
            if (!decoding)
                guesses[part] = blend(is_equal(attempt->sample, attempt->guesses[guess]),
                                      splat(guess), guesses[part]);
        guesses[part] = blend(attempt->real, guesses[part], splat(0));
    }
    code_round(front, job, ROUND_CANDIDATES, contexts, guesses, decoding);
    bool missed = false;
    FOR_EACH_PART (part) {
        struct attempt *attempt = &attempts[part];
        attempt->guess = guesses[part];
        UNROLLED
        for (int guess = 0; guess < GUESSES; guess++)
            if (decoding)
                attempt->sample = blend(is_equal(guesses[part], splat(guess)),
                                        attempt->guesses[guess], attempt->sample);
        missed |= any_lane(is_equal(guesses[part], splat(NO_GUESS)));
    }
    return missed;
}

ALWAYS_INLINE void code_ranks(struct front *front, const struct recall_job *job,
                              struct attempt *attempts, bool decoding)
{
    lanes contexts[PARTS], ranks[PARTS];
    FOR_EACH_PART (part) {
        struct attempt *attempt = &attempts[part];
        lane_mask missed = is_equal(attempt->guess, splat(NO_GUESS));
        attempt->median.fraction =
            blend(is_less(front->around[part].ne, attempt->median.value), splat(-1), splat(0));
        contexts[part] =
            blend(missed, rank_context(attempt, &front->around[part]), splat(RANS_IDLE));
        ranks[part] =
            blend(missed, rank_of(attempt->sample, &attempt->median, front->maxval), splat(0));
    }
    code_round(front, job, ROUND_RESIDUALS, contexts, ranks, decoding);
    FOR_EACH_PART (part) {
        struct attempt *attempt = &attempts[part];
        if (decoding)
            attempt->sample =
                blend(is_equal(attempt->guess, splat(NO_GUESS)),
                      sample_of(ranks[part], &attempt->median, front->maxval), attempt->sample);
    }
}

/*
 * A memory that has proved itself survives one miss. Lanes write in order, so the last one wins;
 * idle lanes erase the last memory, which spares a branch.
 */
ALWAYS_INLINE void remember(uint32_t *table, const struct attempt *attempts,
                            const struct around *around)
{
    uint16_t indexes[STEP_LANES], values[STEP_LANES], checks[STEP_LANES];
    FOR_EACH_PART (part) {
        const struct attempt *attempt = &attempts[part];
        lanes old = attempt->guesses[BY_MEMORY];
        lanes hits = blend(is_equal(old, attempt->sample),
                           min_unsigned(attempt->trust, splat(MAX_HITS)), splat(0));
        lanes value = blend(is_less(splat(1), attempt->trust), old, attempt->sample);
        store_lanes(indexes + part * LANES,
                    blend(attempt->real, attempt->index, splat(RECALL_HASH_ENTRIES - 1)));
        store_lanes(values + part * LANES, value - around[part].n);
        store_lanes(checks + part * LANES, blend(attempt->real, attempt->check | hits, splat(0)));
    }
    uint32_t memories[STEP_LANES];
    for (size_t lane = 0; lane < STEP_LANES; lane++)
        memories[lane] = (uint32_t)checks[lane] << 16 | values[lane];
    keep_in_memory(indexes);
    keep_in_memory(memories);
    UNROLLED
    for (size_t lane = 0; lane < STEP_LANES; lane++)
        table[indexes[lane]] = memories[lane];
}

ALWAYS_INLINE bool code_calm(struct front *front, const struct attempt *attempts, bool decoding)
{
    bool calm = true, flat = true;
    FOR_EACH_PART (part) {
        calm &= !any_lane(attempts[part].real &
                          ~is_equal(attempts[part].sample, attempts[part].median.value));
        flat &= !any_lane(attempts[part].real & ~is_flat(&front->around[part]));
    }
    calm =
        code_counted(&front->coder, &front->calm[2 * front->calm_history + flat], calm, decoding);
    front->calm_history = (2 * front->calm_history + calm) % 4;
    return calm;
}

ALWAYS_INLINE void run_step(struct front *front, const struct recall_job *job, uint16_t *samples,
                            const uint16_t *places, bool decoding)
{
    bool in_top_row = front->top_row_steps > 0;
    front->top_row_steps -= in_top_row;
    inherit(front, job, in_top_row);
    struct attempt attempts[PARTS];
    FOR_EACH_PART (part) {
        struct attempt *attempt = &attempts[part];
        attempt->real = is_equal(load_lanes(places + part * LANES), splat(PLACE_SAMPLE));
        attempt->median.value = median_of(&front->around[part]);
        attempt->sample = decoding ? attempt->median.value : load_lanes(samples + part * LANES);
        attempt->guess = splat(BY_MEMORY);
    }
    if (!code_calm(front, attempts, decoding)) {
        if (code_guesses(front, job, attempts, decoding))
            code_ranks(front, job, attempts, decoding);
        remember(job->hash_table, attempts, front->around);
    }
    FOR_EACH_PART (part) {
        struct around *at = &front->around[part];
        lanes margin =
            blend(is_equal(load_lanes(places + part * LANES), splat(PLACE_LEFT)), at->ne, at->w);
        lanes sample = blend(attempts[part].real, attempts[part].sample, margin);
        if (decoding)
            store_lanes(samples + part * LANES, sample);
        advance(at, sample, attempts[part].guess);
    }
}

ALWAYS_INLINE bool run_plane(struct recall_job *shared, struct cursor in, bool decoding)
{
    static const struct tile all_samples;
    const struct recall_job job = *shared; /* a copy, which stores cannot alias */
    struct front front = {
        .coder = job.coder,
        .maxval = splat((int)job.plane->maxval),
        .top_row_steps = job.grid.period,
        .carry = job.line_buffer,
        .end_carry = job.line_buffer + (job.grid.period - SKEW * BAND_ROWS) * RECALL_LINE_FIELDS,
    };
    if (decoding)
        lane_reader_start(&front.reader, in);
    struct tile samples, edge_places;
    for (size_t start = 0; start < job.grid.steps; start += TILE_STEPS) {
        struct position first = position_at(&job.grid, start);
        bool inside = tile_is_inside(&job.grid, first);
        if (!inside)
            find_places(&edge_places, &shared->grid, first);
        if (!decoding)
            load_tile(&samples, job.plane, &shared->grid, first);
        for (size_t step = 0; step < TILE_STEPS; step++) {
            if (decoding && UNLIKELY(lanes_overrun(&front.reader)))
                return false;
            run_step(&front, &job, samples.at[step],
                     inside ? all_samples.at[0] : edge_places.at[step], decoding);
        }
        if (decoding)
            store_tile(&samples, job.plane, &shared->grid, first);
    }
    shared->coder = front.coder;
    shared->round_count = front.rounds;
    return !decoding || lane_reader_finished(&front.reader);
}

static void model(struct recall_job *job)
{
    run_plane(job, (struct cursor){0}, false);
    for (size_t i = 0; i < job->round_count; i++)
        rans_count_step(job->tables[job->rounds[i]], job->steps[i].tokens);
}

static uint8_t *write_rounds(const struct recall_job *job, uint8_t *end)
{
    struct lane_writer writer;
    lane_writer_start(&writer, end);
    for (size_t i = job->round_count; i-- > 0;) {
        const struct wave_step *step = &job->steps[i];
        if (job->rounds[i] == ROUND_CANDIDATES)
            rans_push_small_step(&writer, job->tables[ROUND_CANDIDATES], step->tokens);
        else
            rans_push_step(&writer, job->tables[ROUND_RESIDUALS], step->values, step->tokens);
    }
    return lane_writer_finish(&writer);
}

static bool decode(struct recall_job *job, struct cursor in)
{
    return in.left >= LANE_STATES_BYTES && run_plane(job, in, true);
}

DEFINE_KERNELS(recall_kernels) = {model, write_rounds, decode};
