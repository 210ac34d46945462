/*
 * Predicts the tokens that zlib writes. That is most of the cost of packing, so it takes shortcuts,
 * each of which finds the very match that search_as_zlib would.
 */
#include "recipe/packings/deflate/predictor.h"

#include "recipe/packings/deflate/chains.h"

enum { FAR_DISTANCE = 4096 }; /* beyond which zlib's lazy levels drop the shortest matches */

/* Passes the next token unless it is given, and is not the guess. */
ALWAYS_INLINE bool pass_guess(struct token_run *run, uint8_t *cover, struct token guess, bool given)
{
    if (given) {
        if (UNLIKELY(memcmp(run->token, &guess, sizeof guess) != 0))
            return false;
        guess = *run->token; /* so that the next search need not wait for this one */
    }
    pass_token(run, cover, guess);
    return true;
}

/* ---- Level 1, whose chains are short, and whose search ends at a match of one word ---- */

/* There is a word before the limit. */
ALWAYS_INLINE struct token search_quickly(const struct matcher *matcher, int position,
                                          int candidate, struct reach reach)
{
    /* A rank is a length, and below that how near the match is: so no branch picks the best. */
    enum { NEARNESS_BITS = 16, NEAREST = (1 << NEARNESS_BITS) - 1 };
    if (candidate < reach.head)
        return LITERAL_TOKEN;
    const uint8_t *window = matcher->window, *here = window + position;
    const uint64_t word = load_le64(here);
    int best = 0, steps = QUICK_STEPS;
    do {
        const uint64_t difference = word ^ load_le64(window + candidate);
        const int distance = position - candidate;
        if (UNLIKELY(difference == 0))
            return match_token(match_length(here, here - distance, max_length(matcher, position)),
                               distance);
        const int rank = __builtin_ctzll(difference) / 8 << NEARNESS_BITS | (NEAREST - distance);
        best = MAX(best, rank);
        candidate = chain_next(matcher, candidate);
    } while (candidate >= reach.others && --steps > 0);
    const int length = best >> NEARNESS_BITS;
    return length >= MIN_MATCH ? match_token(length, ~best & NEAREST) : LITERAL_TOKEN;
}

/* Stops before a token that is not as given, and near the limit. */
ALWAYS_INLINE void follow_quickly(struct matcher *matcher, struct token_run *shared, bool given)
{
    _Static_assert(QUICK_NICE == sizeof(uint64_t), "search_quickly compares one word");
    struct token_run run = *shared; /* copies stay in registers */
    const uint8_t *window = matcher->window;
    uint8_t *cover = matcher->cover;
    const unsigned bits = matcher->hash_bits;
    const int last = matcher->limit - QUICK_NICE;
    if (run.token == run.end || run.position > last)
        return;
    insert_below(matcher, run.position);
    for (;;) {
        const int position = matcher->inserted = run.position;
        int32_t *head = &matcher->heads[hash_of(window + position, MIN_MATCH, bits)];
        const struct token guess =
            search_quickly(matcher, position, *head - HEAD_BIAS, reach_at(matcher, position));
        if (!pass_guess(&run, cover, guess, given) || run.token == run.end || run.position > last)
            break;
        link_position(head, &matcher->links[ring_index(position)], position);
        for (int at = position + 1; guess.length <= QUICK_LAZY && at < run.position; at++)
            link_position(&matcher->heads[hash_of(window + at, MIN_MATCH, bits)],
                          &matcher->links[ring_index(at)], at);
    }
    *shared = run;
}

/* ---- The lazy levels, which spend their time on positions that match only three bytes ---- */

/*
 * The best match of more than `best` bytes, and at least long_bytes, among the first `steps` of the
 * ordinary chain. False if the long chain has too many positions that only share its hash.
 */
ALWAYS_INLINE bool search_long_chain(struct matcher *matcher, int position, int best, int steps,
                                     struct match *match)
{
    const uint8_t *window = matcher->window, *here = window + position;
    const int max = max_length(matcher, position), nice = MIN(matcher->effort.nice, max);
    const struct reach reach = reach_at(matcher, position);
    int candidate = *long_head(matcher, position) - HEAD_BIAS;
    best = MAX(best, matcher->long_bytes - 1);
    if (candidate < reach.head || max <= best)
        return true;
    const int head = matcher->heads[hash_of(here, MIN_MATCH, matcher->hash_bits)] - HEAD_BIAS;
    const unsigned first = matcher->ordinals[ring_index(head)];
    const int lowest = head == reach.head ? head : reach.others;
    for (int strangers = 0; candidate >= lowest;
         candidate -= matcher->long_links[ring_index(candidate)]) {
        const uint8_t *there = window + candidate;
        if (UNLIKELY(load_le32(there) != load_le32(here))) {
            if (++strangers == steps)
                return false;
        } else if ((uint16_t)(first - matcher->ordinals[ring_index(candidate)]) >= steps) {
            break;
        } else if (UNLIKELY(may_beat(here, there, best))) {
            const int length = match_length(here, there, max);
            if (length > best)
                *match = (struct match){best = length, position - candidate, 1};
            if (length >= nice)
                break;
        }
    }
    return true;
}

ALWAYS_INLINE struct match search_lazily(struct matcher *matcher, int position, int best)
{
    struct match match = NO_MATCH;
    if (max_length(matcher, position) <= best)
        return match;
    insert_below(matcher, position);
    if (!search_long_chain(matcher, position, best, steps_to_beat(matcher, best, false), &match))
        match = search_as_zlib(matcher, position, best, matcher->effort.nice, false);
    else if (match.length == 1 && best < MIN_MATCH && !matcher->settings.filtered)
        match = search_as_zlib(matcher, position, best, MIN_MATCH, false);
    const bool dropped = matcher->settings.filtered
                             ? match.length <= MAX_FILTERED_MATCH
                             : match.length == MIN_MATCH && match.distance > FAR_DISTANCE;
    return dropped ? NO_MATCH : match;
}

static struct match guess_lazily(struct matcher *matcher, int position)
{
    const struct match match = matcher->ahead_position == position
                                   ? take_ahead(matcher, position)
                                   : search_lazily(matcher, position, MIN_MATCH - 1);
    if (match.length == 1 || match.length >= matcher->effort.lazy)
        return match;
    const struct match ahead = search_lazily(matcher, position + 1, match.length);
    if (ahead.length == 1)
        return match;
    matcher->ahead = ahead;
    matcher->ahead_position = position + 1;
    matcher->ahead_beats = match.length;
    return NO_MATCH;
}

/* The long chains pass over it, and only a miss needs it. */
static struct match with_runner_up(const struct matcher *matcher, int position, struct match guess)
{
    if (matcher->long_bytes == 0 || guess.length == 1)
        return guess;
    const uint8_t *here = matcher->window + position;
    const int beaten = matcher->ahead_position == position ? matcher->ahead_beats : MIN_MATCH - 1;
    int longest = 0;
    for (int at = chain_head(matcher, position); at > position - guess.distance;
         at = chain_next(matcher, at)) {
        const int length =
            at < position ? match_length(here, matcher->window + at, guess.length) : 0;
        longest = MAX(longest, length);
    }
    guess.runner_up = longest > beaten ? longest : 1;
    return guess;
}

/* ---- Any level ---- */

static inline struct match guess_at(struct matcher *matcher, int position)
{
    return matcher->long_bytes > 0 ? guess_lazily(matcher, position)
                                   : llim_matcher_search(matcher, position);
}

struct match llim_deflate_guess(struct matcher *matcher, int position)
{
    return with_runner_up(matcher, position, guess_at(matcher, position));
}

ALWAYS_INLINE bool follow(struct matcher *matcher, struct token_run *run, bool given,
                          struct match *miss)
{
    if (matcher->settings.search == QUICK_LEVEL)
        follow_quickly(matcher, run, given);
    while (run->token < run->end && run->position < matcher->limit) {
        const struct match guess = guess_at(matcher, run->position);
        if (!pass_guess(run, matcher->cover, match_token(guess.length, guess.distance), given)) {
            *miss = with_runner_up(matcher, run->position, guess);
            return true;
        }
    }
    return false;
}

void llim_deflate_write_guesses(struct matcher *matcher, struct token_run *run)
{
    struct match unused;
    follow(matcher, run, false, &unused);
}

bool llim_deflate_find_miss(struct matcher *matcher, struct token_run *run, struct match *guess)
{
    return follow(matcher, run, true, guess);
}
