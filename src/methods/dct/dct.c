/*
 * The dct method, for images that were once JPEG.
 *
 * Such an image is what a decoder made of a few quantised coefficients. To other methods its pixels
 * look noisy, and cost two to five times what the JPEG file did. So the encoder:
 *
 * 1. looks for a grid of 8 x 8 blocks, and for each frequency's step (detect_kernels.c);
 * 2. finds each block's levels again from its pixels (recover.inc.h);
 * 3. codes those (coefficients.inc.h);
 * 4. transforms them as the JPEG decoder did (transform.inc.h), and codes whatever still differs
 *    (pixels.inc.h). A block that was not JPEG has only that last part.
 *
 * So it is exact on any image, however wrong its guesses are.
 */
#include "methods/dct/dct.h"
#include "core/float_environment.h"
#include "methods/method.h"

llim_status llim_find_jpeg_history(struct jpeg_history *history, const struct plane *plane,
                                   struct workspace *workspace)
{
    *history = (struct jpeg_history){0};
    if (plane->maxval != DCT_MAXVAL)
        return LLIM_OK;
    const fenv_t saved = use_default_floats();
    const llim_status status =
        detect_kernels_for(workspace->cpu)->find_history(history, plane, workspace);
    fesetenv(&saved);
    return status;
}

static unsigned code_bits(struct binary_coder *coder, unsigned value, unsigned count, bool decoding)
{
    unsigned coded = 0;
    while (count-- > 0)
        coded = 2 * coded + code_bit(coder, PROBABILITY_HALF, value >> count & 1, decoding);
    return coded;
}

/* Returns whether it is valid. Each step is sent as its difference from the one above or before. */
static bool code_history(struct dct_job *job, bool decoding)
{
    enum { OFFSET_BITS = 3 };
    struct jpeg_history *history = &job->history;
    history->found = code_bits(&job->coder, history->found, 1, decoding);
    if (!history->found)
        return true;
    history->left = code_bits(&job->coder, history->left, OFFSET_BITS, decoding);
    history->top = code_bits(&job->coder, history->top, OFFSET_BITS, decoding);
    history->precise = code_bits(&job->coder, history->precise, 1, decoding);
    struct number_model model = {0};
    for (size_t i = 0; i < DCT_AREA; i++) {
        const int32_t known = i >= DCT_SIDE ? history->steps[i - DCT_SIDE]
                              : i > 0       ? history->steps[i - 1]
                                            : 0;
        const int32_t step =
            known + unfold_sign(llim_code_number(&job->coder, &model,
                                                 fold_sign(history->steps[i] - known), decoding));
        if (step < 1 || step > DCT_MAX_STEP)
            return false;
        history->steps[i] = (uint8_t)step;
    }
    return job->plane->maxval == DCT_MAXVAL;
}

llim_status llim_dct_encode(const struct plane *plane, const struct jpeg_history *history,
                            struct workspace *workspace, struct buffer *out)
{
    struct binary_stream stream;
    struct dct_job job = {plane, *history, llim_binary_start_encoding(&stream, out)};
    code_history(&job, false);
    const fenv_t saved = use_default_floats();
    const llim_status status = dct_kernels_for(workspace->cpu)->encode(&job, workspace);
    fesetenv(&saved);
    TRY(status);
    return llim_binary_finish_encoding(job.coder);
}

static llim_status encode(const struct plane *plane, const int32_t *values,
                          struct workspace *workspace, struct buffer *out)
{
    (void)values;
    struct jpeg_history history;
    TRY(llim_find_jpeg_history(&history, plane, workspace));
    return llim_dct_encode(plane, &history, workspace, out);
}

static llim_status decode(struct cursor in, const struct plane *plane, struct workspace *workspace)
{
    struct binary_stream stream;
    struct dct_job job = {.plane = plane, .coder = llim_binary_start_decoding(&stream, in)};
    if (!code_history(&job, true))
        return LLIM_ERROR_DAMAGED;
    TRY(dct_kernels_for(workspace->cpu)->decode(&job, workspace));
    return llim_binary_finish_decoding(job.coder);
}

const struct method llim_method_dct = {
    .id = METHOD_DCT,
    .name = "dct",
    .summary = "finds the coefficients again in images that were once JPEG",
    .takes = TAKES_SAMPLES,
    .adapts_slowly = true,
    .encode = encode,
    .decode = decode,
};
