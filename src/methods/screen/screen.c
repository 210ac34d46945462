/* For images in which the same neighbourhoods recur exactly: screenshots, drawings, masks. */
#include "methods/screen/screen.h"
#include "methods/method.h"

enum { KEY_ESCAPE };

static llim_status encode(const struct plane *plane, const int32_t *values,
                          struct workspace *workspace, struct buffer *out)
{
    enum screen_escape escape =
        plane_depth(plane) > 8 ? ESCAPE_RESIDUAL : (enum screen_escape)values[KEY_ESCAPE];
    llim_buffer_append_u8(out, escape);
    struct binary_stream stream;
    struct binary_coder coder = llim_binary_start_encoding(&stream, out);
    TRY(screen_kernels_for(workspace->cpu)->encode(plane, escape, &coder, workspace));
    return llim_binary_finish_encoding(coder);
}

static llim_status decode(struct cursor in, const struct plane *plane, struct workspace *workspace)
{
    unsigned escape = take_u8(&in);
    if (in.failed || escape > (plane_depth(plane) > 8 ? ESCAPE_RESIDUAL : ESCAPE_VALUE))
        return LLIM_ERROR_DAMAGED;
    struct binary_stream stream;
    struct binary_coder coder = llim_binary_start_decoding(&stream, in);
    TRY(screen_kernels_for(workspace->cpu)
            ->decode(plane, (enum screen_escape)escape, &coder, workspace));
    return llim_binary_finish_decoding(coder);
}

static const char *const escape_words[] = {"residual", "value", NULL};

const struct method llim_method_screen = {
    .id = METHOD_SCREEN,
    .name = "screen",
    .summary = "recalls what followed the same neighbours before, for screenshots",
    .takes = TAKES_SAMPLES,
    .learns = true,
    .keys = {[KEY_ESCAPE] = {"escape", escape_words, 0, 0, ESCAPE_RESIDUAL}},
    .encode = encode,
    .decode = decode,
};
