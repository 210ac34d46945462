/*
 * The screen method, for images in which the same neighbourhoods recur exactly: screenshots,
 * drawings, masks.
 *
 * There a sample is nearly always a value that can be named beforehand, so it is coded as answers
 * to a few questions, each an adaptive bit. It stops at the first that settles it:
 *
 * 1. Does the row repeat the one above?
 * 2. Where the neighbours are all equal, how far does the run of that value go?
 * 3. Is the sample what last followed the same eleven neighbours? The same four? These come from
 *    two hash tables, and as in PPM the longer context goes first.
 * 4. Is it W? Is it N?
 * 5. If not, its residual from the median predictor is coded.
 *
 * A value that one question has ruled out is not asked about again. Blank areas take a few bits a
 * row, and almost no time.
 *
 * The recall method has the same idea in vector lanes. This one is slower, but it learns from each
 * sample before the next, and needs no wavefront, which icons and thin images cannot fill.
 */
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
