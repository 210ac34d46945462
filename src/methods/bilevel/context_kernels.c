/*
 * Each of three templates picks a logit from a table, and their sum is the pixel's. All three then
 * take a step against the error. That mixes as well as weighted counters do, at half the work.
 */
#include "methods/bilevel/context.h"

#include "entropy/hash.h"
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

/* Neither changes the bytes. */
enum { SPAN = 64, PREFETCH_DISTANCE = 4 };

_Static_assert(SPAN + WINDOW_RIGHT <= LINE_MARGIN, "a span may start at the last column");

/*
 * What the rows above say of the pixels from `start` to `end`. It is found ahead of them, in
 * vectors, which leaves the serial loop little to do after each branch that is mispredicted.
 */
struct span {
    uint32_t large[SPAN + PREFETCH_DISTANCE]; /* the templates' hashes */
    uint16_t medium[SPAN], small[SPAN];
    uint8_t uniform_after[SPAN]; /* see left_if_uniform */
    size_t start, end;
};

/* What a pixel adds to its logits. */
struct steps {
    int16_t smaller, large;
};

struct model {
    int16_t large[1 << LARGE_BITS], medium[1 << MEDIUM_BITS], small[1 << SMALL_BITS];
    struct span span;
    struct run_model runs;
    struct logistic logistic;
    struct steps steps[2 * LOGIT_STEPS][2]; /* by the logistic's entry, and the pixel */
};

ALWAYS_INLINE int16_t shift_rounded(int value, unsigned shift)
{
    return (int16_t)((value + (1 << (shift - 1))) >> shift);
}

static void start_model(struct model *model)
{
    llim_logistic_init(&model->logistic);
    for (size_t i = 0; i < COUNT_OF(model->steps); i++) {
        UNROLLED
        for (int pixel = 0; pixel < 2; pixel++) {
            const int error = (pixel << PROBABILITY_BITS) - model->logistic.probabilities[i];
            model->steps[i][pixel] = (struct steps){shift_rounded(error, STEP_SHIFT),
                                                    shift_rounded(error, LARGE_STEP_SHIFT)};
        }
    }
}

ALWAYS_INLINE void fill_span(struct span *restrict span, const uint8_t *restrict columns)
{
    uint64_t windows[SPAN];
    UNROLLED_BY_8
    for (size_t i = 0; i < SPAN; i++)
        windows[i] = window_at(columns, i);
    for (size_t i = 0; i < SPAN; i++) {
        span->small[i] = (uint16_t)hash_to_bits(windows[i] & SMALL_TEMPLATE, SMALL_BITS);
        span->medium[i] = (uint16_t)hash_to_bits(windows[i] & MEDIUM_TEMPLATE, MEDIUM_BITS);
        span->large[i] = (uint32_t)hash_to_bits(windows[i] & LARGE_TEMPLATE, LARGE_BITS);
    }
    for (size_t i = 0; i < SPAN; i++)
        span->uniform_after[i] = left_if_uniform(columns + i, RUN_AREA);
}

/* A pixel's, one in each table. */
struct logits {
    int16_t *small, *medium, *large;
};

ALWAYS_INLINE void learn(struct logits logits, const struct steps *steps)
{
    const int smaller = steps->smaller, large = steps->large;
    *logits.small = (int16_t)(*logits.small + smaller);
    *logits.medium = (int16_t)(*logits.medium + smaller);
    *logits.large = (int16_t)(*logits.large + large);
}

/* For pixel `i` of the span. */
ALWAYS_INLINE struct logits find_logits(struct model *model, size_t i, uint64_t recent)
{
    const struct span *span = &model->span;
    return (struct logits){&model->small[span->small[i] ^ (recent & SMALL_LEFT_MASK)],
                           &model->medium[span->medium[i] ^ (recent & MEDIUM_LEFT_MASK)],
                           &model->large[span->large[i] ^ (recent & LARGE_LEFT_MASK)]};
}

/*
 * This branches on the pixel, as code_bit does not. The processor then guesses it and starts on the
 * next, whose contexts would otherwise wait for it. Even in a halftone that is worth the misses.
 */
ALWAYS_INLINE bool code_pixel(struct binary_coder *coder, const struct model *model,
                              struct logits logits, bool pixel, bool decoding)
{
    const ptrdiff_t entry =
        logistic_entry((ptrdiff_t)*logits.small + *logits.medium + *logits.large);
    const uint64_t split = split_range(coder, model->logistic.probabilities[entry]);
    if (decoding ? decoded_bit(coder, split) : pixel) {
        learn(logits, &model->steps[entry][true]);
        narrow_range(coder, split, true, decoding);
        return true;
    }
    learn(logits, &model->steps[entry][false]);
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
    uint8_t *pixels = history->row + span->start;
    const size_t count = span->end - span->start;
    size_t i = x - span->start;
    do {
        __builtin_prefetch(&model->large[span->large[i + PREFETCH_DISTANCE]]);
        const bool pixel =
            code_pixel(coder, model, find_logits(model, i, *recent), pixels[i], decoding);
        if (decoding)
            pixels[i] = pixel;
        *recent = 2 * *recent + pixel;
    } while (++i < count && span->uniform_after[i] != left_pixels(*recent, RUN_AREA));
    return span->start + i;
}

/* `recent` holds the row so far, the nearest pixel lowest. */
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
            recent = -(recent & 1) ^ (length < max_length);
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
