/*
 * Each of three templates picks a logit from a table, and their sum is the pixel's. All three then
 * take a step against the error. That mixes as well as weighted counters do, at half the work.
 */
#include "methods/bilevel/context.h"

#include "core/hash.h"
#include "entropy/logistic.h"
#include "methods/bilevel/run_mode.inc.h"

#include <assert.h>

/*
 * The format fixes all these. They are tuned, unless a reason is given. With their pixels
 * in the current row, the templates have 8, 18 and 39.
 */
#define SMALL_TEMPLATE TEMPLATE(0, 0, 1, 1, 2, 1, 1, 0)
#define MEDIUM_TEMPLATE TEMPLATE(0, 1, 2, 3, 3, 3, 2, 1)
#define LARGE_TEMPLATE TEMPLATE(3, 4, 4, 5, 5, 5, 4, 4)
#define RUN_AREA ((struct uniform_area){.rows = 2, .left = 2, .right = 2})

enum {
    /* The pixels in the current row. Five pick one of 32 logits, which fill a cache line. */
    SMALL_LEFT_MASK = (1 << 2) - 1,
    MEDIUM_LEFT_MASK = (1 << 3) - 1,
    LARGE_LEFT_MASK = (1 << 5) - 1,

    /* Of an index into each table. Together they take 296 KiB. */
    SMALL_BITS = 12,
    MEDIUM_BITS = 14,
    LARGE_BITS = 17,

    /*
     * The largest error, PROBABILITY_ONE, moves the two smaller templates' logits by LOGIT_ONE / 4.
     * The large one's contexts are met less often, and move twice as far.
     */
    STEP_SHIFT = 7,
    LARGE_STEP_SHIFT = 6,

    MIN_RUN = 3 /* where a run could not be this long, pixels are coded singly */
};

/* The tables are one array. */
enum {
    MEDIUM_START = 1 << SMALL_BITS,
    LARGE_START = MEDIUM_START + (1 << MEDIUM_BITS),
    LOGITS = LARGE_START + (1 << LARGE_BITS)
};

/* A word holds a number for each template, so that one operation serves all three. */
enum { MEDIUM_SHIFT = 16, LARGE_SHIFT = 32 };
#define TRIPLE(small, medium, large)                                                               \
    ((small) | (uint64_t)(medium) << MEDIUM_SHIFT | (uint64_t)(large) << LARGE_SHIFT)
#define LEFT_MASKS TRIPLE(SMALL_LEFT_MASK, MEDIUM_LEFT_MASK, LARGE_LEFT_MASK)

_Static_assert(LARGE_START <= 1 << MEDIUM_SHIFT, "the smaller tables' indexes fit their fields");

/* None changes the bytes. Narrow vectors would hash no faster than the serial loop does. */
enum { SPAN = 64, PREFETCH_DISTANCE = 4, HASHES_AHEAD = BYTES_AT_ONCE >= 32 };

_Static_assert(SPAN + SLIDING_SLACK <= LINE_MARGIN, "a span may start at the last column");

/*
 * What the rows above say of the pixels from `start` to `end`. It is found ahead of them, in
 * vectors, which leaves the serial loop little to do after each branch that is mispredicted.
 */
struct span {
    uint64_t indexes[SPAN + PREFETCH_DISTANCE]; /* from hash_window, if HASHES_AHEAD */
    uint8_t uniform_after[SPAN];                /* see left_if_uniform */
    size_t start, end;
};

/* For an entry of the logistic's table: the probability, and what a 0 adds to the logits. */
struct response {
    _Alignas(uint64_t) uint16_t probability;
    int16_t step, large_step;
};

struct model {
    int16_t logits[LOGITS];
    struct span span;
    struct response responses[2 * LOGIT_STEPS];
    struct run_model runs;
    struct logistic logistic;
};

ALWAYS_INLINE int16_t shift_rounded(int value, unsigned shift)
{
    return (int16_t)((value + (1 << (shift - 1))) >> shift);
}

static void start_model(struct model *model)
{
    llim_logistic_init(&model->logistic);
    for (size_t i = 0; i < COUNT_OF(model->responses); i++) {
        const uint16_t probability = model->logistic.probabilities[i];
        model->responses[i] =
            (struct response){probability, shift_rounded(-probability, STEP_SHIFT),
                              shift_rounded(-probability, LARGE_STEP_SHIFT)};
    }
}

/* A triple of indexes, but for the pixels to the left. */
ALWAYS_INLINE uint64_t hash_window(uint64_t window)
{
    return TRIPLE(hash_to_bits(window & SMALL_TEMPLATE, SMALL_BITS),
                  hash_to_bits(window & MEDIUM_TEMPLATE, MEDIUM_BITS),
                  hash_to_bits(window & LARGE_TEMPLATE, LARGE_BITS)) +
           TRIPLE(0, MEDIUM_START, LARGE_START);
}

ALWAYS_INLINE void fill_span(struct span *restrict span, const uint8_t *restrict columns)
{
    if (HASHES_AHEAD) {
        uint64_t windows[SPAN];
        load_sliding_words(windows, columns - WINDOW_LEFT, SPAN);
        for (size_t i = 0; i < SPAN; i++)
            span->indexes[i] = hash_window(windows[i]);
    }
    for (size_t i = 0; i < SPAN; i++)
        span->uniform_after[i] = left_if_uniform(columns + i, RUN_AREA);
}

/* A pixel's, one in each table. */
struct logits {
    int16_t *small, *medium, *large;
};

ALWAYS_INLINE struct logits find_logits(struct model *model, uint64_t indexes)
{
    return (struct logits){&model->logits[(uint16_t)indexes],
                           &model->logits[(uint32_t)indexes >> MEDIUM_SHIFT],
                           &model->logits[indexes >> LARGE_SHIFT]};
}

/* find_logits of hash_window and `recent`, without the cost of making a triple. */
ALWAYS_INLINE struct logits hash_to_logits(struct model *model, uint64_t window, uint64_t recent)
{
    return (struct logits){
        model->logits + (hash_to_bits(window & SMALL_TEMPLATE, SMALL_BITS) ^ (uint16_t)recent),
        model->logits + MEDIUM_START +
            (hash_to_bits(window & MEDIUM_TEMPLATE, MEDIUM_BITS) ^
             (uint32_t)recent >> MEDIUM_SHIFT),
        model->logits + LARGE_START +
            (hash_to_bits(window & LARGE_TEMPLATE, LARGE_BITS) ^ recent >> LARGE_SHIFT)};
}

/* The error is greater by PROBABILITY_ONE for a 1. */
ALWAYS_INLINE void learn(struct logits logits, const struct response *response, bool pixel)
{
    const int step = response->step + (pixel << (PROBABILITY_BITS - STEP_SHIFT)),
              large_step = response->large_step + (pixel << (PROBABILITY_BITS - LARGE_STEP_SHIFT));
    const int small = *logits.small, medium = *logits.medium, large = *logits.large;
    *logits.small = (int16_t)(small + step);
    *logits.medium = (int16_t)(medium + step);
    *logits.large = (int16_t)(large + large_step);
}

/* `recent` is a triple of the pixels to the left, the nearest lowest. */
ALWAYS_INLINE uint64_t push_pixel(uint64_t recent, bool pixel)
{
    return (2 * recent & LEFT_MASKS) | (pixel ? TRIPLE(1, 1, 1) : 0);
}

/*
 * This branches on the pixel, as code_bit does not. The processor then guesses it and starts on the
 * next, whose contexts would otherwise wait for it. Even in a halftone that is worth the misses.
 */
ALWAYS_INLINE bool code_pixel(struct binary_coder *coder, const struct model *model,
                              struct logits logits, bool pixel, bool decoding)
{
    const struct response *response =
        &model
             ->responses[logistic_entry((ptrdiff_t)*logits.small + *logits.medium + *logits.large)];
    const uint64_t split = split_range(coder, response->probability);
    if (decoding ? decoded_bit(coder, split) : pixel) {
        learn(logits, response, true);
        narrow_range(coder, split, true, decoding);
        return true;
    }
    learn(logits, response, false);
    narrow_range(coder, split, false, decoding);
    return false;
}

/* Codes from `x` up to the next uniform pixel or the span's end, and returns where it stopped. */
ALWAYS_INLINE size_t code_pixels(struct binary_coder *coder, struct model *model,
                                 const struct row_history *history, size_t x, uint64_t *recent,
                                 bool decoding)
{
    struct span *span = &model->span;
    if (x >= span->end) {
        span->start = x;
        span->end = MIN(x + SPAN, history->width);
        fill_span(span, history->columns + x);
    }
    const uint8_t *columns = history->columns + span->start;
    uint8_t *pixels = history->row + span->start;
    const size_t count = span->end - span->start;
    size_t i = x - span->start;
    do {
        if (HASHES_AHEAD)
            __builtin_prefetch(find_logits(model, span->indexes[i + PREFETCH_DISTANCE]).large);
        const struct logits logits = HASHES_AHEAD
                                         ? find_logits(model, span->indexes[i] ^ *recent)
                                         : hash_to_logits(model, window_at(columns, i), *recent);
        const bool pixel = code_pixel(coder, model, logits, pixels[i], decoding);
        if (decoding)
            pixels[i] = pixel;
        *recent = push_pixel(*recent, pixel);
    } while (++i < count && span->uniform_after[i] != left_pixels(*recent, RUN_AREA));
    return span->start + i;
}

ALWAYS_INLINE void code_row(struct binary_coder *coder, struct model *model,
                            struct row_history history, bool decoding)
{
    uint64_t recent = 0;
    size_t uniform_end = 0;
    model->span.end = 0;
    for (size_t x = 0; x < history.width;) {
        uint64_t window = window_at(history.columns, x);
        size_t max_length = uniform_length(&history, x, window, recent, RUN_AREA, &uniform_end);
        if (max_length >= MIN_RUN) {
            size_t length =
                code_run(coder, &model->runs, &history, x, max_length, recent & 1, decoding);
            recent = (-(recent & 1) & LEFT_MASKS) ^ (length < max_length ? TRIPLE(1, 1, 1) : 0);
            x += length + (length < max_length);
            continue;
        }
        x = code_pixels(coder, model, &history, x, &recent, decoding);
    }
}

ALWAYS_INLINE llim_status code_plane(const struct plane *plane, struct binary_coder *caller,
                                     struct workspace *workspace, bool decoding)
{
    assert(plane->type == SAMPLE_BIT);
    struct row_history history;
    TRY(start_history(&history, plane->width, workspace));
    struct model *model = llim_scratch_cleared(workspace, 1, sizeof *model);
    if (!model)
        return LLIM_ERROR_MEMORY;

    start_model(model);
    struct binary_coder coder = *caller; /* a copy, which stores cannot alias */
    for (size_t y = 0; y < plane->height && !binary_overrun(&coder); y++) {
        begin_row(&history, plane, y, decoding);
        code_row(&coder, model, history, decoding);
        end_row(&history, plane, y, decoding);
    }
    *caller = coder;
    return LLIM_OK;
}

static llim_status encode(const struct plane *plane, struct binary_coder *coder,
                          struct workspace *workspace)
{
    return code_plane(plane, coder, workspace, false);
}

static llim_status decode(const struct plane *plane, struct binary_coder *coder,
                          struct workspace *workspace)
{
    return code_plane(plane, coder, workspace, true);
}

DEFINE_KERNELS(context_kernels) = {encode, decode};
