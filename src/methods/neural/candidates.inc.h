/*
 * Values that a sample may equal exactly, as it does in screenshots, drawings and masks. Three come
 * from hash tables of what last followed the same neighbours. The fourth is a match model, as in
 * LZ77 but in two dimensions: what stands at the same place in an earlier patch that has agreed so
 * far.
 *
 * Code to be included by neural_kernels.c alone.
 */
#ifndef LLIM_METHODS_NEURAL_CANDIDATES_INC_H
#define LLIM_METHODS_NEURAL_CANDIDATES_INC_H

#include "methods/neural/wavefront.inc.h"

/* The last hash table takes its neighbours, and holds its value, as differences from N. */
enum {
    HASH_TABLES = 3,
    RELATIVE_CANDIDATE = HASH_TABLES - 1,
    MATCH_CANDIDATE = HASH_TABLES,
    CANDIDATES
};

/* Tuned. */
enum {
    HASH_BITS = 16,
    MATCH_HASH_BITS = 17,
    MAX_MATCH_LENGTH = 255,
    MATCH_MISS_DIVISOR = 8,     /* of its length */
    HASH_MISS_DIVISOR = 4,      /* of an entry's confidence */
    MAX_REPLACED_CONFIDENCE = 2 /* above this, an entry keeps its value after a miss */
};

/* A tag is more bits of the hash. It shares 16 bits with a count of hits, or 32 with a column. */
enum {
    TAG_BITS = 12,
    TAG_MASK = (1 << TAG_BITS) - 1,
    HITS_BITS = 16 - TAG_BITS,
    MAX_HITS = (1 << HITS_BITS) - 1
};

_Static_assert(LLIM_MAX_WIDTH <= 1 << (32 - TAG_BITS), "a column fits above a tag");

/* A prime near 2^32 over the golden ratio; and a shift that brings high bits down to the tag. */
#define HASH_MULTIPLIER 0x9e3779b1U
enum { HASH_FOLD_SHIFT = 15 };

/* An entry of a hash table is a value, above a tag, above a count of hits. */
enum { VALUE_SHIFT = TAG_BITS + HITS_BITS };

/* Where a neighbourhood was last seen. */
struct match_entry {
    int32_t tagged_x; /* the column, above a tag */
    int32_t y;
};

struct match {
    int32_t right, down;
    int32_t length; /* grows with each sample that it gets right */
};

struct matches {
    int_batch right, down, length;
};

struct candidates {
    int_batch slots[CANDIDATES], tags[CANDIDATES];
    int_batch values[CANDIDATES], confidence[CANDIDATES]; /* -1 and 0 for none */
    struct matches matches;
    struct match *last_row; /* the last lane's, by column */
    uint32_t hash_tables[HASH_TABLES][1 << HASH_BITS];
    struct match_entry match_table[1 << MATCH_HASH_BITS];
};

ALWAYS_INLINE ints origin_of(const struct wavefront *wavefront, size_t which, size_t p)
{
    return which == RELATIVE_CANDIDATE ? to_ints(wavefront->values[N].part[p]) : (ints){0};
}

/* Call well before find_candidates, so that the tables' lines arrive meanwhile. */
NEVER_INLINE void hash_neighbours(struct candidates *candidates, const struct wavefront *wavefront)
{
    /* How many neighbours each candidate hashes. Tuned. */
    static const size_t counts[CANDIDATES] = {2, 4, 10, 15};
    FOR_EACH_PART (p) {
        UNROLLED
        for (size_t which = 0; which < CANDIDATES; which++) {
            const ints origin = origin_of(wavefront, which, p);
            uints hash = {0};
            UNROLLED
            for (size_t k = 0; k < counts[which]; k++) {
                hash = (hash + (uints)(to_ints(wavefront->values[k].part[p]) - origin + 1)) *
                       HASH_MULTIPLIER;
                hash ^= hash >> HASH_FOLD_SHIFT;
            }
            candidates->slots[which].part[p] =
                (ints)(hash >> (32 - (which == MATCH_CANDIDATE ? MATCH_HASH_BITS : HASH_BITS)));
            /* Never 0, which is an entry that has not been used. */
            candidates->tags[which].part[p] = ((ints)hash & TAG_MASK) | 1;
        }
    }
    /* The likeliest misses go first. */
    FOR_EACH_LANE (i)
        __builtin_prefetch(&candidates->match_table[candidates->slots[MATCH_CANDIDATE].lane[i]]);
    for (size_t which = HASH_TABLES; which-- > 0;) {
        UNROLLED_BY_8
        FOR_EACH_LANE (i)
            __builtin_prefetch(&candidates->hash_tables[which][candidates->slots[which].lane[i]]);
    }
}

ALWAYS_INLINE void look_up_value(struct candidates *candidates, const struct wavefront *wavefront,
                                 size_t which, size_t p)
{
    uints entry = {0};
    FOR_EACH_LANE_OF_PART (i)
        entry[i] = candidates->hash_tables[which][candidates->slots[which].lane[p * FLOATS + i]];
    const ints found = (ints)(entry >> HITS_BITS & TAG_MASK) == candidates->tags[which].part[p];
    candidates->values[which].part[p] =
        (((ints)(entry >> VALUE_SHIFT) + origin_of(wavefront, which, p)) & UINT16_MAX) | ~found;
    candidates->confidence[which].part[p] = ((ints)(entry & MAX_HITS) + 1) & found;
}

/*
 * A lane without a match takes one from the table. It may lead only to a sample of an earlier step.
 */
ALWAYS_INLINE void follow_match(struct candidates *candidates, const struct wavefront *wavefront,
                                size_t p)
{
    ints tagged_x = {0}, seen_y = {0};
    FOR_EACH_LANE_OF_PART (i) {
        const struct match_entry *entry =
            &candidates->match_table[candidates->slots[MATCH_CANDIDATE].lane[p * FLOATS + i]];
        tagged_x[i] = entry->tagged_x;
        seen_y[i] = entry->y;
    }
    struct matches *matches = &candidates->matches;
    ints x = wavefront->x.part[p], y = wavefront->y.part[p];
    const ints takes = ((tagged_x & TAG_MASK) == candidates->tags[MATCH_CANDIDATE].part[p]) &
                       (matches->length.part[p] == 0);
    matches->right.part[p] =
        blend_ints(takes, (ints)((uints)tagged_x >> TAG_BITS) - x, matches->right.part[p]);
    matches->down.part[p] = blend_ints(takes, seen_y - y, matches->down.part[p]);
    matches->length.part[p] |= takes & 1;
    x += matches->right.part[p];
    y += matches->down.part[p];
    const ints inside = (x >= 0) & (x < wavefront->width) & (y >= 0) & (y < wavefront->height);
    const ints known = inside & (STEP_OF(wavefront, x & inside, y & inside) < wavefront->step);
    candidates->values[MATCH_CANDIDATE].part[p] =
        samples_in(wavefront->plane, x & known, y & known) | ~known;
    candidates->confidence[MATCH_CANDIDATE].part[p] = (matches->length.part[p] + 1) & known;
}

/* What a lane that is not active finds makes no difference. */
NEVER_INLINE void find_candidates(struct candidates *candidates, const struct wavefront *wavefront)
{
    FOR_EACH_PART (p) {
        UNROLLED
        for (size_t which = 0; which < HASH_TABLES; which++)
            look_up_value(candidates, wavefront, which, p);
        follow_match(candidates, wavefront, p);
    }
}

/* A value that has often been right survives one miss. */
ALWAYS_INLINE ints new_hash_entry(const struct candidates *candidates,
                                  const struct wavefront *wavefront, size_t which, size_t p)
{
    const ints sample = wavefront->samples.part[p], candidate = candidates->values[which].part[p],
               confidence = candidates->confidence[which].part[p];
    const ints hits = blend_ints(candidate == sample, min_ints(confidence, MAX_HITS),
                                 confidence / HASH_MISS_DIVISOR);
    const ints value = blend_ints(confidence > MAX_REPLACED_CONFIDENCE, candidate, sample);
    return (ints)((uints)(value - origin_of(wavefront, which, p)) << VALUE_SHIFT) |
           candidates->tags[which].part[p] << HITS_BITS | hits;
}

static void update_tables(struct candidates *candidates, const struct wavefront *wavefront)
{
    int_batch entries[CANDIDATES];
    FOR_EACH_PART (p) {
        UNROLLED
        for (size_t which = 0; which < HASH_TABLES; which++)
            entries[which].part[p] = new_hash_entry(candidates, wavefront, which, p);
        entries[MATCH_CANDIDATE].part[p] = (ints)((uints)wavefront->x.part[p] << TAG_BITS) |
                                           candidates->tags[MATCH_CANDIDATE].part[p];
    }
    FOR_EACH_LANE (i) {
        if (!wavefront->active.lane[i])
            continue;
        UNROLLED
        for (size_t which = 0; which < HASH_TABLES; which++)
            candidates->hash_tables[which][candidates->slots[which].lane[i]] =
                (uint32_t)entries[which].lane[i];
        candidates->match_table[candidates->slots[MATCH_CANDIDATE].lane[i]] =
            (struct match_entry){entries[MATCH_CANDIDATE].lane[i], wavefront->y.lane[i]};
    }
}

/* A sample that equals W or N does not lengthen a match, since any flat patch would give it. */
ALWAYS_INLINE ints new_match_length(const struct candidates *candidates,
                                    const struct wavefront *wavefront, size_t p)
{
    const ints sample = wavefront->samples.part[p], length = candidates->matches.length.part[p];
    const ints informative = (to_floats(sample) != wavefront->values[W].part[p]) &
                             (to_floats(sample) != wavefront->values[N].part[p]);
    return blend_ints(candidates->values[MATCH_CANDIDATE].part[p] == sample,
                      min_ints(length + (informative & 1), MAX_MATCH_LENGTH),
                      length / MATCH_MISS_DIVISOR);
}

/* Each lane goes on with the longer of its own match and that of the lane above. */
static void update_matches(struct candidates *candidates, const struct wavefront *wavefront)
{
    const int32_t next = wavefront->x.lane[0] + 1;
    const struct match first = candidates->last_row[next < wavefront->width ? next : 0];
    struct matches *matches = &candidates->matches;
    ints right = (ints){0} + first.right, down = (ints){0} + first.down,
         length = (ints){0} + first.length;
    FOR_EACH_PART (p) {
        const ints active = wavefront->active.part[p];
        const ints own_right = matches->right.part[p] & active,
                   own_down = matches->down.part[p] & active,
                   own_length = new_match_length(candidates, wavefront, p) & active;
        const ints above_length = shift_in_ints(length, own_length),
                   longer = above_length > own_length;
        matches->right.part[p] = blend_ints(longer, shift_in_ints(right, own_right), own_right);
        matches->down.part[p] = blend_ints(longer, shift_in_ints(down, own_down), own_down);
        matches->length.part[p] = blend_ints(longer, above_length, own_length);
        right = own_right;
        down = own_down;
        length = own_length;
    }
    if (wavefront->active.lane[BATCH - 1])
        candidates->last_row[wavefront->x.lane[BATCH - 1]] =
            (struct match){right[FLOATS - 1], down[FLOATS - 1], length[FLOATS - 1]};
}

NEVER_INLINE void update_candidates(struct candidates *candidates,
                                    const struct wavefront *wavefront)
{
    update_tables(candidates, wavefront);
    update_matches(candidates, wavefront);
}

#endif
