/* For images in which the same neighbourhoods recur exactly: screenshots, drawings, masks. */
#include "methods/screen/screen.h"
#include "methods/method.h"

static llim_status encode(const struct plane *plane, const int32_t *values,
                          struct workspace *workspace, struct buffer *out)
{
    (void)values;
    struct binary_stream stream;
    struct binary_coder coder = llim_binary_start_encoding(&stream, out);
    TRY(screen_kernels_for(workspace->cpu)->encode(plane, &coder, workspace));
    return llim_binary_finish_encoding(coder);
}

static llim_status decode(struct cursor in, const struct plane *plane, struct workspace *workspace)
{
    struct binary_stream stream;
    struct binary_coder coder = llim_binary_start_decoding(&stream, in);
    TRY(screen_kernels_for(workspace->cpu)->decode(plane, &coder, workspace));
    return llim_binary_finish_decoding(coder);
}

const struct method llim_method_screen = {
    .id = METHOD_SCREEN,
    .name = "screen",
    .summary = "like recall, but a sample at a time: for icons and screenshots",
    .takes = TAKES_SAMPLES,
    .adapts_slowly = true,
    .encode = encode,
    .decode = decode,
};
