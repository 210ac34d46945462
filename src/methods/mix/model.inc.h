/*
 * All that the mix method learns, and where in the plane it is.
 *
 * Code to be included by mix_kernels.c alone.
 */
#ifndef LLIM_METHODS_MIX_MODEL_INC_H
#define LLIM_METHODS_MIX_MODEL_INC_H

#include "core/hash.h"
#include "core/plane.h"
#include "methods/mix/followers.inc.h"
#include "methods/mix/predictors.inc.h"

/* Tuned, and fixed by the format: the sizes of the hash tables. */
enum { MIN_TABLE_BITS = 12, MAX_TABLE_BITS = 18, FEWER_PLACE_BITS = 4 };

/*
 * Followers are asked of a candidate, which is the first to be tried or not and a lane's first
 * follower or not; or of one of a sample's bits.
 */
enum { SAMPLE_BITS = 8, CANDIDATE_CASES = 4, FOLLOWER_CASES = CANDIDATE_CASES + SAMPLE_BITS };

enum { COST_CLASSES = 16, SURPRISE_CLASSES = 8, SCALE_CLASSES = 16 };
enum { MAX_RULED_OUT = 4 };

/* The kinds of decision whose contexts share a table. Below these are a bisection's nodes. */
enum { KIND_CANDIDATE = 1 << SAMPLE_BITS, KIND_BLANK = KIND_CANDIDATE + MAX_RULED_OUT };

enum { COLUMN_MARGIN = 2 }; /* on each side of the arrays that have an item for each column */

struct tables {
    struct mixer blank_mixer, candidate_mixer, bisection_mixer;
    /* What the followers' counts of the two answers have turned out to mean. */
    bit_counts follower_counts[FOLLOWER_CASES * GROUP * COUNT_CLASSES * COUNT_CLASSES];
    bit_counts shortcuts[COST_CLASSES][SURPRISE_CLASSES][4]; /* see shortcut_counts */
    struct counter same_row[2];                              /* by the last row's bit */
};

struct model {
    struct binary_coder coder;
    struct tables *tables;
    unsigned table_bits;
    bit_counts *context_counts;
    struct follower_list *follower_lists;
    struct places *places;

    uint8_t *samples; /* those coded so far, with zeros before and after them */
    ptrdiff_t width, x, y;
    unsigned depth;

    /* By column: of this row before `x`, and of the row above from there on. */
    struct distances *distances;
    group *errors;
    uint8_t *surprises;
};

ALWAYS_INLINE uint8_t *here_in(const struct model *model)
{
    return model->samples + model->y * model->width + model->x;
}

/* Points each lane at the counts for its context. */
ALWAYS_INLINE void look_up_contexts(const struct model *model, struct counted *counted,
                                    const uint64_t contexts[GROUP], uint64_t kind, group *logits)
{
    int32_t indexes[GROUP];
    FOR_EACH_LANE (i)
        indexes[i] = (int32_t)hash_to_bits(contexts[i] + (kind * GROUP + i) * HASH_PRIME_2,
                                           model->table_bits);
    FOR_EACH_PART (p)
        counted->indexes.part[p] = part_of(indexes, p);
    look_up_counts(counted, model->context_counts, logits);
}

ALWAYS_INLINE unsigned half_octaves(uint64_t value)
{
    return bit_width(value * value);
}

/* `low` is below 2^16. */
ALWAYS_INLINE uint64_t pair(uint64_t high, unsigned low)
{
    return high << 16 | low;
}

/* The first condition is the lowest bit. */
ALWAYS_INLINE unsigned pack_flags(const bool *flags, size_t count)
{
    unsigned packed = 0;
    UNROLLED
    for (size_t i = 0; i < count; i++)
        packed |= (unsigned)flags[i] << i;
    return packed;
}

#define FLAGS(...) pack_flags((const bool[]){__VA_ARGS__}, sizeof((const bool[]){__VA_ARGS__}))

#endif
