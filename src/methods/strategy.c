/*
 * How the encoder chooses. For each plane, reshape.c takes out repeats, plane_stats.c measures a
 * few rows, preprocess.c picks a value map and a reference, and levels.c lists the methods that
 * suit such a plane. Here each of those codes the whole plane, and the smallest block is kept. So
 * statistics only narrow the field: where a level has several candidates, their real sizes decide.
 */
#include "methods/strategy.h"

#include "methods/dct/dct.h"
#include "methods/levels.h"
#include "methods/preprocess.h"
#include "methods/reshape.h"
#include "methods/stored.h"
#include "methods/wave/grid.h"

#include <assert.h>

llim_status llim_strategy_check(const struct strategy *strategy, const llim_image *image,
                                struct error *error)
{
    const struct method *method = strategy->named.method;
    if (method && image->kind != LLIM_BILEVEL && !(method->takes & TAKES_SAMPLES))
        return llim_fail(error, LLIM_ERROR_METHOD,
                         "method %s codes only bilevel images; for gray ones use bitplane",
                         method->name);
    return LLIM_OK;
}

bool llim_strategy_refers_back(const struct strategy *strategy)
{
    const struct method *method = strategy->named.method;
    return !method ||
           (method->wants_previous_image && method->wants_previous_image(strategy->named.values));
}

/* ---- Strips ---- */

/* Whatever the level asks for. They bound a strip's memory, and are within the format's limits. */
enum { STRIP_BYTES_CAP = 8 << 20, STRIP_ROWS_CAP = 1 << 16 };

/* A method that is asked for by name gets the strips of the level that it is most like. */
static llim_level level_for_strips(const struct strategy *strategy)
{
    const struct method *method = strategy->named.method;
    if (!method)
        return strategy->level;
    if (!method->adapts_slowly)
        return LLIM_LEVEL_FAST;
    return method == &llim_method_glyph ? LLIM_LEVEL_BEST : LLIM_LEVEL_DEFAULT;
}

static size_t strip_pixels(const struct strategy *strategy, const llim_image *image)
{
    const struct level_settings *settings = llim_level_settings(level_for_strips(strategy));
    if (image->kind == LLIM_BILEVEL)
        return settings->strip_pixels_1_bit;
    return image->maxval > UINT8_MAX ? settings->strip_pixels_16_bits
                                     : settings->strip_pixels_8_bits;
}

uint32_t llim_strategy_strip_rows(const struct strategy *strategy, const llim_image *image)
{
    size_t rows = MIN(strip_pixels(strategy, image) / image->width, STRIP_ROWS_CAP);
    /* Even strips are better than full ones and a remnant, and whole bands keep every lane busy. */
    size_t strips = MAX((image->height + rows / 2) / MAX(rows, 1), 1);
    rows = round_up(divide_up(image->height, strips), BAND_ROWS);
    rows = MIN(rows, MAX(STRIP_BYTES_CAP / llim_row_bytes(image), 1));
    return (uint32_t)MIN(rows, image->height);
}

/* ---- Blocks ---- */

/* Before and after, the smallest block so far runs from `start` to the end of `out`. */
static llim_status try_method(struct method_choice choice, const struct block_source *source,
                              struct workspace *workspace, struct buffer *out, size_t start)
{
    size_t best_bytes = out->size - start;
    TRY(llim_block_encode(&choice, source, workspace, out));
    llim_buffer_keep_shorter(out, start, best_bytes);
    return LLIM_OK;
}

/* It is made at most once for a plane, and only when its result matters. */
struct jpeg_search {
    bool is_due;
    struct jpeg_history history;
};

static llim_status look_for_jpeg(struct jpeg_search *search, const struct plane *plane,
                                 struct workspace *workspace)
{
    const bool was_due = search->is_due;
    search->is_due = false;
    return was_due ? llim_find_jpeg_history(&search->history, plane, workspace) : LLIM_OK;
}

static llim_status try_candidates(const struct strategy *strategy, const struct plane *plane,
                                  const struct references *references, struct jpeg_search *search,
                                  struct workspace *workspace, struct buffer *out)
{
    const size_t start = out->size;
    unsigned mark = scratch_mark(workspace);
    struct preprocessed prepared;
    TRY(llim_preprocess(&prepared, plane, references, strategy->level, workspace));
    prepared.traits |= strategy->of_indices ? TRAIT_INDICES : 0U;
    for (size_t row = 0, first_bytes = 0;;) {
        first_bytes = first_bytes ? first_bytes : out->size - start;
        unsigned traits =
            prepared.traits | llim_result_traits(plane, first_bytes, out->size - start);
        const struct method_choice choice = llim_next_candidate(strategy->level, traits, &row);
        if (!choice.method)
            break;
        /* It is slow, and no match for dct on a page that was once JPEG. */
        if (choice.method == &llim_method_indexed) {
            TRY(look_for_jpeg(search, plane, workspace));
            if (search->history.found && !(traits & TRAIT_FEW_VALUES))
                continue;
        }
        TRY(try_method(choice, &prepared.source, workspace, out, start));
    }
    assert(out->size > start);
    scratch_release(workspace, mark);
    return LLIM_OK;
}

llim_status llim_append_dct_block(const struct plane *plane, const struct jpeg_history *history,
                                  struct workspace *workspace, struct buffer *out)
{
    const unsigned mark = scratch_mark(workspace);
    TRY(llim_block_begin(&llim_method_dct, &(struct block_source){0}, out));
    TRY(llim_dct_encode(plane, history, workspace, out));
    scratch_release(workspace, mark);
    return LLIM_OK;
}

/* It is no row of levels.c, since it needs the samples as they are, and what the search found. */
static llim_status try_dct(const struct plane *plane, struct jpeg_search *search,
                           struct workspace *workspace, struct buffer *out, size_t start)
{
    const size_t best_bytes = out->size - start;
    if (llim_result_traits(plane, 0, best_bytes) & TRAIT_STILL_LARGE)
        TRY(look_for_jpeg(search, plane, workspace));
    if (!search->history.found)
        return LLIM_OK;
    TRY(llim_append_dct_block(plane, &search->history, workspace, out));
    llim_buffer_keep_shorter(out, start, best_bytes);
    return LLIM_OK;
}

static llim_status append_smallest(const struct strategy *strategy, const struct plane *plane,
                                   const struct references *references, struct workspace *workspace,
                                   struct buffer *out)
{
    const size_t start = out->size;
    struct jpeg_search search = {.is_due = llim_level_settings(strategy->level)->looks_for_jpeg &&
                                           !strategy->of_indices};
    TRY(try_candidates(strategy, plane, references, &search, workspace, out));
    return try_dct(plane, &search, workspace, out, start);
}

static llim_status append_reshaped(const struct strategy *strategy, const struct plane *plane,
                                   const struct references *references, struct workspace *workspace,
                                   struct buffer *out)
{
    const unsigned mark = scratch_mark(workspace);
    struct reshaping reshaping;
    struct reshaped reshaped;
    TRY(llim_reshaping_find(&reshaping, plane, workspace));
    if (changes_anything(&reshaping)) {
        TRY(llim_reshaping_write(&reshaping, plane, out));
        TRY(llim_reshape(&reshaped, &reshaping, plane, references, true, workspace));
        plane = &reshaped.plane;
        references = &reshaped.references;
    }
    TRY(append_smallest(strategy, plane, references, workspace, out));
    scratch_release(workspace, mark);
    return LLIM_OK;
}

llim_status llim_strategy_encode(const struct strategy *strategy, const struct plane *plane,
                                 const struct references *references, struct workspace *workspace,
                                 struct buffer *out)
{
    bool use_previous = strategy->named.method && llim_strategy_refers_back(strategy) &&
                        references->of[PREVIOUS_IMAGE];
    struct block_source unprocessed;
    TRY(llim_block_prepare(&unprocessed, plane, references,
                           use_previous ? PREVIOUS_IMAGE : NO_REFERENCE, NULL, workspace));
    if (strategy->named.method)
        return llim_block_encode(&strategy->named, &unprocessed, workspace, out);

    const size_t start = out->size;
    TRY(append_reshaped(strategy, plane, references, workspace, out));
    /* Not a candidate, since the bound on a block's size rests on it at every level. */
    return out->size - start > stored_bytes(plane)
               ? try_method(llim_method_defaults(&llim_method_stored), &unprocessed, workspace, out,
                            start)
               : LLIM_OK;
}
