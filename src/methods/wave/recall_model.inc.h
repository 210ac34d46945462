/*
 * The recall method's model: its hash table, candidates and contexts. recall.c has the outline.
 * Every constant here is fixed by the format.
 *
 * Code to be included by recall_kernels.c alone.
 */
#ifndef LLIM_METHODS_WAVE_RECALL_MODEL_INC_H
#define LLIM_METHODS_WAVE_RECALL_MODEL_INC_H

#include "methods/wave/recall.h"
#include "methods/wave/residual.h"

/* In the order in which the encoder tries them. Tuned. */
enum candidate {
    CANDIDATE_HASHED, /* from the hash table; without an entry, the median */
    CANDIDATE_MEDIAN,
    CANDIDATE_MIRROR, /* W + N - median: the other of W and N, if the median is one */
    CANDIDATE_NE,
    CANDIDATE_W,
    CANDIDATE_N,
    CANDIDATE_PLANAR, /* W + N - NW */
    CANDIDATES,
    NO_CANDIDATE = CANDIDATES
};

_Static_assert(NO_CANDIDATE < 1 << RANS_LEADING_BITS, "a candidate's number has no raw bits");

/*
 * The low half of a hash entry is a sample less its N. The high half is a second hash, as a check,
 * above two bits that count how often in a row the entry was right.
 */
enum { HITS_MASK = 3, MAX_HITS = HITS_MASK };

enum { HASHED_NEIGHBOURS = 10 }; /* besides N */

struct neighbours {
    lanes w, ww, www, ne, n, nw, nww, nnee, nne, nn, nnw;
    lanes candidate_w; /* the enum candidate that found W */
};

/* One part of the step in hand. */
struct part_state {
    lane_mask active; /* the lanes that are on a sample */
    lanes median;
    lanes index, check; /* of its hash entry */
    lanes confidence;   /* 0 if the entry does not match; else 1 + hits */
    lanes candidates[CANDIDATES];
    lanes candidate, sample;
};

/* JPEG-LS's predictor: W + N - NW, kept between W and N. */
ALWAYS_INLINE lanes median_of(const struct neighbours *near)
{
    lanes min = min_unsigned(near->w, near->n), max = near->w + near->n - min;
    return min + min_unsigned(subtract_saturated(max, near->nw), max - min);
}

ALWAYS_INLINE lane_mask is_flat(const struct neighbours *near)
{
    return is_equal((near->w ^ near->n) | (near->nw ^ near->n) | (near->ne ^ near->n), splat(0));
}

/*
 * Two linear hashes of the neighbours less N. N's multiplier is minus the sum of the others, which
 * saves subtracting it from each.
 */
ALWAYS_INLINE void hash_neighbours(struct part_state *state, const struct neighbours *near)
{
    /* Arbitrary, and fixed by the format. The index's are odd, so no neighbour's bit is lost. */
    static const uint16_t multipliers[2][HASHED_NEIGHBOURS] = {
        {0x6a09, 0xbb67, 0x1f83, 0x5be1, 0xcbbb, 0x629b, 0x7f4b, 0x9159, 0x3c6f, 0x9e37},
        {0x152f, 0x6733, 0x8eb4, 0xdb0c, 0x47b5, 0xae5f, 0x510e, 0xcf6c, 0x9b05, 0xf372},
    };
    const lanes others[HASHED_NEIGHBOURS] = {near->ww,  near->www, near->nww,  near->nnw, near->nn,
                                             near->nne, near->nw,  near->nnee, near->ne,  near->w};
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
        hashes[h] -= near->n * total;
    }
    state->index = hashes[0];
    /* One bit is set, so that an empty entry never matches. */
    state->check = (hashes[1] | (HITS_MASK + 1)) & (uint16_t)~HITS_MASK;
}

ALWAYS_INLINE void find_candidates(struct part_state *state, const struct neighbours *near,
                                   const uint32_t *hash_table)
{
    hash_neighbours(state, near);
    struct lanes32 entry = gather(hash_table, state->index);
    lanes hits = entry.high ^ state->check, median = state->median;
    lane_mask found = is_less(hits, splat(HITS_MASK + 1));
    state->confidence = blend(found, hits + 1, splat(0));

    lanes *candidates = state->candidates;
    candidates[CANDIDATE_HASHED] = blend(found, near->n + entry.low, median);
    candidates[CANDIDATE_MEDIAN] = median;
    candidates[CANDIDATE_MIRROR] = near->w + near->n - median;
    candidates[CANDIDATE_NE] = near->ne;
    candidates[CANDIDATE_W] = near->w;
    candidates[CANDIDATE_N] = near->n;
    candidates[CANDIDATE_PLANAR] = near->w + near->n - near->nw;
}

ALWAYS_INLINE lanes if_equal(lanes a, lanes b, int value)
{
    return blend(is_equal(a, b), splat(value), splat(0));
}

/*
 * What the hashed candidate agrees with. Tuned. Each case but the first has two contexts, by
 * whether the hashed candidate was wrong at W.
 */
enum {
    AGREES_WITH_ALL,
    AGREES_WITH_MEDIAN,
    AGREES_WITH_MIRROR = 3,
    AGREES_WITH_NEITHER = 5,
    AGREEMENTS = 7
};
enum { PATTERNS = 1 << 5 }; /* of five comparisons */

_Static_assert(PATTERNS + (MAX_HITS + 1) * AGREEMENTS <= RANS_IDLE, "the contexts fit");

/*
 * Without a hash entry, which neighbours are equal. With one, its confidence and what it agrees
 * with.
 */
ALWAYS_INLINE lanes candidate_context(const struct part_state *state, const struct neighbours *near)
{
    lanes pattern = if_equal(near->w, near->nw, 1) | if_equal(near->n, near->nw, 2) |
                    if_equal(near->n, near->ne, 4) | if_equal(near->w, near->ww, 8) |
                    if_equal(near->n, near->nn, 16);
    lanes hashed = state->candidates[CANDIDATE_HASHED];
    lane_mask is_median = is_equal(hashed, state->median);
    lanes agreement = blend(is_equal(hashed, state->candidates[CANDIDATE_MIRROR]),
                            splat(AGREES_WITH_MIRROR), splat(AGREES_WITH_NEITHER));
    agreement = blend(is_median, splat(AGREES_WITH_MEDIAN), agreement) +
                min_unsigned(near->candidate_w, splat(1));
    agreement = blend(is_median & is_flat(near), splat(AGREES_WITH_ALL), agreement);
    return blend(is_equal(state->confidence, splat(0)), pattern,
                 PATTERNS - AGREEMENTS + state->confidence * AGREEMENTS + agreement);
}

/* The three sets share the contexts equally. */
enum { RESIDUAL_LEVELS = RANS_IDLE / 3 };

/* The local gradients in half octaves, in three sets: NE is the median, W is N, or neither. */
ALWAYS_INLINE lanes residual_context(const struct part_state *state, const struct neighbours *near)
{
    lanes activity = add_saturated(
        add_saturated(distance(near->w, near->nw), distance(near->n, near->nw)),
        add_saturated(distance(near->n, near->ne),
                      average(distance(near->w, near->ww), distance(near->n, near->nn))));
    lanes level = min_unsigned(half_octaves(activity), splat(RESIDUAL_LEVELS - 1));
    lane_mask ne_is_median = is_equal(near->ne, state->median);
    return blend(ne_is_median, level + RESIDUAL_LEVELS,
                 blend(is_equal(near->w, near->n), level + 2 * RESIDUAL_LEVELS, level));
}

/*
 * An entry that has been right survives one miss. Lanes write in order, so the last one wins; idle
 * lanes erase the last entry, which spares a branch.
 */
ALWAYS_INLINE void update_hash_table(uint32_t *table, const struct part_state *states,
                                     const struct neighbours *near)
{
    uint16_t indexes[STEP_LANES], values[STEP_LANES], checks[STEP_LANES];
    FOR_EACH_PART (part) {
        const struct part_state *state = &states[part];
        lanes old = state->candidates[CANDIDATE_HASHED];
        lanes hits = blend(is_equal(old, state->sample),
                           min_unsigned(state->confidence, splat(MAX_HITS)), splat(0));
        lanes value = blend(is_less(splat(1), state->confidence), old, state->sample);
        store_lanes(indexes + part * LANES,
                    blend(state->active, state->index, splat(RECALL_HASH_ENTRIES - 1)));
        store_lanes(values + part * LANES, value - near[part].n);
        store_lanes(checks + part * LANES, blend(state->active, state->check | hits, splat(0)));
    }
    uint32_t entries[STEP_LANES];
    for (size_t lane = 0; lane < STEP_LANES; lane++)
        entries[lane] = (uint32_t)checks[lane] << 16 | values[lane];
    keep_in_memory(indexes);
    keep_in_memory(entries);
    UNROLLED
    for (size_t lane = 0; lane < STEP_LANES; lane++)
        table[indexes[lane]] = entries[lane];
}

#endif
