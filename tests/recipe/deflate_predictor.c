#include "recipe/packings/deflate/chains.h"
#include "recipe/packings/deflate/predictor.h"
#include "support.h"

#include <stdlib.h>

enum { SIZE = 3 * MAX_DISTANCE, FAR_DISTANCE = 4096 };

/* Like the residuals of a photograph, with some long repeats from within and beyond the reach. */
static void fill_window(uint8_t *bytes, uint64_t *seed)
{
    for (size_t at = 0; at < SIZE;) {
        const size_t distance = 1 + random_below(seed, 2 << random_below(seed, 16));
        const size_t end = at + 1 + random_below(seed, 2 << random_below(seed, 9));
        const unsigned values = 2 << random_below(seed, 4);
        const bool copied = distance <= at && random_below(seed, 4) == 0;
        for (; at < MIN(end, SIZE); at++)
            bytes[at] = copied ? bytes[at - distance] : random_below(seed, values);
    }
}

static struct matcher *new_matcher(const struct deflate_segment *segment,
                                   struct deflate_settings settings)
{
    struct matcher *matcher = malloc(sizeof *matcher);
    ck_assert_ptr_nonnull(matcher);
    llim_matcher_start(matcher, segment, settings);
    matcher->limit = SIZE;
    return matcher;
}

static struct match plain_search(struct matcher *matcher, int position, int best)
{
    const struct match match = search_as_zlib(matcher, position, best, matcher->effort.nice, false);
    const bool dropped = matcher->settings.filtered
                             ? match.length <= MAX_FILTERED_MATCH
                             : match.length == MIN_MATCH && match.distance > FAR_DISTANCE;
    return dropped && matcher->settings.search >= FIRST_LAZY_LEVEL ? NO_MATCH : match;
}

/* As docs/packings.md has it. */
static struct match plain_guess(struct matcher *matcher, int position)
{
    const struct match match = matcher->ahead_position == position
                                   ? matcher->ahead
                                   : plain_search(matcher, position, MIN_MATCH - 1);
    if (matcher->settings.search < FIRST_LAZY_LEVEL || match.length == 1 ||
        match.length >= matcher->effort.lazy)
        return match;
    matcher->ahead = plain_search(matcher, position + 1, match.length);
    if (matcher->ahead.length == 1)
        return match;
    matcher->ahead_position = position + 1;
    return NO_MATCH;
}

/* Every few tokens there is a miss, whose runner-up must be the same too. */
static void compare_guesses(struct matcher *fast, struct matcher *plain, uint64_t *seed)
{
    struct token tokens[8];
    struct token_run run = {0};
    while (run.position < SIZE) {
        int position = run.position;
        run = (struct token_run){position, tokens, tokens + random_below(seed, COUNT_OF(tokens))};
        llim_deflate_write_guesses(fast, &run);
        for (const struct token *token = tokens; token < run.token; position += token++->length) {
            const struct match guess = plain_guess(plain, position);
            if (guess.length != token->length || guess.distance != token->distance)
                ck_abort_msg("the token at %d differs", position);
        }
        if (position == SIZE)
            break;
        const struct match guesses[] = {llim_deflate_guess(fast, position),
                                        plain_guess(plain, position)};
        if (memcmp(&guesses[0], &guesses[1], sizeof *guesses) != 0)
            ck_abort_msg("the guess at %d differs", position);
        pass_token(&run, fast->cover, LITERAL_TOKEN);
    }
}

START_TEST(shortcuts_find_what_the_plain_search_does)
{
    static const struct deflate_settings kinds[] = {
        {.memory_level = 8, .window_bits = 15},
        {.memory_level = 9, .window_bits = 15, .filtered = true},
        {.memory_level = 1, .window_bits = 9},
        {.memory_level = 2, .window_bits = 12, .filtered = true}};
    struct deflate_segment segment = {0};
    uint64_t seed = _i;
    memset(llim_buffer_extend(&segment.window, SIZE), 0, SIZE + BUFFER_SLACK);
    fill_window(segment.window.data, &seed);
    llim_buffer_extend(&segment.cover, SIZE);
    for (size_t i = 0; i < COUNT_OF(kinds); i++) {
        struct deflate_settings settings = kinds[i];
        settings.search = _i;
        segment.flush_position = i == 2 ? 100 : 0;
        memset(segment.cover.data, 0, SIZE);
        struct matcher *fast = new_matcher(&segment, settings),
                       *plain = new_matcher(&segment, settings);
        plain->long_bytes = 0;
        compare_guesses(fast, plain, &seed);
        free(fast);
        free(plain);
    }
    llim_buffer_free(&segment.window);
    llim_buffer_free(&segment.cover);
}
END_TEST

DEFINE_TESTS(deflate_predictor)
{
    tcase_add_loop_test(tests, shortcuts_find_what_the_plain_search_does, 1, 10);
}
