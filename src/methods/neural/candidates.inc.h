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

struct hash_entry {
    uint16_t tag; /* above the count of hits */
    uint16_t value;
};

/* Where a neighbourhood was last seen. */
struct match_entry {
    uint32_t tagged_x; /* the column, above a tag */
    int32_t y;
};

struct match {
    int32_t right, down;
    int32_t length; /* grows with each sample that it gets right */
};

struct candidates {
    int_batch hashes[CANDIDATES];
    int_batch values[CANDIDATES], confidence[CANDIDATES]; /* -1 and 0 for none */
    struct match matches[BATCH];
    struct match *last_row; /* the last lane's, by column */
    struct hash_entry hash_tables[HASH_TABLES][1 << HASH_BITS];
    struct match_entry match_table[1 << MATCH_HASH_BITS];
};

static inline struct hash_entry *hash_entry_of(struct candidates *candidates, size_t which,
                                               size_t lane)
{
    return &candidates->hash_tables[which][(uint32_t)candidates->hashes[which].lane[lane] >>
                                           (32 - HASH_BITS)];
}

static inline struct match_entry *match_entry_of(struct candidates *candidates, size_t lane)
{
    return &candidates->match_table[(uint32_t)candidates->hashes[MATCH_CANDIDATE].lane[lane] >>
                                    (32 - MATCH_HASH_BITS)];
}

/* Never 0, which is an entry that has not been used. */
static inline int32_t tag_of(const struct candidates *candidates, size_t which, size_t lane)
{
    return (candidates->hashes[which].lane[lane] & TAG_MASK) | 1;
}

/* Call well before find_candidates, so that the tables' lines arrive meanwhile. */
NEVER_INLINE void hash_neighbours(struct candidates *candidates, const struct wavefront *wavefront)
{
    /* How many neighbours each candidate hashes. Tuned. */
    static const size_t counts[CANDIDATES] = {2, 4, 10, 15};
    UNROLLED
    for (size_t which = 0; which < CANDIDATES; which++) {
        FOR_EACH_PART (p) {
            floats origin = which == RELATIVE_CANDIDATE ? wavefront->values[N].part[p] : splat(0);
            uints hash = {0};
            for (size_t k = 0; k < counts[which]; k++) {
                hash = (hash + (uints)to_ints(wavefront->values[k].part[p] - origin) + 1) *
                       HASH_MULTIPLIER;
                hash ^= hash >> HASH_FOLD_SHIFT;
            }
            candidates->hashes[which].part[p] = (ints)hash;
        }
        FOR_EACH_LANE (i)
            __builtin_prefetch(which == MATCH_CANDIDATE
                                   ? (void *)match_entry_of(candidates, i)
                                   : (void *)hash_entry_of(candidates, which, i));
    }
}

static inline int32_t origin_of(const struct wavefront *wavefront, size_t which, size_t lane)
{
    return which == RELATIVE_CANDIDATE ? (int32_t)wavefront->values[N].lane[lane] : 0;
}

/*
 * A lane without a match takes one from the table. It may lead only to a sample of an earlier step.
 */
ALWAYS_INLINE void follow_match(struct candidates *candidates, const struct wavefront *wavefront,
                                size_t lane)
{
    struct match *match = &candidates->matches[lane];
    const struct match_entry *entry = match_entry_of(candidates, lane);
    int32_t x = wavefront->x.lane[lane], y = wavefront->y.lane[lane];
    if ((int32_t)(entry->tagged_x & TAG_MASK) == tag_of(candidates, MATCH_CANDIDATE, lane) &&
        match->length == 0)
        *match = (struct match){(int32_t)(entry->tagged_x >> TAG_BITS) - x, entry->y - y, 1};
    x += match->right;
    y += match->down;
    bool known = x >= 0 && x < wavefront->width && y >= 0 && y < wavefront->height &&
                 step_of(wavefront, x, y) < wavefront->step;
    candidates->values[MATCH_CANDIDATE].lane[lane] = known ? sample_in(wavefront->plane, x, y) : -1;
    candidates->confidence[MATCH_CANDIDATE].lane[lane] = known ? match->length + 1 : 0;
}

/* What a lane that is not active finds makes no difference. */
NEVER_INLINE void find_candidates(struct candidates *candidates, const struct wavefront *wavefront)
{
    FOR_EACH_LANE (i) {
        UNROLLED
        for (size_t which = 0; which < HASH_TABLES; which++) {
            struct hash_entry entry = *hash_entry_of(candidates, which, i);
            int32_t found = -(entry.tag >> HITS_BITS == tag_of(candidates, which, i));
            candidates->values[which].lane[i] =
                (uint16_t)(entry.value + origin_of(wavefront, which, i)) | ~found;
            candidates->confidence[which].lane[i] = (entry.tag % (MAX_HITS + 1) + 1) & found;
        }
        follow_match(candidates, wavefront, i);
    }
}

/* A value that has often been right survives one miss. */
ALWAYS_INLINE void update_hash_entry(struct candidates *candidates,
                                     const struct wavefront *wavefront, size_t which, size_t lane)
{
    int32_t sample = wavefront->samples.lane[lane],
            candidate = candidates->values[which].lane[lane],
            confidence = candidates->confidence[which].lane[lane];
    int32_t hits = candidate == sample ? MIN(confidence, MAX_HITS) : confidence / HASH_MISS_DIVISOR;
    int32_t value = confidence > MAX_REPLACED_CONFIDENCE ? candidate : sample;
    *hash_entry_of(candidates, which, lane) =
        (struct hash_entry){(uint16_t)(tag_of(candidates, which, lane) << HITS_BITS | hits),
                            (uint16_t)(value - origin_of(wavefront, which, lane))};
}

/* A sample that equals W or N does not lengthen a match, since any flat patch would give it. */
ALWAYS_INLINE struct match update_match(const struct candidates *candidates,
                                        const struct wavefront *wavefront, size_t lane)
{
    struct match match = candidates->matches[lane];
    int32_t sample = wavefront->samples.lane[lane];
    bool informative = ((float)sample != wavefront->values[W].lane[lane]) &
                       ((float)sample != wavefront->values[N].lane[lane]);
    match.length = candidates->values[MATCH_CANDIDATE].lane[lane] == sample
                       ? MIN(match.length + informative, MAX_MATCH_LENGTH)
                       : match.length / MATCH_MISS_DIVISOR;
    return match;
}

/* Each lane goes on with the longer of its own match and that of the lane above. */
NEVER_INLINE void update_candidates(struct candidates *candidates,
                                    const struct wavefront *wavefront)
{
    struct match above =
        candidates
            ->last_row[wavefront->x.lane[0] + 1 < wavefront->width ? wavefront->x.lane[0] + 1 : 0];
    FOR_EACH_LANE (i) {
        struct match own = {0};
        if (wavefront->active.lane[i]) {
            UNROLLED
            for (size_t which = 0; which < HASH_TABLES; which++)
                update_hash_entry(candidates, wavefront, which, i);
            *match_entry_of(candidates, i) =
                (struct match_entry){(uint32_t)wavefront->x.lane[i] << TAG_BITS |
                                         (uint32_t)tag_of(candidates, MATCH_CANDIDATE, i),
                                     wavefront->y.lane[i]};
            own = update_match(candidates, wavefront, i);
        }
        candidates->matches[i] = above.length > own.length ? above : own;
        above = own;
    }
    if (wavefront->active.lane[BATCH - 1])
        candidates->last_row[wavefront->x.lane[BATCH - 1]] = above;
}

#endif
