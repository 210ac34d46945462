/* The glyph method's contexts, and its pass over the pixels. */
#include "methods/bilevel/glyph.h"

#include "entropy/mixer.inc.h"
#include "methods/bilevel/prototypes.h"
#include "methods/bilevel/run_mode.inc.h"

#include <assert.h>

/*
 * The format fixes the constants in this file, and the contexts that are made from them. They are
 * tuned, unless a reason is given.
 */

/* A template's mask in the rows above, and then how many pixels it has in the current row. */
#define NEAREST_2 TEMPLATE(0, 0, 0, 0, 1, 0, 0, 0), 1
#define NEAREST_4 TEMPLATE(0, 0, 0, 1, 1, 1, 0, 0), 1
#define NEAREST_6 TEMPLATE(0, 0, 0, 1, 2, 1, 0, 0), 2
#define NEAREST_12 TEMPLATE(0, 0, 2, 2, 2, 2, 2, 0), 2
#define NEAREST_18 TEMPLATE(0, 1, 2, 3, 3, 3, 2, 1), 3
#define NEAREST_29 TEMPLATE(2, 3, 3, 4, 4, 4, 3, 2), 4
#define NEAREST_48 TEMPLATE(4, 5, 5, 6, 6, 6, 5, 5), 6
#define WHOLE_WINDOW UINT64_MAX, WINDOW_LEFT

/* These two follow strokes. The wide one goes on into the next window to the right. */
#define TALL TEMPLATE(0, 0, 2, 8, 8, 8, 2, 0), 2
#define WIDE TEMPLATE(1, 1, 2, 2, 2, 2, 2, 2), WIDE_LEFT
#define WIDE_EXTENSION TEMPLATE(1, 1, 1, 1, 1, 0, 0, 0)
enum { WIDE_LEFT = 10, NEXT_WINDOW = WINDOW_LEFT + 1 + WINDOW_RIGHT };

/* Squares in the window of black hints. */
#define HINTS_3_BY_3 TEMPLATE(0, 0, 0, 3, 3, 3, 0, 0)
#define HINTS_5_BY_5 TEMPLATE(0, 0, 5, 5, 5, 5, 5, 0)

/* Hints beside the pixel give only this much of their shade. */
enum { COARSE_SHADE_BITS = 3 };

/* Odd, with well mixed bits, so that the two halves of a context seldom cancel. */
#define OTHER_MULTIPLIER UINT64_C(0xd6e8feb86659fd93)

/* Where a run could not be this long, pixels are coded singly. */
enum { MIN_RUN = 6, HALFTONE_MIN_RUN = 64 };
#define RUN_AREA ((struct uniform_area){.rows = 3, .left = 4, .right = 3})

/*
 * The mixer's table grows with the plane, within these limits, since it must be cleared. A halftone
 * has many more contexts than text, and noisier ones: so it has more weights, and lower rates.
 */
enum {
    MIN_TABLE_BITS = 14,
    TEXT_MAX_TABLE_BITS = 19,
    TEXT_FEWER_BITS = 2, /* than the width of the number of pixels */
    TEXT_MIN_RATE = 100,
    TEXT_EXTRA_RATE = 600,
    HALFTONE_MAX_TABLE_BITS = 21,
    HALFTONE_MORE_BITS = 1,
    HALFTONE_MIN_RATE = 50,
    HALFTONE_EXTRA_RATE = 400
};
_Static_assert((int)WIDE_LEFT <= MIN_TABLE_BITS,
               "the row's pixels must not take an index out of the table");

/* Constant in each copy of the code. */
struct variant {
    bool hinted, halftoned, decoding;
};

struct page {
    struct binary_coder coder;
    struct mixer *mixer;
    struct run_model runs;
    struct row_history history;
    struct hints hints;
    const struct halftone *halftone;
    uint8_t *past_rows; /* the last AT_MAX_OFFSET, in rotation, each a line */
    uint16_t *at_bits;  /* for each pixel of the row, its AT pixels that are in earlier rows */
    size_t y;
};

/* The contexts of one pixel. */
struct contexts {
    const struct mixer *mixer;
    size_t indices[MIXER_MAX_INPUTS];
    size_t count;
    uint64_t window, recent;
};

/*
 * Adds a context of the pixels under `template`, `left` pixels of the row, and `other`. The row's
 * pixels go in after hashing, so that the cache line seldom has to wait for them.
 */
ALWAYS_INLINE void add_context(struct contexts *contexts, uint64_t template, unsigned left,
                               uint64_t other)
{
    uint64_t context = (contexts->window & template) + other * OTHER_MULTIPLIER;
    size_t index = mixer_index(contexts->mixer, contexts->count, context);
    contexts->indices[contexts->count++] = index ^ (contexts->recent & ((1U << left) - 1));
}

ALWAYS_INLINE void add_template_contexts(struct contexts *contexts, const struct page *page,
                                         size_t x)
{
    add_context(contexts, NEAREST_6, 0);
    add_context(contexts, NEAREST_12, 0);
    add_context(contexts, NEAREST_18, 0);
    add_context(contexts, NEAREST_29, 0);
    add_context(contexts, NEAREST_48, 0);
    add_context(contexts, TALL, 0);
    add_context(contexts, WIDE, window_at(page->history.columns, x + NEXT_WINDOW) & WIDE_EXTENSION);
}

ALWAYS_INLINE void add_hint_contexts(struct contexts *contexts, const struct hints *hints, size_t x)
{
    uint8_t *const *rows = hints->rows;
    uint64_t hint = rows[1][x], expected = window_at(hints->columns, x);
    const unsigned coarse = HINT_BITS - COARSE_SHADE_BITS;
    /* As an index, x - 1 would wrap in the first column. */
    uint64_t beside =
        (uint64_t)(*(rows[1] + x - 1) >> coarse << 3 * COARSE_SHADE_BITS |
                   rows[0][x] >> coarse << 2 * COARSE_SHADE_BITS |
                   rows[1][x + 1] >> coarse << COARSE_SHADE_BITS | rows[2][x] >> coarse);
    /* The hint; then with those beside it; then the black hints in two squares around it. */
    add_context(contexts, NEAREST_6, hint);
    add_context(contexts, NEAREST_2, beside << HINT_BITS | hint);
    add_context(contexts, NEAREST_6, (expected >> 1 & HINTS_3_BY_3) | hint >> (coarse + 1));
    add_context(contexts, NEAREST_12, (expected & HINTS_5_BY_5) >> 8 | (hint > 0));
}

ALWAYS_INLINE uint64_t count_black(const struct contexts *contexts, uint64_t template,
                                   unsigned left)
{
    return (uint64_t)__builtin_popcountll(contexts->window & template) +
           (uint64_t)__builtin_popcountll(contexts->recent & ((1U << left) - 1));
}

ALWAYS_INLINE void add_halftone_contexts(struct contexts *contexts, const struct page *page,
                                         size_t x)
{
    const struct halftone *halftone = page->halftone;
    uint64_t at_bits = page->at_bits[x];
    for (size_t i = 0; i < AT_PIXELS; i++)
        if (halftone->at[i].up == 0)
            at_bits |= (contexts->recent >> (-halftone->at[i].right - 1) & 1) << i;
    /* An ordered dither compares the gray with a threshold that depends on the phase alone. */
    uint64_t phase = page->y % halftone->period * AT_MAX_OFFSET + (uint32_t)x % halftone->period;
    /* The counts estimate that gray, at three scales. Each fits a byte. */
    uint64_t wide = count_black(contexts, WHOLE_WINDOW), near = count_black(contexts, NEAREST_29),
             nearer = count_black(contexts, NEAREST_12);
    /* The best AT pixels are the lowest bits, so a larger template takes just the first few. */
    add_context(contexts, NEAREST_4, at_bits);
    add_context(contexts, NEAREST_12, at_bits & 0xff);
    add_context(contexts, NEAREST_18, at_bits & 0xf);
    add_context(contexts, 0, 0, phase << 8 | wide);
    add_context(contexts, NEAREST_12, phase << 2 | (at_bits & 3));
    add_context(contexts, NEAREST_29, phase);
    add_context(contexts, NEAREST_12, wide / 2 << 8 | near);
    add_context(contexts, NEAREST_4, (wide << 8 | near) << 8 | nearer);
}

/* Where the uniform pixels that were last found end, and the uniform hints; see uniform_length. */
struct run_ends {
    size_t history, hints;
};

ALWAYS_INLINE size_t max_run_length(const struct page *page, size_t x,
                                    const struct contexts *contexts, struct run_ends *ends,
                                    struct variant variant)
{
    size_t max_length = uniform_length(&page->history, x, contexts->window, contexts->recent,
                                       RUN_AREA, &ends->history);
    if (!variant.hinted || max_length == 0)
        return max_length;
    /* It stops short of where the hints expect the other colour in this row or the next. */
    if (x + 1 >= ends->hints)
        ends->hints = x + count_matching(page->hints.columns + x, max_length + 1,
                                         (uint8_t) - (contexts->recent & 1), 3 << (HINT_LEAD - 1));
    max_length = ends->hints - x;
    return max_length - (max_length > 0);
}

ALWAYS_INLINE void code_row(struct page *page, struct variant variant)
{
    struct binary_coder coder = page->coder; /* a copy, which stores cannot alias */
    const struct row_history history = page->history;
    uint64_t recent = 0;
    struct run_ends ends = {0};
    for (size_t x = 0; x < history.width;) {
        struct contexts contexts;
        contexts.mixer = page->mixer;
        contexts.count = 0;
        contexts.window = window_at(history.columns, x);
        contexts.recent = recent;
        size_t max_length = max_run_length(page, x, &contexts, &ends, variant);
        if (max_length >= (variant.halftoned ? HALFTONE_MIN_RUN : MIN_RUN)) {
            size_t length = code_run(&coder, &page->runs, &history, x, max_length, recent & 1,
                                     variant.decoding);
            recent = -(recent & 1) ^ (length < max_length);
            x += length + (length < max_length);
            continue;
        }
        add_template_contexts(&contexts, page, x);
        if (variant.hinted)
            add_hint_contexts(&contexts, &page->hints, x);
        if (variant.halftoned)
            add_halftone_contexts(&contexts, page, x);
        bool pixel = code_mixed(&coder, page->mixer, contexts.indices, contexts.count,
                                history.row[x], variant.decoding);
        history.row[x++] = pixel;
        recent = 2 * recent + pixel;
    }
    page->coder = coder;
}

static uint8_t *row_above(const struct page *page, size_t up)
{
    return page->past_rows +
           (page->y + AT_MAX_OFFSET - up) % AT_MAX_OFFSET *
               (page->history.width + 2 * AT_MAX_OFFSET) +
           AT_MAX_OFFSET;
}

static void gather_at_pixels(const struct page *page)
{
    const size_t width = page->history.width;
    uint16_t *restrict at_bits = memset(page->at_bits, 0, width * sizeof *at_bits);
    for (size_t i = 0; i < AT_PIXELS; i++) {
        struct at_pixel offset = page->halftone->at[i];
        const uint8_t *row = row_above(page, (size_t)offset.up) + offset.right;
        for (size_t x = 0; offset.up > 0 && x < width; x++)
            at_bits[x] |= (uint16_t)(row[x] << i);
    }
}

static struct mixer *make_mixer(const struct plane *plane, bool halftoned,
                                struct workspace *workspace)
{
    unsigned size = bit_width(plane_samples(plane));
    if (halftoned)
        return new_mixer(
            MIN(MAX(size + HALFTONE_MORE_BITS, MIN_TABLE_BITS), HALFTONE_MAX_TABLE_BITS),
            HALFTONE_MIN_RATE, HALFTONE_EXTRA_RATE, workspace);
    return new_mixer(
        MIN(MAX(size, MIN_TABLE_BITS + TEXT_FEWER_BITS) - TEXT_FEWER_BITS, TEXT_MAX_TABLE_BITS),
        TEXT_MIN_RATE, TEXT_EXTRA_RATE, workspace);
}

static llim_status start_page(struct page *page, const struct glyph_job *job,
                              struct workspace *workspace)
{
    const struct plane *plane = job->plane;
    assert(plane->type == SAMPLE_BIT);
    assert(!job->halftone.present || llim_halftone_is_valid(&job->halftone));
    *page = (struct page){.coder = job->coder, .halftone = &job->halftone};
    TRY(start_history(&page->history, plane->width, workspace));
    TRY(llim_hints_start(&page->hints, &job->layout, plane, workspace));
    page->mixer = make_mixer(plane, job->halftone.present, workspace);
    page->past_rows = llim_scratch_cleared(workspace, job->halftone.present ? AT_MAX_OFFSET : 0,
                                           plane->width + 2 * AT_MAX_OFFSET);
    page->at_bits = llim_scratch(workspace, plane->width, sizeof *page->at_bits);
    return page->mixer && page->past_rows && page->at_bits ? LLIM_OK : LLIM_ERROR_MEMORY;
}

ALWAYS_INLINE llim_status code_plane(struct glyph_job *job, struct workspace *workspace,
                                     bool decoding)
{
    struct page page;
    TRY(start_page(&page, job, workspace));
    bool hinted = job->layout.placement_count > 0, halftoned = job->halftone.present;
    for (; page.y < job->plane->height && !binary_overrun(&page.coder); page.y++) {
        begin_row(&page.history, job->plane, page.y, decoding);
        if (hinted)
            llim_hints_advance(&page.hints, (int32_t)page.y);
        if (halftoned)
            gather_at_pixels(&page);
        /* Unrolled, this makes one copy of the row loop for each variant. */
        UNROLLED
        for (unsigned kind = 0; kind < 4; kind++)
            if (hinted == kind / 2 && halftoned == kind % 2)
                code_row(&page, (struct variant){kind / 2, kind % 2, decoding});
        end_row(&page.history, job->plane, page.y, decoding);
        if (halftoned)
            memcpy(row_above(&page, 0), page.history.row, page.history.width);
    }
    job->coder = page.coder;
    return LLIM_OK;
}

static llim_status encode(struct glyph_job *job, struct workspace *workspace)
{
    return code_plane(job, workspace, false);
}

static llim_status decode(struct glyph_job *job, struct workspace *workspace)
{
    return code_plane(job, workspace, true);
}

DEFINE_KERNELS(glyph_kernels) = {encode, decode};
