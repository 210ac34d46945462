/*
 * How the screen method codes one sample: its hash tables, candidates and residuals. screen.c has
 * the outline. Every constant here is fixed by the format.
 *
 * Code to be included by screen_kernels.c alone.
 */
#ifndef LLIM_METHODS_SCREEN_SCREEN_MODEL_INC_H
#define LLIM_METHODS_SCREEN_SCREEN_MODEL_INC_H

#include "core/hash.h"
#include "methods/screen/screen.h"

#include <stdlib.h>

/* Tuned: the contexts. */
enum {
    MAX_HITS = 3,
    PATTERNS = 1 << 6,  /* of the comparisons in pattern_of */
    ACTIVITIES = 24,    /* half octaves of the local gradients */
    ACTIVITY_GROUP = 4, /* that many share the counters of W and N */
    SIGNS = 3           /* negative, zero and positive */
};

/*
 * A product's high bits are its best mixed. The index is the top of the hash, and the check lies
 * below any index. The fold brings high bits down before the last multiplication.
 */
enum { CHECK_SHIFT = 32, HASH_FOLD_SHIFT = 29 };

/* What followed a neighbourhood last, and how often in a row. */
struct hash_entry {
    uint16_t value;
    uint8_t check; /* more bits of the hash; never 0 once used */
    uint8_t hits;
};

struct residual_model {
    struct counter zero;
    struct counter negative[SIGNS * SIGNS];
    struct number_model size;
};

struct model {
    struct counter same_row[2];               /* by the last row's bit */
    struct counter whole_run[NUMBER_BITS][4]; /* see code_run */
    struct number_model run[NUMBER_BITS];
    /* code_candidates says what these are indexed by. */
    struct counter long_candidate[MAX_HITS + 1][2][4][PATTERNS];
    struct counter short_candidate[MAX_HITS + 1][2][4][PATTERNS];
    struct counter adjacent_candidate[2][ACTIVITIES / ACTIVITY_GROUP][4][PATTERNS];
    struct residual_model residuals[ACTIVITIES];
};

/* Rows hold little-endian 16-bit samples, so that four can be compared or hashed at once. */
struct screen {
    struct binary_coder coder;
    struct model *model;
    struct hash_entry *long_table, *short_table; /* by eleven neighbours, and by four */
    unsigned hash_shift;
    uint8_t *row, *above, *above_2;
    ptrdiff_t width;
};

ALWAYS_INLINE unsigned sample_at(const uint8_t *row, ptrdiff_t x)
{
    return load_le16(row + 2 * x);
}

ALWAYS_INLINE uint64_t load_four(const uint8_t *row, ptrdiff_t x)
{
    return load_le64(row + 2 * x);
}

ALWAYS_INLINE uint64_t splat_four(unsigned value)
{
    return value * UINT64_C(0x0001000100010001);
}

/* ---- Samples that are no candidate ---- */

struct neighbours {
    int w, n, nw, ne, ww, nn;
};

/* JPEG-LS's predictor: W + N - NW, kept between W and N. */
ALWAYS_INLINE int median_of(struct neighbours near)
{
    return MAX(MIN(near.w, near.n), MIN(MAX(near.w, near.n), near.w + near.n - near.nw));
}

/* The width of the square counts half octaves. */
ALWAYS_INLINE size_t activity_of(struct neighbours near)
{
    unsigned sum =
        (unsigned)(abs(near.w - near.nw) + abs(near.n - near.nw) + abs(near.n - near.ne) +
                   (abs(near.w - near.ww) + abs(near.n - near.nn) + 1) / 2);
    return MIN(bit_width((uint64_t)sum * sum), ACTIVITIES - 1);
}

ALWAYS_INLINE size_t sign_of(int value)
{
    return (size_t)(value >= 0) + (size_t)(value > 0);
}

/* Whether it is 0, unless that is ruled out; then its sign, and its magnitude. */
ALWAYS_INLINE unsigned code_residual(struct screen *screen, struct neighbours near, size_t activity,
                                     bool median_excluded, unsigned sample, bool decoding)
{
    struct residual_model *model = &screen->model->residuals[activity];
    int predicted = median_of(near), residual = (int)sample - predicted;
    if (!median_excluded && code_counted(&screen->coder, &model->zero, residual == 0, decoding))
        return (unsigned)predicted;
    size_t sign_context =
        SIGNS * sign_of(near.ne - predicted) + sign_of(near.w + near.n - 2 * predicted);
    bool negative =
        code_counted(&screen->coder, &model->negative[sign_context], residual < 0, decoding);
    int size =
        1 + (int)code_number(&screen->coder, &model->size, (uint32_t)abs(residual) - 1, decoding);
    return (uint16_t)(negative ? predicted - size : predicted + size);
}

/* ---- Candidates ---- */

struct lookup {
    struct hash_entry *entry;
    uint8_t check;
    int value; /* -1 if the entry does not match */
};

ALWAYS_INLINE struct lookup look_up(struct hash_entry *table, uint64_t hash, unsigned shift)
{
    struct lookup found = {table + (hash >> shift), (uint8_t)(hash >> CHECK_SHIFT | 1), -1};
    if (found.entry->check == found.check)
        found.value = found.entry->value;
    return found;
}

ALWAYS_INLINE void update_entry(struct lookup found, unsigned sample)
{
    unsigned hits = found.entry->hits;
    hits = found.value == (int)sample ? MIN(hits + 1, MAX_HITS) : 0;
    *found.entry = (struct hash_entry){(uint16_t)sample, found.check, (uint8_t)hits};
}

ALWAYS_INLINE size_t pattern_of(struct neighbours near)
{
    return (size_t)((near.w == near.nw) | (near.n == near.nw) << 1 | (near.n == near.ne) << 2 |
                    (near.w == near.ww) << 3 | (near.n == near.nn) << 4 | (near.w == near.n) << 5);
}

ALWAYS_INLINE size_t agreement_of(int candidate, struct neighbours near)
{
    return (size_t)((candidate == near.w) | (candidate == near.n) << 1);
}

/* `excluded` is a value that the sample is known not to be, or -1. */
ALWAYS_INLINE unsigned code_candidates(struct screen *screen, struct neighbours near,
                                       struct lookup by_long, struct lookup by_short, int excluded,
                                       unsigned sample, bool decoding)
{
    struct model *model = screen->model;
    struct binary_coder *coder = &screen->coder;
    size_t pattern = pattern_of(near);
    bool tried_long = by_long.value >= 0 && by_long.value != excluded;
    if (tried_long &&
        code_counted(coder,
                     &model->long_candidate[by_long.entry->hits][by_long.value == by_short.value]
                                           [agreement_of(by_long.value, near)][pattern],
                     (int)sample == by_long.value, decoding))
        return (unsigned)by_long.value;
    bool tried_short =
        by_short.value >= 0 && by_short.value != excluded && by_short.value != by_long.value;
    if (tried_short &&
        code_counted(coder,
                     &model->short_candidate[by_short.entry->hits][tried_long]
                                            [agreement_of(by_short.value, near)][pattern],
                     (int)sample == by_short.value, decoding))
        return (unsigned)by_short.value;

    size_t activity = activity_of(near), tried = (size_t)(tried_long | tried_short << 1);
    int predicted = median_of(near);
    bool median_excluded =
        predicted == excluded || predicted == by_long.value || predicted == by_short.value;
    if (pattern != 0) {
        const int adjacent[2] = {near.w, near.n == near.w ? near.ne : near.n};
        UNROLLED
        for (size_t i = 0; i < 2; i++) {
            int candidate = adjacent[i];
            if (candidate == excluded || candidate == by_long.value ||
                candidate == by_short.value || (i == 1 && candidate == near.w))
                continue;
            if (code_counted(
                    coder, &model->adjacent_candidate[i][activity / ACTIVITY_GROUP][tried][pattern],
                    (int)sample == candidate, decoding))
                return (unsigned)candidate;
            median_excluded |= candidate == predicted;
        }
    }
    return code_residual(screen, near, activity, median_excluded, sample, decoding);
}

/* `left_four` is the four samples to the left. */
ALWAYS_INLINE unsigned code_sample(struct screen *screen, ptrdiff_t x, uint64_t left_four,
                                   int excluded, bool decoding)
{
    uint64_t above = load_four(screen->above, x - 1), above_2 = load_four(screen->above_2, x - 1);
    struct neighbours near = {
        .w = (int)(left_four >> 48),
        .ww = (uint16_t)(left_four >> 32),
        .nw = (uint16_t)above,
        .n = (uint16_t)(above >> 16),
        .ne = (uint16_t)(above >> 32),
        .nn = (uint16_t)(above_2 >> 16),
    };
    uint64_t mixed = above * GOLDEN_RATIO_64 + above_2 * HASH_PRIME_2;
    uint64_t long_hash = ((mixed >> HASH_FOLD_SHIFT ^ mixed) + (left_four >> 16)) * HASH_PRIME_3;
    uint64_t short_hash = (above << 16 | (uint64_t)near.w) * GOLDEN_RATIO_64;
    struct lookup by_long = look_up(screen->long_table, long_hash, screen->hash_shift);
    struct lookup by_short = look_up(screen->short_table, short_hash, screen->hash_shift);
    unsigned sample = code_candidates(screen, near, by_long, by_short, excluded,
                                      decoding ? 0 : sample_at(screen->row, x), decoding);
    update_entry(by_long, sample);
    update_entry(by_short, sample);
    if (decoding)
        store_le16(screen->row + 2 * x, (uint16_t)sample);
    return sample;
}

#endif
