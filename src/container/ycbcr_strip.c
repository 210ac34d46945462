/*
 * The first block has the mark, the sampling and the remainder. Ordinary blocks follow: for luma,
 * for the two chroma planes, and for any fourth plane. methods/ycbcr/ does the rest.
 */
#include "container/ycbcr_strip.h"

#include "container/strip.h"
#include "methods/levels.h"
#include "methods/ycbcr/ycbcr.h"

/* The sampling's byte. */
enum {
    HALVED_ACROSS = 1 << 0,
    HALVED_DOWN = 1 << 1,
    ODD_ACROSS = 1 << 2,
    ODD_DOWN = 1 << 3,
    SMOOTH_CHROMA = 1 << 4,
    FIRST_UNKNOWN_FLAG = 1 << 5
};

static const struct references no_references;

static bool has_colours(uint32_t planes)
{
    return planes == COLOURS || planes == MAX_CHANNELS;
}

static llim_status allocate_fourth(struct plane *fourth, const struct plane *rows,
                                   struct workspace *workspace)
{
    *fourth = *rows;
    fourth->width /= MAX_CHANNELS;
    return llim_plane_allocate(fourth, workspace);
}

/* ---- Decoding ---- */

bool llim_is_ycbcr(struct cursor blocks, uint32_t planes)
{
    struct cursor first = take_span(&blocks, take_le32(&blocks));
    return has_colours(planes) && take_u8(&first) == METHOD_YCBCR;
}

static llim_status read_sampling(struct sampling *sampling, struct cursor *in)
{
    const unsigned flags = take_u8(in);
    if (flags >= FIRST_UNKNOWN_FLAG)
        return LLIM_ERROR_TOO_NEW;
    const struct chroma_axis across = {flags & HALVED_ACROSS, flags & ODD_ACROSS},
                             down = {flags & HALVED_DOWN, flags & ODD_DOWN};
    *sampling = (struct sampling){across, down, flags & SMOOTH_CHROMA};
    const bool valid = (across.halved || !across.odd) && (down.halved || !down.odd) &&
                       (is_subsampled(sampling) || !sampling->smooth);
    return valid && !in->failed ? LLIM_OK : LLIM_ERROR_DAMAGED;
}

llim_status llim_ycbcr_decode(struct cursor blocks, const struct plane *rows, uint32_t planes,
                              struct workspace *workspace)
{
    assert(llim_is_ycbcr(blocks, planes));
    struct cursor first = take_span(&blocks, take_le32(&blocks));
    struct ycbcr image;
    take_u8(&first); /* METHOD_YCBCR */
    TRY(read_sampling(&image.sampling, &first));
    if (rows->maxval != DCT_MAXVAL)
        return LLIM_ERROR_DAMAGED;
    TRY(llim_ycbcr_allocate(&image, rows->width / planes, rows->height, workspace));
    for (uint32_t i = 0; i < COMPONENTS; i++)
        TRY(llim_block_decode(take_block(&blocks, i, planes), &image.planes[i], &no_references,
                              workspace));
    if (planes == MAX_CHANNELS) {
        struct plane fourth;
        TRY(allocate_fourth(&fourth, rows, workspace));
        TRY(llim_block_decode(blocks, &fourth, &no_references, workspace));
        llim_plane_insert(rows, &fourth, COLOURS);
    }
    return llim_remainder_decode(first, &image, rows, workspace);
}

/* ---- Encoding ---- */

static unsigned sampling_flags(const struct sampling *sampling)
{
    return (sampling->across.halved ? HALVED_ACROSS : 0U) |
           (sampling->down.halved ? HALVED_DOWN : 0U) | (sampling->across.odd ? ODD_ACROSS : 0U) |
           (sampling->down.odd ? ODD_DOWN : 0U) | (sampling->smooth ? SMOOTH_CHROMA : 0U);
}

static llim_status append_first_block(const struct ycbcr *image, const struct plane *rows,
                                      uint32_t planes, struct workspace *workspace,
                                      struct buffer *out)
{
    const unsigned mark = scratch_mark(workspace);
    const size_t start = begin_block(out, 0, planes);
    llim_buffer_append_u8(out, METHOD_YCBCR);
    llim_buffer_append_u8(out, sampling_flags(&image->sampling));
    TRY(llim_remainder_encode(image, rows, workspace, out));
    end_block(out, start, 0, planes);
    scratch_release(workspace, mark);
    return LLIM_OK;
}

/* At the highest qualities no steps are found, but undoing the colours and the sampling pays. */
static llim_status append_component(const struct strategy *strategy, const struct plane *plane,
                                    const struct jpeg_history *history, struct workspace *workspace,
                                    struct buffer *out)
{
    if (history->found)
        return llim_append_dct_block(plane, history, workspace, out);
    const unsigned mark = scratch_mark(workspace);
    TRY(llim_strategy_encode(strategy, plane, &no_references, workspace, out));
    scratch_release(workspace, mark);
    return LLIM_OK;
}

static llim_status append_blocks(const struct strategy *strategy, const struct unmixed *unmixed,
                                 const struct plane *rows, uint32_t planes,
                                 struct workspace *workspace, struct buffer *out)
{
    TRY(append_first_block(&unmixed->image, rows, planes, workspace, out));
    for (uint32_t i = 0; i < COMPONENTS; i++) {
        const size_t start = begin_block(out, i, planes);
        TRY(append_component(strategy, &unmixed->image.planes[i], &unmixed->histories[i], workspace,
                             out));
        end_block(out, start, i, planes);
    }
    if (planes == COLOURS)
        return LLIM_OK;
    struct plane fourth;
    TRY(allocate_fourth(&fourth, rows, workspace));
    llim_plane_extract(&fourth, rows, COLOURS);
    return llim_strategy_encode(strategy, &fourth, &no_references, workspace, out);
}

llim_status llim_ycbcr_encode(const struct strategy *strategy, const struct plane *rows,
                              uint32_t planes, struct workspace *workspace, struct buffer *out)
{
    if (strategy->named.method || !llim_level_settings(strategy->level)->looks_for_jpeg ||
        !has_colours(planes) || rows->maxval != DCT_MAXVAL || !llim_has_jpeg_colours(rows, planes))
        return LLIM_OK;
    const unsigned mark = scratch_mark(workspace);
    const size_t start = out->size;
    struct unmixed unmixed = {.guesses = 1};
    for (unsigned guess = 0; guess < unmixed.guesses; guess++) {
        const size_t best_bytes = out->size - start;
        TRY(llim_unmix(&unmixed, rows, planes, guess, workspace));
        TRY(append_blocks(strategy, &unmixed, rows, planes, workspace, out));
        llim_buffer_keep_shorter(out, start, best_bytes);
        scratch_release(workspace, mark);
    }
    return LLIM_OK;
}
