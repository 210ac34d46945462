/* Finds matches in hash chains: as zlib or libdeflate does, or thoroughly. */
#ifndef LLIM_RECIPE_PACKINGS_DEFLATE_MATCHER_H
#define LLIM_RECIPE_PACKINGS_DEFLATE_MATCHER_H

#include "recipe/packings/deflate/deflate.h"

enum {
    /* Between these two are zlib's levels, 1 to 9. */
    SEARCH_NONE = 0,
    SEARCH_RUNS = 10,
    SEARCH_THOROUGH = 11,
    /* From here on are libdeflate's levels 5 to 7. */
    SEARCH_LIBDEFLATE = 12,
    SEARCHES = 15,
    SHORT_HASH_BITS = 15,
    MAX_LONG_HASH_BITS = 16,

    MAX_MEMORY_LEVEL = 9,
    MIN_WINDOW_BITS = 9,
    MAX_WINDOW_BITS = 15,
    ZLIB_LOOKAHEAD = 262,  /* by which zlib's distances fall short of its window */
    MAX_FILTERED_MATCH = 5 /* the longest that zlib's filtered strategy drops */
};

struct deflate_settings {
    unsigned search, memory_level, window_bits;
    bool filtered; /* zlib's strategy; or if `modeled`, the chains are of four bytes, not three */
    bool modeled;  /* every token is coded; otherwise only those that zlib would not write */
};

/* The tokens in a full block of zlib's. */
static inline int zlib_block_tokens(unsigned memory_level)
{
    return (64 << memory_level) - 1;
}

struct match {
    int length; /* 1 if there is none */
    int distance;
    int runner_up; /* the length of the best nearer match that was seen, or 1 */
};

struct effort {
    int good; /* to beat a match this long, a quarter of the steps are taken */
    int lazy; /* nothing is tried against one this long; or, the longest whose bytes are chained */
    int nice; /* one this long ends the search */
    int steps;
};

struct matcher {
    const uint8_t *window;
    uint8_t *cover;
    struct deflate_settings settings;
    struct effort effort;
    int limit;          /* where matches must end */
    int flush_position; /* zlib's matches start after it */
    int inserted;       /* the chains have the positions below it */
    int ahead_position; /* of `ahead`, which was found by looking one byte ahead */
    struct match ahead;
    int ahead_beats; /* the length that it had to */
    int hashed_bytes;
    unsigned hash_bits, max_cover;
    uint16_t links[MAX_DISTANCE]; /* how far back a position's chain goes on */
    int32_t heads[128 << MAX_MEMORY_LEVEL];
    int32_t short_heads[1 << SHORT_HASH_BITS]; /* libdeflate's, of three bytes, without chains */

    /* Long chains, of the positions that have the same hash of `long_bytes`; none if that is 0. */
    int long_bytes;
    unsigned long_hash_bits;
    uint16_t ordinals[MAX_DISTANCE]; /* one more for each later position in an ordinary chain */
    uint16_t long_links[MAX_DISTANCE];
    int32_t long_heads[1 << MAX_LONG_HASH_BITS];
};

/* The matcher need not be initialised, and only as much of it is cleared as the settings use. */
void llim_matcher_start(struct matcher *matcher, const struct deflate_segment *segment,
                        struct deflate_settings settings);

/* The best match at `position`. In all of these, that never goes back. */
struct match llim_matcher_search(struct matcher *matcher, int position);

/* The best match at `position` and, if there is one, the best at the next byte. */
void llim_matcher_find_pair(struct matcher *matcher, int position, struct match pair[2]);

/* Lists the distances at which `length` bytes match, nearest first, for a bounded effort. */
struct match_scan {
    int position, length;
    int offset; /* in the match, of the bytes whose chain is followed */
    int near;   /* the last distance tried of those up to `offset`, which the chain lacks */
    int candidate, steps_left;
};

struct match_scan llim_matcher_scan(struct matcher *matcher, int position, int length, int steps);

/* 0 if there are no more. */
int llim_matcher_next(const struct matcher *matcher, struct match_scan *scan);

#endif
