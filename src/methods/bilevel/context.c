/*
 * The default coder of bilevel planes: arithmetic coding under three templates at once.
 *
 * One template must compromise. A small one learns quickly but sees little, and a large one sees
 * much but meets most of its contexts only a few times. So each of three sizes has a table of
 * logits, and a pixel's probability comes from their sum: the small one speaks for contexts that
 * are new, and the larger ones correct it where they have evidence. Blank areas are coded as runs
 * (run_mode.inc.h). The model is in context_kernels.c.
 */
#include "methods/bilevel/context.h"
#include "methods/method.h"

static llim_status encode(const struct plane *plane, const int32_t *values,
                          struct workspace *workspace, struct buffer *out)
{
    (void)values;
    struct binary_stream stream;
    struct binary_coder coder = llim_binary_start_encoding(&stream, out);
    TRY(context_kernels_for(workspace->cpu)->encode(plane, &coder, workspace));
    return llim_binary_finish_encoding(coder);
}

static llim_status decode(struct cursor in, const struct plane *plane, struct workspace *workspace)
{
    struct binary_stream stream;
    struct binary_coder coder = llim_binary_start_decoding(&stream, in);
    TRY(context_kernels_for(workspace->cpu)->decode(plane, &coder, workspace));
    return llim_binary_finish_decoding(coder);
}

const struct method llim_method_context = {
    .id = METHOD_CONTEXT,
    .name = "context",
    .summary = "arithmetic coding under three templates, for bilevel images",
    .takes = TAKES_BITS,
    .adapts_slowly = true,
    .encode = encode,
    .decode = decode,
};
