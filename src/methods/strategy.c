#include "methods/strategy.h"

#include "methods/block.h"
#include "methods/stored.h"

/* A strip of this many bytes keeps a coder's arrays in cache and dwarfs its tables and framing. */
enum { STRIP_BYTES = 1 << 18, LEAST_STRIP_ROWS = 16, MOST_STRIP_BYTES = 4 << 20 };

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

uint32_t llim_strategy_strip_rows(const struct strategy *strategy, const llim_image *image)
{
    (void)strategy;
    size_t row_bytes = llim_row_bytes(image);
    size_t rows = MAX(STRIP_BYTES / row_bytes, LEAST_STRIP_ROWS);
    rows = MAX(MIN(rows, MOST_STRIP_BYTES / row_bytes), 1);
    /* Even strips share out better among threads than full ones and a remnant. */
    return (uint32_t)divide_up(image->height, divide_up(image->height, rows));
}

static llim_status encode_at_level(llim_level level, const struct plane *plane,
                                   struct workspace *workspace, struct buffer *out)
{
    size_t start = out->size;
    struct method_choice first =
        llim_method_defaults(plane->type == SAMPLE_BIT ? &llim_method_fax : &llim_method_ljpeg);
    TRY(llim_block_encode(&first, plane, workspace, out));

    /* ljpeg spends at least a bit a sample, and fax expands halftones. */
    bool poor = plane->type == SAMPLE_BIT ? out->size - start > plane_samples(plane) / 32
                                          : out->size - start < plane_samples(plane) / 4;
    if (level == LLIM_LEVEL_BEST || (level == LLIM_LEVEL_DEFAULT && poor)) {
        struct method_choice bitplane = llim_method_defaults(&llim_method_bitplane);
        TRY(llim_block_try(&bitplane, plane, workspace, out, start));
    }
    return LLIM_OK;
}

llim_status llim_strategy_encode(const struct strategy *strategy, const struct plane *plane,
                                 struct workspace *workspace, struct buffer *out)
{
    if (strategy->named.method)
        return llim_block_encode(&strategy->named, plane, workspace, out);
    size_t start = out->size;
    TRY(encode_at_level(strategy->level, plane, workspace, out));
    if (out->size - start <= stored_bytes(plane))
        return LLIM_OK;
    out->size = start;
    struct method_choice stored = llim_method_defaults(&llim_method_stored);
    return llim_block_encode(&stored, plane, workspace, out);
}
