/* The matcher's hash chains, and zlib's search of them. */
#ifndef LLIM_RECIPE_PACKINGS_DEFLATE_CHAINS_H
#define LLIM_RECIPE_PACKINGS_DEFLATE_CHAINS_H

#include "core/hash.h"
#include "recipe/packings/deflate/matcher.h"

enum {
    FIRST_LAZY_LEVEL = 4,
    QUICK_LEVEL = 1,
    QUICK_STEPS = 4,
    QUICK_LAZY = 4,
    QUICK_NICE = 8,
    HEAD_BIAS = 1 << 16 /* added to the heads, so that 0 is out of every match's reach */
};

#define HASH_MULTIPLIER 0x1e35a7bdU
#define NO_MATCH ((struct match){1, 0, 1})

ALWAYS_INLINE unsigned hash_of(const uint8_t *bytes, int count, unsigned bits)
{
    if (count > MIN_MATCH)
        return load_le32(bytes) * HASH_MULTIPLIER >> (32 - bits);
    const unsigned shift = (bits + 2) / 3;
    return (((unsigned)bytes[0] << shift ^ bytes[1]) << shift ^ bytes[2]) & ((1U << bits) - 1);
}

ALWAYS_INLINE int chain_head(const struct matcher *matcher, int position)
{
    const uint8_t *bytes = matcher->window + position;
    return matcher->heads[hash_of(bytes, matcher->hashed_bytes, matcher->hash_bits)] - HEAD_BIAS;
}

ALWAYS_INLINE int32_t *short_head(struct matcher *matcher, int position)
{
    const uint32_t bytes = load_le32(matcher->window + position) & 0xffffff;
    return &matcher->short_heads[bytes * HASH_MULTIPLIER >> (32 - SHORT_HASH_BITS)];
}

ALWAYS_INLINE int32_t *long_head(struct matcher *matcher, int position)
{
    const uint64_t bytes = load_le64(matcher->window + position) << (64 - 8 * matcher->long_bytes);
    return &matcher->long_heads[hash_to_bits(bytes, matcher->long_hash_bits)];
}

/* Where a position is in the arrays that cover a window. */
ALWAYS_INLINE unsigned ring_index(int position)
{
    return (unsigned)position % MAX_DISTANCE;
}

ALWAYS_INLINE int chain_next(const struct matcher *matcher, int position)
{
    return position - matcher->links[ring_index(position)];
}

/* Makes `position` the head of a chain, and returns the one that was. */
ALWAYS_INLINE int link_position(int32_t *head, uint16_t *link, int position)
{
    const int previous = *head - HEAD_BIAS;
    *link = (uint16_t)MIN(position - previous, UINT16_MAX);
    *head = position + HEAD_BIAS;
    return previous;
}

/* For a matcher with long chains, which leaves no position out. */
ALWAYS_INLINE void insert_in_both(struct matcher *matcher, int position)
{
    const unsigned index = ring_index(position),
                   hash = hash_of(matcher->window + position, MIN_MATCH, matcher->hash_bits);
    const int previous = link_position(&matcher->heads[hash], &matcher->links[index], position);
    matcher->ordinals[index] = (uint16_t)(matcher->ordinals[ring_index(previous)] + 1);
    link_position(long_head(matcher, position), &matcher->long_links[index], position);
}

ALWAYS_INLINE void insert_below(struct matcher *matcher, int end)
{
    const uint8_t *window = matcher->window, *cover = matcher->cover;
    const int hashed_bytes = matcher->hashed_bytes;
    const unsigned hash_bits = matcher->hash_bits, max_cover = matcher->max_cover;
    const int start = MAX(matcher->inserted, end - MAX_DISTANCE);
    matcher->inserted = MAX(matcher->inserted, end);
    if (matcher->long_bytes > 0) {
        for (int at = start; at < end; at++)
            insert_in_both(matcher, at);
        return;
    }
    if (matcher->settings.search >= SEARCH_LIBDEFLATE)
        for (int at = start; at < end; at++)
            *short_head(matcher, at) = at + HEAD_BIAS;
    for (int at = start; at < end; at++)
        if (cover[at] <= max_cover)
            link_position(&matcher->heads[hash_of(window + at, hashed_bytes, hash_bits)],
                          &matcher->links[ring_index(at)], at);
}

/* May read a word too many. */
ALWAYS_INLINE int match_length(const uint8_t *here, const uint8_t *there, int max)
{
    for (int length = 0; length < max; length += (int)sizeof(uint64_t)) {
        const uint64_t difference = load_le64(here + length) ^ load_le64(there + length);
        if (difference != 0)
            return MIN(length + __builtin_ctzll(difference) / 8, max);
    }
    return max;
}

static inline int max_length(const struct matcher *matcher, int position)
{
    return MIN(matcher->limit - position, MAX_MATCH);
}

/* The lowest positions at which a match may start. Only a chain's head may be at the full reach. */
struct reach {
    int head, others;
};

ALWAYS_INLINE struct reach reach_at(const struct matcher *matcher, int position)
{
    const bool modeled = matcher->settings.modeled;
    const int reach = (1 << matcher->settings.window_bits) - (modeled ? 0 : ZLIB_LOOKAHEAD);
    const int first = modeled ? 0 : matcher->flush_position + 1;
    return (struct reach){MAX(position - reach, first), MAX(position - reach + 1, first)};
}

ALWAYS_INLINE int steps_to_beat(const struct matcher *matcher, int best, bool halved)
{
    const struct effort *effort = &matcher->effort;
    return best >= effort->good ? effort->steps / 4 : effort->steps >> halved;
}

/* Whether a match could be longer than `best`: its last two bytes would have to be equal. */
ALWAYS_INLINE bool may_beat(const uint8_t *here, const uint8_t *there, int best)
{
    return memcmp(there + best - 1, here + best - 1, 2) == 0;
}

/* The best match that zlib finds of more than `best` bytes, which is at least 2. */
ALWAYS_INLINE struct match search_as_zlib(struct matcher *matcher, int position, int best, int nice,
                                          bool halved)
{
    const int max = max_length(matcher, position);
    struct match match = NO_MATCH;
    if (max <= best)
        return match;
    insert_below(matcher, position);
    const struct reach reach = reach_at(matcher, position);
    int candidate = chain_head(matcher, position);
    if (candidate < reach.head)
        return match;
    const uint8_t *window = matcher->window, *here = window + position;
    int steps = steps_to_beat(matcher, best, halved);
    do {
        const uint8_t *there = window + candidate;
        if (UNLIKELY(may_beat(here, there, best))) {
            const int length = match_length(here, there, max);
            if (length > best) {
                match = (struct match){length, position - candidate, match.length};
                best = length;
                if (length >= MIN(nice, max))
                    break;
            }
        }
        candidate = chain_next(matcher, candidate);
    } while (candidate >= reach.others && --steps > 0);
    return match;
}

/* A match that was found ahead in one block may pass the end of the next. */
static inline struct match take_ahead(const struct matcher *matcher, int position)
{
    return matcher->ahead.length <= matcher->limit - position ? matcher->ahead : NO_MATCH;
}

#endif
