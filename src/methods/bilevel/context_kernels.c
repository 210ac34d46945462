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

struct model {
    int16_t large[1 << LARGE_BITS], medium[1 << MEDIUM_BITS], small[1 << SMALL_BITS];
    struct run_model runs;
    struct logistic logistic;
};

ALWAYS_INLINE int shift_rounded(int value, unsigned shift)
{
    return (value + (1 << (shift - 1))) >> shift;
}

/* A pixel's, one in each table. */
struct logits {
    int16_t *small, *medium, *large;
};

ALWAYS_INLINE void learn(struct logits logits, unsigned probability, bool pixel)
{
    const int error = (pixel << PROBABILITY_BITS) - (int)probability;
    const int step = shift_rounded(error, STEP_SHIFT);
    *logits.small = (int16_t)(*logits.small + step);
    *logits.medium = (int16_t)(*logits.medium + step);
    *logits.large = (int16_t)(*logits.large + shift_rounded(error, LARGE_STEP_SHIFT));
}

ALWAYS_INLINE struct logits find_logits(struct model *model, uint64_t window, uint64_t recent)
{
    return (struct logits){&model->small[hash_to_bits(window & SMALL_TEMPLATE, SMALL_BITS) ^
                                         (recent & SMALL_LEFT_MASK)],
                           &model->medium[hash_to_bits(window & MEDIUM_TEMPLATE, MEDIUM_BITS) ^
                                          (recent & MEDIUM_LEFT_MASK)],
                           &model->large[hash_to_bits(window & LARGE_TEMPLATE, LARGE_BITS) ^
                                         (recent & LARGE_LEFT_MASK)]};
}

/*
 * This branches on the pixel, as code_bit does not. The processor then guesses it and starts on the
 * next, whose contexts would otherwise wait for it. Even in a halftone that is worth the misses.
 */
ALWAYS_INLINE bool code_pixel(struct binary_coder *coder, const struct model *model,
                              struct logits logits, bool pixel, bool decoding)
{
    const ptrdiff_t logit = (ptrdiff_t)*logits.small + *logits.medium + *logits.large;
    const unsigned probability = squash_unclamped(&model->logistic, logit);
    const uint64_t split = split_range(coder, probability);
    if (decoding ? decoded_bit(coder, split) : pixel) {
        learn(logits, probability, true);
        narrow_range(coder, split, true, decoding);
        return true;
    }
    learn(logits, probability, false);
    narrow_range(coder, split, false, decoding);
    return false;
}

/* Codes the pixel at `x`, and those up to the next uniform one, whose place it returns. */
ALWAYS_INLINE size_t code_pixels(struct binary_coder *coder, struct model *model,
                                 const struct row_history *history, size_t x, uint64_t *recent,
                                 bool decoding)
{
    const uint8_t *column = history->columns + x, *end = history->columns + history->width;
    uint8_t *pixel = history->row + x;
    do {
        const struct logits logits = find_logits(model, window_at(column++, 0), *recent);
        const bool value = code_pixel(coder, model, logits, *pixel, decoding);
        if (decoding)
            *pixel = value;
        pixel++;
        *recent = 2 * *recent + value;
    } while (column < end && !is_uniform(window_at(column, 0), *recent, RUN_AREA));
    return (size_t)(column - history->columns);
}

/* `recent` holds the row so far, the nearest pixel lowest. */
ALWAYS_INLINE void code_row(struct binary_coder *coder, struct model *model,
                            struct row_history history, bool decoding)
{
    uint64_t recent = 0;
    size_t uniform_end = 0;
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

    llim_logistic_init(&model->logistic);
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
