/*
 * The smallest bilevel coding. A mixer (entropy/mixer.inc.h) codes each pixel under seven
 * templates, and under two further kinds of context that see what no local template can.
 *
 * Text repeats its letters. The encoder finds the connected components (components.c), clusters
 * those that look alike (clusters.c), and sends only where each stands (layout_search.c, layout.c).
 * Both sides average a cluster's earlier members into a prototype, which hints at the pixels of the
 * next, even those not yet reached (prototypes.c). This is like JBIG2's refinement coding, but with
 * no dictionary to send. Every pixel is still coded, so no letter is ever replaced by a look-alike,
 * and a bad match costs only bits.
 *
 * A halftone repeats its screen. The encoder finds the period, and the distant pixels that predict
 * best, and sends those (halftone.c).
 *
 * One arithmetic code holds the halftone's parameters, the layout and the pixels (glyph_kernels.c).
 */
#include "methods/bilevel/glyph.h"
#include "methods/method.h"

static llim_status encode(const struct plane *plane, const int32_t *values,
                          struct workspace *workspace, struct buffer *out)
{
    (void)values;
    struct binary_stream stream;
    struct glyph_job job = {.plane = plane, .coder = llim_binary_start_encoding(&stream, out)};
    llim_halftone_find(&job.halftone, plane);
    llim_halftone_code(&job.halftone, &job.coder, false);
    if (!job.halftone.everywhere)
        TRY(llim_layout_search(&job.layout, plane, workspace));
    TRY(llim_layout_code(&job.layout, plane, &job.coder, workspace, false));
    TRY(glyph_kernels_for(workspace->cpu)->encode(&job, workspace));
    return llim_binary_finish_encoding(job.coder);
}

static llim_status decode(struct cursor in, const struct plane *plane, struct workspace *workspace)
{
    struct binary_stream stream;
    struct glyph_job job = {.plane = plane, .coder = llim_binary_start_decoding(&stream, in)};
    if (!llim_halftone_code(&job.halftone, &job.coder, true))
        return LLIM_ERROR_DAMAGED;
    TRY(llim_layout_code(&job.layout, plane, &job.coder, workspace, true));
    TRY(glyph_kernels_for(workspace->cpu)->decode(&job, workspace));
    return llim_binary_finish_decoding(job.coder);
}

const struct method llim_method_glyph = {
    .id = METHOD_GLYPH,
    .name = "glyph",
    .summary = "many templates, look-alike shapes and screens, for bilevel images",
    .takes = TAKES_BITS,
    .adapts_slowly = true,
    .encode = encode,
    .decode = decode,
};
