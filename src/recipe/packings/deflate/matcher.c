#include "recipe/packings/deflate/chains.h"

enum { THOROUGH_STEPS = 1024 };

static const struct effort efforts[SEARCHES] = {
    [1] = {4, QUICK_LAZY, QUICK_NICE, QUICK_STEPS},
    [2] = {4, 5, 16, 8},
    [3] = {4, 6, 32, 32},
    [4] = {4, 4, 16, 16},
    [5] = {8, 16, 32, 32},
    [6] = {8, 16, 128, 128},
    [7] = {8, 32, 128, 256},
    [8] = {32, 128, 258, 1024},
    [9] = {32, 258, 258, 4096},
    [SEARCH_LIBDEFLATE] = {258, 0, 30, 16},
    [SEARCH_LIBDEFLATE + 1] = {258, 0, 65, 35},
    [SEARCH_LIBDEFLATE + 2] = {258, 0, 130, 100},
};

static bool is_greedy(unsigned search)
{
    return search != SEARCH_NONE && search < FIRST_LAZY_LEVEL;
}

/* Only predictor.c uses them, and only where the chains that it would follow are long. */
static void start_long_chains(struct matcher *matcher, size_t window_bytes)
{
    const struct deflate_settings settings = matcher->settings;
    matcher->long_bytes = 0;
    if (settings.modeled || settings.search < FIRST_LAZY_LEVEL || settings.search >= SEARCH_RUNS)
        return;
    matcher->long_bytes = 1 + (settings.filtered ? MAX_FILTERED_MATCH : MIN_MATCH);
    matcher->long_hash_bits = MIN(bit_width(window_bytes) + 1, MAX_LONG_HASH_BITS);
    memset(matcher->long_heads, 0, sizeof matcher->long_heads[0] << matcher->long_hash_bits);
    matcher->ordinals[ring_index(-HEAD_BIAS)] = 0; /* from which a new chain counts */
}

/* A file may have thousands of tiny streams, and each is tried with many settings. */
static void clear_heads(struct matcher *matcher, size_t window_bytes)
{
    enum { HEADS_CLEARED_FOR_THE_COST_OF_ONE = 32 };
    const bool has_short_heads = matcher->settings.search >= SEARCH_LIBDEFLATE;
    if (window_bytes > (1U << matcher->hash_bits) / HEADS_CLEARED_FOR_THE_COST_OF_ONE) {
        memset(matcher->heads, 0, sizeof matcher->heads[0] << matcher->hash_bits);
        memset(matcher->short_heads, 0, has_short_heads ? sizeof matcher->short_heads : 0);
        return;
    }
    for (int at = 0; at <= (int)window_bytes; at++) {
        matcher->heads[hash_of(matcher->window + at, matcher->hashed_bytes, matcher->hash_bits)] =
            0;
        if (has_short_heads)
            *short_head(matcher, at) = 0;
    }
}

void llim_matcher_start(struct matcher *matcher, const struct deflate_segment *segment,
                        struct deflate_settings settings)
{
    const unsigned hash_bits = settings.memory_level + 7;
    matcher->window = segment->window.data;
    matcher->cover = segment->cover.data;
    matcher->settings = settings;
    matcher->effort = efforts[settings.search];
    matcher->flush_position = segment->flush_position;
    matcher->inserted = 0;
    matcher->ahead_position = -1;
    matcher->hashed_bytes = MIN_MATCH + (settings.modeled && settings.filtered);
    matcher->hash_bits = hash_bits;
    matcher->max_cover =
        is_greedy(settings.search) ? (unsigned)efforts[settings.search].lazy : UINT8_MAX;
    clear_heads(matcher, segment->window.size);
    start_long_chains(matcher, segment->window.size);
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
    const struct match match =
        search_as_zlib(matcher, position, MIN_MATCH - 1, matcher->effort.nice, ahead);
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
        return search_as_zlib(matcher, position, MIN_MATCH - 1, matcher->effort.nice, false);
    }
}

struct match llim_matcher_search(struct matcher *matcher, int position)
{
    return search(matcher, position, false);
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
