/*
 * Finds the settings with which a segment's corrections are smallest. A trial is an encoding that
 * is given up when it misses, so zlib's true settings cost one pass, and wrong ones a short prefix.
 */
#include "recipe/packings/deflate/model.h"

enum {
    DEFAULT_MEMORY_LEVEL = 8,
    EXACT_MISS_SHIFT = 18,
    CLOSE_MISS_SHIFT = 9,
    CLOSE_MISSES = 16,
    SPARE_TRIAL_BYTES = 256 << 10, /* that failed trials may pass, besides the segment's size */
    MIN_PREFIX_TOKENS = 512,
    MAX_PREFIX_TOKENS = 16 << 10,
    PREFIX_SHARE = 16,
    MIN_CHECKED_TOKENS = 2048,
    /* On a short segment the trials cost more than the coding, so their choice is used again. */
    MAX_SHORT_BYTES = 128 << 10,
    MAX_REUSES = 7
};

/* An unpacking's habits are the last segment's settings, and how often running they were reused. */
enum habit { SEARCH, MEMORY_LEVEL, WINDOW_BITS, FILTERED, MODELED, REUSES, HABITS };
enum { HABIT_BITS = 4 };

static unsigned habit_in(uint32_t habits, enum habit habit)
{
    return (habits >> HABIT_BITS * habit) % (1U << HABIT_BITS);
}

static uint32_t habits_of(struct deflate_settings settings, unsigned reuses)
{
    const unsigned values[HABITS] = {settings.search,   settings.memory_level, settings.window_bits,
                                     settings.filtered, settings.modeled,      reuses};
    uint32_t habits = 0;
    for (enum habit habit = 0; habit < HABITS; habit++)
        habits |= values[habit] << HABIT_BITS * habit;
    return habits;
}

static struct deflate_settings settings_in(uint32_t habits)
{
    return (struct deflate_settings){habit_in(habits, SEARCH), habit_in(habits, MEMORY_LEVEL),
                                     habit_in(habits, WINDOW_BITS), habit_in(habits, FILTERED),
                                     habit_in(habits, MODELED)};
}

struct settings_search {
    struct deflate_segment *segment;
    struct matcher *matcher;
    struct buffer *corrections;
    size_t start; /* in `corrections` */
    struct deflate_settings best;
    size_t checked_tokens; /* by an exact trial; 0 for all */
    int furthest, bytes_left;
    bool finished;
};

struct survey {
    int max_distance, min_length, max_block_tokens;
    unsigned memory_level; /* that full blocks show, or 0 */
};

/* Also marks the full flushes. */
static struct survey survey_segment(struct deflate_segment *segment)
{
    struct survey survey = {.min_length = MAX_MATCH};
    const struct token *token = segment_tokens(segment) + segment_token_count(segment);
    int position = (int)segment->window.size, lowest_source = position + 1;
    for (size_t i = segment_block_count(segment); i-- > 0;) {
        struct deflate_block *block = &segment_blocks(segment)[i];
        if (block->type == BLOCK_STORED) {
            position -= block->size;
            block->full_flush = block->size == 0 && lowest_source >= position;
        }
        for (int left = block->token_count; left > 0; left--) {
            position -= (--token)->length;
            lowest_source = MIN(lowest_source, position - token->distance);
            survey.max_distance = MAX(survey.max_distance, token->distance);
            survey.min_length = MIN(survey.min_length, token->distance ? token->length : MAX_MATCH);
        }
        survey.max_block_tokens = MAX(survey.max_block_tokens, block->token_count);
    }
    for (unsigned level = 1; level <= MAX_MEMORY_LEVEL; level++)
        if (survey.max_block_tokens == zlib_block_tokens(level))
            survey.memory_level = level;
    return survey;
}

static struct deflate_settings likely_settings(struct survey survey, int size)
{
    struct deflate_settings settings = {.memory_level = survey.memory_level,
                                        .window_bits = MIN_WINDOW_BITS,
                                        .filtered = survey.min_length > MAX_FILTERED_MATCH};
    if (settings.memory_level == 0)
        settings.memory_level = survey.max_block_tokens > zlib_block_tokens(DEFAULT_MEMORY_LEVEL)
                                    ? MAX_MEMORY_LEVEL
                                    : DEFAULT_MEMORY_LEVEL;
    while (settings.window_bits < MAX_WINDOW_BITS &&
           survey.max_distance > (1 << settings.window_bits) - ZLIB_LOOKAHEAD)
        settings.window_bits++;
    if (size < 1 << settings.window_bits)
        settings.window_bits = MAX_WINDOW_BITS;
    return settings;
}

static llim_status run_trial(struct settings_search *search, struct deflate_settings settings,
                             struct deflate_trial *trial)
{
    search->corrections->size = search->start;
    return llim_deflate_encode(search->segment, search->matcher, settings, trial,
                               search->corrections);
}

static llim_status try_exact(struct settings_search *search, struct deflate_settings settings)
{
    if (search->finished || search->bytes_left < 0)
        return LLIM_OK;
    struct deflate_trial trial = {.miss_shift = EXACT_MISS_SHIFT,
                                  .checked_tokens = search->checked_tokens};
    TRY(run_trial(search, settings, &trial));
    search->finished = trial.finished;
    search->bytes_left -= trial.reached - search->segment->start;
    if (trial.finished || trial.reached > search->furthest) {
        search->furthest = trial.reached;
        search->best = settings;
    }
    return LLIM_OK;
}

static llim_status try_zlib(struct settings_search *search, struct survey survey, int size,
                            struct deflate_settings last)
{
    static const uint8_t levels[] = {6, 9, 1, 5, 4, 3, 2, 7, 8}; /* the commonest first */
    struct deflate_settings settings = likely_settings(survey, size);
    if (last.memory_level != 0 && !last.modeled)
        TRY(try_exact(search, last));
    settings.search = survey.max_distance == 0 ? SEARCH_NONE : SEARCH_RUNS;
    if (survey.max_distance <= 1)
        TRY(try_exact(search, settings));
    for (size_t i = 0; i < COUNT_OF(levels); i++) {
        settings.search = levels[i];
        TRY(try_exact(search, settings));
    }
    /* Short blocks hide the memory level, and GNU gzip has the default hash with longer blocks. */
    settings = search->best;
    settings.memory_level =
        settings.memory_level == DEFAULT_MEMORY_LEVEL ? MAX_MEMORY_LEVEL : DEFAULT_MEMORY_LEVEL;
    TRY(try_exact(search, settings));
    if (search->finished)
        return LLIM_OK;
    search->checked_tokens = 0;
    struct deflate_trial trial = {.miss_shift = CLOSE_MISS_SHIFT, .misses = CLOSE_MISSES};
    TRY(run_trial(search, search->best, &trial));
    search->finished = trial.finished;
    return LLIM_OK;
}

/* Where the tokens end by which searches are compared. Bytes would say little of a blank start. */
static int prefix_end(const struct deflate_segment *segment)
{
    const int share = (int)segment_token_count(segment) / PREFIX_SHARE;
    int left = MIN(MAX(share, MIN_PREFIX_TOKENS), MAX_PREFIX_TOKENS), position = segment->start;
    const struct token *token = segment_tokens(segment);
    for (size_t i = 0; i < segment_block_count(segment) && left > 0; i++) {
        const struct deflate_block *block = &segment_blocks(segment)[i];
        position += block->type == BLOCK_STORED ? block->size : 0;
        for (int count = MIN(block->token_count, left); count > 0; count--, left--)
            position += token++->length;
    }
    return position;
}

/* The best settings with which to code every token. */
static llim_status choose_model(struct settings_search *search, struct survey survey)
{
    const unsigned searches[] = {survey.max_distance <= 1 ? SEARCH_RUNS : 2,
                                 6,
                                 SEARCH_LIBDEFLATE,
                                 SEARCH_LIBDEFLATE + 1,
                                 SEARCH_LIBDEFLATE + 2,
                                 SEARCH_THOROUGH};
    struct deflate_trial trial = {.end = prefix_end(search->segment)};
    struct deflate_settings settings = {.window_bits = MAX_WINDOW_BITS, .modeled = true};
    size_t smallest = SIZE_MAX;
    for (size_t i = 0; i < COUNT_OF(searches); i++) {
        const bool libdeflate = searches[i] >= SEARCH_LIBDEFLATE;
        settings.search = searches[i];
        settings.memory_level = libdeflate ? MAX_MEMORY_LEVEL : DEFAULT_MEMORY_LEVEL;
        settings.filtered = libdeflate || survey.min_length > MIN_MATCH;
        TRY(run_trial(search, settings, &trial));
        /* A tie says little, so it goes to the later search, which sees more. */
        if (search->corrections->size <= smallest) {
            smallest = search->corrections->size;
            search->best = settings;
        }
    }
    return LLIM_OK;
}

static llim_status encode_with_best(struct settings_search *search, struct deflate_settings last,
                                    bool reuses)
{
    const int end = (int)search->segment->window.size;
    const struct survey survey = survey_segment(search->segment);
    if (reuses) {
        search->best = last;
    } else {
        TRY(try_zlib(search, survey, end - search->segment->start, last));
        if (search->finished)
            return LLIM_OK;
        TRY(choose_model(search, survey));
    }
    search->checked_tokens = 0;
    return run_trial(search, search->best, &(struct deflate_trial){.end = end});
}

llim_status llim_deflate_correct(struct deflate_segment *segment, struct matcher *matcher,
                                 struct unpacking *unpacking, struct buffer *corrections)
{
    const int size = (int)segment->window.size - segment->start;
    struct settings_search search = {segment,        matcher,
                                     corrections,    corrections->size,
                                     .furthest = -1, .bytes_left = size + SPARE_TRIAL_BYTES};
    const size_t tokens = segment_token_count(segment);
    if (unpacking->may_guess && tokens > MIN_CHECKED_TOKENS)
        search.checked_tokens = MAX(tokens / PREFIX_SHARE, MIN_CHECKED_TOKENS);
    const struct deflate_settings last = settings_in(unpacking->habits);
    const unsigned reused = habit_in(unpacking->habits, REUSES);
    const bool reuses = last.modeled && reused < MAX_REUSES && size <= MAX_SHORT_BYTES;
    TRY(encode_with_best(&search, last, reuses));
    unpacking->guessed = search.checked_tokens > 0;
    unpacking->habits = habits_of(search.best, reuses ? reused + 1 : 0);
    return corrections->size - search.start <= MAX_PACKED_SEGMENT_BYTES ? LLIM_OK
                                                                        : LLIM_ERROR_UNSUPPORTED;
}
