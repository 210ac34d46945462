/* The glyph method's contexts, and its pass over the pixels. */
#include "methods/bilevel/glyph.h"

#include "entropy/mixer.inc.h"
#include "methods/bilevel/prototypes.h"
#include "methods/bilevel/window.h"

/* Constant in each copy of the code. */
struct variant {
    bool guided, screened, decoding;
};

struct page {
    struct binary_coder coder;
    struct mixer *mixer;
    struct stretch_model stretches;
    struct row_history history;
    struct hints hints;
    const struct halftone *halftone;
    uint8_t *past_rows; /* the last AT_MAX_OFFSET, in rotation, each a line */
    uint16_t *far;      /* for each pixel of the row, its far pixels that are in earlier rows */
    size_t y;
};

/* The contexts of one pixel. */
struct contexts {
    const struct mixer *mixer;
    size_t places[MIXER_INPUTS];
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
    uint64_t context = (contexts->window & template) + other * 0xd6e8feb86659fd93;
    size_t place = mixer_place(contexts->mixer, contexts->count, context);
    contexts->places[contexts->count++] = place ^ (contexts->recent & ((1U << left) - 1));
}

#define NEAREST_4 TEMPLATE(0, 0, 0, 1, 1, 1, 0, 0), 1
#define NEAREST_6 TEMPLATE(0, 0, 0, 1, 2, 1, 0, 0), 2
#define NEAREST_12 TEMPLATE(0, 0, 2, 2, 2, 2, 2, 0), 2
#define NEAREST_18 TEMPLATE(0, 1, 2, 3, 3, 3, 2, 1), 3
#define NEAREST_29 TEMPLATE(2, 3, 3, 4, 4, 4, 3, 2), 4

ALWAYS_INLINE void add_plain_contexts(struct contexts *contexts, const struct page *page, size_t x)
{
    add_context(contexts, NEAREST_6, 0);
    add_context(contexts, NEAREST_12, 0);
    add_context(contexts, NEAREST_18, 0);
    add_context(contexts, NEAREST_29, 0);
    add_context(contexts, TEMPLATE(4, 5, 5, 6, 6, 6, 5, 5), 6, 0);
    /* A tall one and a wide one, which follow strokes. */
    add_context(contexts, TEMPLATE(0, 0, 2, 8, 8, 8, 2, 0), 2, 0);
    add_context(contexts, TEMPLATE(1, 1, 2, 2, 2, 2, 2, 2), 10,
                window_at(page->history.columns, x + 8) & TEMPLATE(1, 1, 1, 1, 1, 0, 0, 0));
}

ALWAYS_INLINE void add_guided_contexts(struct contexts *contexts, const struct hints *hints,
                                       size_t x)
{
    uint8_t *const *rows = hints->rows;
    uint64_t hint = rows[1][x], expected = window_at(hints->columns, x);
    const unsigned coarse = CONFIDENCE_BITS + 1;
    /* As an index, x - 1 would wrap in the first column. */
    uint64_t beside = (uint64_t)(*(rows[1] + x - 1) >> coarse << 9 | rows[0][x] >> coarse << 6 |
                                 rows[1][x + 1] >> coarse << 3 | rows[2][x] >> coarse);
    add_context(contexts, NEAREST_6, hint);
    add_context(contexts, TEMPLATE(0, 0, 0, 0, 1, 0, 0, 0), 1, beside << 6 | hint);
    add_context(contexts, NEAREST_6,
                (expected >> 1 & TEMPLATE(0, 0, 0, 3, 3, 3, 0, 0)) | hint >> (coarse + 1));
    add_context(contexts, NEAREST_12,
                (expected & TEMPLATE(0, 0, 5, 5, 5, 5, 5, 0)) >> 8 | (hint > 0));
}

ALWAYS_INLINE uint64_t count_black(const struct contexts *contexts, uint64_t template,
                                   unsigned left)
{
    return (uint64_t)__builtin_popcountll(contexts->window & template) +
           (uint64_t)__builtin_popcountll(contexts->recent & ((1U << left) - 1));
}

ALWAYS_INLINE void add_screened_contexts(struct contexts *contexts, const struct page *page,
                                         size_t x)
{
    const struct halftone *halftone = page->halftone;
    uint64_t far = page->far[x];
    for (size_t i = 0; i < AT_PIXELS; i++)
        if (halftone->at[i].up == 0)
            far |= (contexts->recent >> (-halftone->at[i].right - 1) & 1) << i;
    uint64_t phase = page->y % halftone->period * AT_MAX_OFFSET + (uint32_t)x % halftone->period;
    uint64_t wide = count_black(contexts, UINT64_MAX, 4), near = count_black(contexts, NEAREST_29),
             nearer = count_black(contexts, NEAREST_12);
    add_context(contexts, NEAREST_4, far);
    add_context(contexts, NEAREST_12, far & 0xff);
    add_context(contexts, NEAREST_18, far & 0xf);
    add_context(contexts, 0, 0, phase << 8 | wide);
    add_context(contexts, NEAREST_12, phase << 2 | (far & 3));
    add_context(contexts, NEAREST_29, phase);
    add_context(contexts, NEAREST_12, wide / 2 << 8 | near);
    add_context(contexts, NEAREST_4, (wide << 8 | near) << 8 | nearer);
}

/* Where the row's last stretch ended in the canvas and in the guide; see blank_stretch. */
struct ends {
    size_t history, hints;
};

ALWAYS_INLINE size_t find_stretch(const struct page *page, size_t x,
                                  const struct contexts *contexts, struct ends *ends,
                                  struct variant variant)
{
    size_t most = blank_stretch(&page->history, x, contexts->window, contexts->recent,
                                (struct blankness){3, 4, 3}, &ends->history);
    if (!variant.guided || most == 0)
        return most;
    /* It stops short of where the guide expects the other colour in this row or the next. */
    if (x + 1 >= ends->hints)
        ends->hints = x + count_matching(page->hints.columns + x, most + 1, -(contexts->recent & 1),
                                         EACH_BYTE(3 << (HINT_LEAD - 1)));
    most = ends->hints - x;
    return most - (most > 0);
}

ALWAYS_INLINE void code_row(struct page *page, struct variant variant)
{
    struct binary_coder coder = page->coder; /* a copy, which stores cannot alias */
    const struct row_history history = page->history;
    uint64_t recent = 0;
    struct ends ends = {0};
    for (size_t x = 0; x < history.width;) {
        struct contexts contexts;
        contexts.mixer = page->mixer;
        contexts.count = 0;
        contexts.window = window_at(history.columns, x);
        contexts.recent = recent;
        size_t most = find_stretch(page, x, &contexts, &ends, variant);
        if (most >= (variant.screened ? 64 : 6)) {
            size_t length = code_stretch(&coder, &page->stretches, &history, x, most, recent & 1,
                                         variant.decoding);
            recent = -(recent & 1) ^ (length < most);
            x += length + (length < most);
            continue;
        }
        add_plain_contexts(&contexts, page, x);
        if (variant.guided)
            add_guided_contexts(&contexts, &page->hints, x);
        if (variant.screened)
            add_screened_contexts(&contexts, page, x);
        bool pixel = code_mixed(&coder, page->mixer, contexts.places, contexts.count,
                                history.row[x], variant.decoding);
        history.row[x++] = pixel;
        recent = 2 * recent + pixel;
    }
    page->coder = coder;
}

static uint8_t *past_row(const struct page *page, size_t up)
{
    return page->past_rows +
           (page->y + AT_MAX_OFFSET - up) % AT_MAX_OFFSET *
               (page->history.width + 2 * AT_MAX_OFFSET) +
           AT_MAX_OFFSET;
}

static void gather_far_pixels(const struct page *page)
{
    const size_t width = page->history.width;
    uint16_t *restrict far = memset(page->far, 0, width * sizeof *far);
    for (size_t i = 0; i < AT_PIXELS; i++) {
        struct at_pixel offset = page->halftone->at[i];
        const uint8_t *row = past_row(page, (size_t)offset.up) + offset.right;
        for (size_t x = 0; offset.up > 0 && x < width; x++)
            far[x] |= (uint16_t)(row[x] << i);
    }
}

/* A halftone has many more contexts than text, and noisier ones. */
static struct mixer *make_mixer(const struct plane *plane, bool screened,
                                struct workspace *workspace)
{
    unsigned size = bit_width(plane_samples(plane));
    if (screened)
        return new_mixer(MIN(MAX(size + 1, 14U), 21U), 50, 400, workspace);
    return new_mixer(MIN(MAX(size, 16U) - 2, 19U), 100, 600, workspace);
}

static llim_status start_page(struct page *page, const struct glyph_job *job,
                              struct workspace *workspace)
{
    const struct plane *plane = job->plane;
    *page = (struct page){.coder = job->coder, .halftone = &job->halftone};
    TRY(start_history(&page->history, plane->width, workspace));
    TRY(llim_hints_start(&page->hints, &job->layout, plane, workspace));
    page->mixer = make_mixer(plane, job->halftone.present, workspace);
    page->past_rows = llim_scratch_cleared(workspace, job->halftone.present ? AT_MAX_OFFSET : 0,
                                           plane->width + 2 * AT_MAX_OFFSET);
    page->far = llim_scratch(workspace, plane->width, sizeof *page->far);
    return page->mixer && page->past_rows && page->far ? LLIM_OK : LLIM_ERROR_MEMORY;
}

ALWAYS_INLINE llim_status code_plane(struct glyph_job *job, struct workspace *workspace,
                                     bool decoding)
{
    struct page page;
    TRY(start_page(&page, job, workspace));
    bool guided = job->layout.placement_count > 0, screened = job->halftone.present;
    for (; page.y < job->plane->height && !binary_overrun(&page.coder); page.y++) {
        begin_row(&page.history, job->plane, page.y, decoding);
        if (guided)
            llim_hints_advance(&page.hints, (int32_t)page.y);
        if (screened)
            gather_far_pixels(&page);
        UNROLLED
        for (unsigned kind = 0; kind < 4; kind++)
            if (guided == kind / 2 && screened == kind % 2)
                code_row(&page, (struct variant){kind / 2, kind % 2, decoding});
        end_row(&page.history, job->plane, page.y, decoding);
        if (screened)
            memcpy(past_row(&page, 0), page.history.row, page.history.width);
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
