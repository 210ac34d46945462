/*
 * The mix method: the smallest coding of screenshots, drawings and rendered pages, by context
 * mixing.
 *
 * In such an image most samples can be named beforehand, but by many different rules: a letter
 * recurs, a line goes on, a dither has a period. So each sample is a few yes-or-no decisions, and
 * the probability of each is mixed from many models (decision.inc.h). It stops at the first that
 * settles it:
 *
 * 1. Does the row repeat the one above?
 * 2. In a blank area, does that go on (blank.inc.h)?
 * 3. Where the match model (matches.inc.h) is hardly ever wrong, is it right (sample.inc.h)?
 * 4. Is the sample the value that has the most votes? The next (candidates.inc.h)? Besides the
 *    matches, the voters are what followed the same neighbours before (followers.inc.h), and
 *    predictions (predictors.inc.h).
 * 5. If not, its bits follow (bisection.inc.h).
 *
 * The decoder must repeat every float to the bit; core/floats.h has the rules.
 */
#include "methods/mix/mix.h"
#include "core/float_environment.h"
#include "methods/method.h"

static llim_status code_bytes(const struct plane *plane, struct binary_coder *coder, bool decoding,
                              struct workspace *workspace)
{
    const struct mix_kernels *kernels = mix_kernels_for(workspace->cpu);
    const unsigned mark = scratch_mark(workspace);
    const fenv_t saved = use_default_floats();
    const llim_status status =
        (decoding ? kernels->decode : kernels->encode)(plane, coder, workspace);
    fesetenv(&saved);
    scratch_release(workspace, mark);
    return status;
}

/* `bytes` holds the part of each sample of `plane` that is `shift` bits up. The high part is first.
 */
static void move_bytes(const struct plane *bytes, const struct plane *plane, unsigned shift,
                       bool decoding)
{
    for (size_t y = 0; y < plane->height; y++) {
        uint8_t *parts = plane_row(bytes, y);
        uint16_t *samples = plane_row(plane, y);
        for (size_t x = 0; x < plane->width; x++) {
            if (decoding)
                samples[x] = (uint16_t)(shift ? parts[x] << shift : samples[x] | parts[x]);
            else
                parts[x] = (uint8_t)(samples[x] >> shift);
        }
    }
}

/* The models are for bytes, so a deeper plane is coded as two. */
static llim_status code(const struct plane *plane, struct binary_coder *coder, bool decoding,
                        struct workspace *workspace)
{
    if (plane->maxval <= UINT8_MAX && plane->type == SAMPLE_U8)
        return code_bytes(plane, coder, decoding, workspace);
    struct plane bytes = {.width = plane->width, .height = plane->height, .type = SAMPLE_U8};
    TRY(llim_plane_allocate(&bytes, workspace));
    static const unsigned shifts[] = {8, 0};
    for (size_t i = 0; i < COUNT_OF(shifts); i++) {
        bytes.maxval = MIN(plane->maxval >> shifts[i], UINT8_MAX);
        if (!decoding)
            move_bytes(&bytes, plane, shifts[i], false);
        TRY(code_bytes(&bytes, coder, decoding, workspace));
        if (decoding)
            move_bytes(&bytes, plane, shifts[i], true);
    }
    return LLIM_OK;
}

static llim_status encode(const struct plane *plane, const int32_t *values,
                          struct workspace *workspace, struct buffer *out)
{
    (void)values;
    struct binary_stream stream;
    struct binary_coder coder = llim_binary_start_encoding(&stream, out);
    TRY(code(plane, &coder, false, workspace));
    return llim_binary_finish_encoding(coder);
}

static llim_status decode(struct cursor in, const struct plane *plane, struct workspace *workspace)
{
    struct binary_stream stream;
    struct binary_coder coder = llim_binary_start_decoding(&stream, in);
    TRY(code(plane, &coder, true, workspace));
    return llim_binary_finish_decoding(coder);
}

const struct method llim_method_mix = {
    .id = METHOD_MIX,
    .name = "mix",
    .summary = "mixes matches, contexts and predictions: the smallest for screenshots",
    .takes = TAKES_SAMPLES,
    .adapts_slowly = true,
    .encode = encode,
    .decode = decode,
};
