#include "recipe/packings/deflate/matcher.h"

enum {
    FIRST_LAZY_LEVEL = 4,
    FAR_DISTANCE = 4096, /* beyond which zlib's lazy levels drop the shortest matches */
    THOROUGH_STEPS = 1024,
    HEAD_BIAS = 1 << 16 /* added to the heads, so that 0 is out of every match's reach */
};

#define HASH_MULTIPLIER 0x1e35a7bdU
#define NO_MATCH ((struct match){1, 0, 1})

static const struct effort {
    int good; /* to beat a match this long, a quarter of the steps are taken */
    int lazy; /* nothing is tried against one this long; or, the longest whose bytes are chained */
    int nice; /* one this long ends the search */
    int steps;
} efforts[SEARCHES] = {[1] = {4, 4, 8, 4},   {4, 5, 16, 8},
                       {4, 6, 32, 32},       {4, 4, 16, 16},
                       {8, 16, 32, 32},      {8, 16, 128, 128},
                       {8, 32, 128, 256},    {32, 128, 258, 1024},
                       {32, 258, 258, 4096}, [SEARCH_LIBDEFLATE] = {258, 0, 30, 16},
                       {258, 0, 65, 35},     {258, 0, 130, 100},
                       {258, 0, 258, 300}};

static bool is_greedy(unsigned search)
{
    return search != SEARCH_NONE && search < FIRST_LAZY_LEVEL;
}

void llim_matcher_start(struct matcher *matcher, const struct deflate_segment *segment,
                        struct deflate_settings settings)
{
    const unsigned hash_bits = settings.memory_level + 7;
    matcher->window = segment->window.data;
    matcher->cover = segment->cover.data;
    matcher->settings = settings;
    matcher->flush_position = segment->flush_position;
    matcher->inserted = 0;
    matcher->ahead_position = -1;
    matcher->hashed_bytes = MIN_MATCH + (settings.modeled && settings.filtered);
    matcher->hash_bits = hash_bits;
    matcher->max_cover =
        is_greedy(settings.search) ? (unsigned)efforts[settings.search].lazy : UINT8_MAX;
    memset(matcher->heads, 0, sizeof matcher->heads[0] << hash_bits);
    if (settings.search >= SEARCH_LIBDEFLATE)
        memset(matcher->short_heads, 0, sizeof matcher->short_heads);
}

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

ALWAYS_INLINE int chain_next(const struct matcher *matcher, int position)
{
    return position - matcher->links[(unsigned)position % MAX_DISTANCE];
}

ALWAYS_INLINE void insert_below(struct matcher *matcher, int end)
{
    const uint8_t *window = matcher->window, *cover = matcher->cover;
    const int hashed_bytes = matcher->hashed_bytes;
    const unsigned hash_bits = matcher->hash_bits, max_cover = matcher->max_cover;
    const int start = MAX(matcher->inserted, end - MAX_DISTANCE);
    if (matcher->settings.search >= SEARCH_LIBDEFLATE)
        for (int at = start; at < end; at++)
            *short_head(matcher, at) = at + HEAD_BIAS;
    for (int at = start; at < end; at++) {
        if (cover[at] > max_cover)
            continue;
        int32_t *head = &matcher->heads[hash_of(window + at, hashed_bytes, hash_bits)];
        const int back = at + HEAD_BIAS - *head;
        matcher->links[(unsigned)at % MAX_DISTANCE] = (uint16_t)MIN(back, UINT16_MAX);
        *head = at + HEAD_BIAS;
    }
    matcher->inserted = MAX(matcher->inserted, end);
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

/* The best match that zlib finds of more than `best` bytes, which is at least 2. */
ALWAYS_INLINE struct match search_as_zlib(struct matcher *matcher, int position, int best,
                                          bool halved)
{
    const struct effort *level = &efforts[matcher->settings.search];
    const int max = max_length(matcher, position), nice = MIN(level->nice, max);
    struct match match = NO_MATCH;
    if (max <= best)
        return match;
    insert_below(matcher, position);
    const bool modeled = matcher->settings.modeled;
    const int reach = (1 << matcher->settings.window_bits) - (modeled ? 0 : ZLIB_LOOKAHEAD);
    const int first = modeled ? 0 : matcher->flush_position + 1;
    /* Only the head of a chain may be as far as the full reach. */
    const int lowest = MAX(position - reach + 1, first);
    int candidate = chain_head(matcher, position);
    if (candidate < MAX(position - reach, first))
        return match;
    const uint8_t *window = matcher->window, *here = window + position;
    int steps = best >= level->good ? level->steps / 4 : level->steps >> halved;
    do {
        const uint8_t *there = window + candidate;
        if (UNLIKELY(memcmp(there + best - 1, here + best - 1, 2) == 0)) {
            const int length = match_length(here, there, max);
            if (length > best) {
                match = (struct match){length, position - candidate, match.length};
                best = length;
                if (length >= nice)
                    break;
            }
        }
        candidate = chain_next(matcher, candidate);
    } while (candidate >= lowest && --steps > 0);
    return match;
}

static struct match search_run(const struct matcher *matcher, int position)
{
    if (position <= matcher->flush_position)
        return NO_MATCH;
    const uint8_t *here = matcher->window + position;
    const int length = match_length(here, here - 1, max_length(matcher, position));
    return length >= MIN_MATCH ? (struct match){length, 1, 1} : NO_MATCH;
}

struct match_scan llim_matcher_scan(struct matcher *matcher, int position, int length, int steps)
{
    insert_below(matcher, position);
    struct match_scan scan = {position, length, 0, 0, chain_head(matcher, position), steps};
    /* The chain that was added to least lately is likely the shortest. */
    for (int offset = 1; offset + matcher->hashed_bytes <= length; offset++) {
        const int head = chain_head(matcher, position + offset);
        if (head < scan.candidate) {
            scan.candidate = head;
            scan.offset = offset;
        }
    }
    return scan;
}

int llim_matcher_next(const struct matcher *matcher, struct match_scan *scan)
{
    const uint8_t *here = matcher->window + scan->position;
    const int reach = MIN(scan->position, MAX_DISTANCE), length = scan->length;
    while (scan->near < MIN(scan->offset, reach))
        if (match_length(here, here - ++scan->near, length) == length)
            return scan->near;
    const int origin = scan->position + scan->offset;
    int candidate = scan->candidate, steps = scan->steps_left, found = 0;
    for (; !found && steps > 0 && origin - candidate <= reach; steps--) {
        const int distance = origin - candidate;
        if (candidate < scan->position && here[length - 1 - distance] == here[length - 1] &&
            match_length(here, here - distance, length) == length)
            found = distance;
        candidate = chain_next(matcher, candidate);
    }
    scan->candidate = candidate;
    scan->steps_left = steps;
    return found;
}

static struct match search_thoroughly(struct matcher *matcher, int position)
{
    const uint8_t *here = matcher->window + position;
    const int max = max_length(matcher, position);
    struct match match = NO_MATCH;
    for (int length = MIN_MATCH, steps = THOROUGH_STEPS; length <= max && steps > 0;) {
        struct match_scan scan = llim_matcher_scan(matcher, position, length, steps);
        const int distance = llim_matcher_next(matcher, &scan);
        if (distance == 0)
            break;
        match = (struct match){match_length(here, here - distance, max), distance, match.length};
        steps = scan.steps_left - length / 4;
        length = match.length + 1;
    }
    return match;
}

/* It looks ahead with half the effort, and for three bytes tries only the latest place. */
static struct match search_as_libdeflate(struct matcher *matcher, int position, bool ahead)
{
    const struct match match = search_as_zlib(matcher, position, MIN_MATCH - 1, ahead);
    if (match.length > MIN_MATCH || max_length(matcher, position) < MIN_MATCH)
        return match;
    const uint8_t *here = matcher->window + position;
    const int distance = position + HEAD_BIAS - *short_head(matcher, position);
    return distance <= MAX_DISTANCE && memcmp(here, here - distance, MIN_MATCH) == 0
               ? (struct match){MIN_MATCH, distance, 1}
               : NO_MATCH;
}

static struct match search(struct matcher *matcher, int position, bool ahead)
{
    if (matcher->settings.search >= SEARCH_LIBDEFLATE)
        return search_as_libdeflate(matcher, position, ahead);
    switch (matcher->settings.search) {
    case SEARCH_NONE:
        return NO_MATCH;
    case SEARCH_RUNS:
        return search_run(matcher, position);
    case SEARCH_THOROUGH:
        return search_thoroughly(matcher, position);
    default:
        return search_as_zlib(matcher, position, MIN_MATCH - 1, false);
    }
}

ALWAYS_INLINE struct match search_filtered(struct matcher *matcher, int position, int best)
{
    const struct match match = search_as_zlib(matcher, position, best, false);
    const bool dropped = matcher->settings.filtered
                             ? match.length <= MAX_FILTERED_MATCH
                             : match.length == MIN_MATCH && match.distance > FAR_DISTANCE;
    return dropped ? NO_MATCH : match;
}

/* A match that was found ahead in one block may pass the end of the next. */
static inline struct match take_ahead(const struct matcher *matcher, int position)
{
    return matcher->ahead.length <= matcher->limit - position ? matcher->ahead : NO_MATCH;
}

struct match llim_matcher_predict(struct matcher *matcher, int position)
{
    const unsigned level = matcher->settings.search;
    if (level < FIRST_LAZY_LEVEL || level >= SEARCH_RUNS)
        return search(matcher, position, false);
    const struct match match = matcher->ahead_position == position
                                   ? take_ahead(matcher, position)
                                   : search_filtered(matcher, position, MIN_MATCH - 1);
    if (match.length == 1 || match.length >= efforts[level].lazy)
        return match;
    const struct match ahead = search_filtered(matcher, position + 1, match.length);
    if (ahead.length == 1)
        return match;
    matcher->ahead = ahead;
    matcher->ahead_position = position + 1;
    return NO_MATCH;
}

void llim_matcher_find_pair(struct matcher *matcher, int position, struct match pair[2])
{
    pair[0] = matcher->ahead_position == position ? take_ahead(matcher, position)
                                                  : search(matcher, position, false);
    pair[1] = NO_MATCH;
    if (pair[0].length > 1) {
        pair[1] = matcher->ahead = search(matcher, position + 1, true);
        matcher->ahead_position = position + 1;
    }
}
