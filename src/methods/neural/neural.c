/*
 * The neural method: the smallest coding of samples, by least squares and a small network that both
 * learn as they go.
 *
 * Local least squares predicts a photograph's samples well. What is left to gain is in the shape of
 * the distribution around the prediction, and in exact repeats. So the network does not predict
 * from the pixels: it is given the predictions, and gives the distribution. For each sample:
 *
 * 1. three least-squares fits to the samples nearby give a prediction, and the errors nearby give a
 *    scale (predictors.inc.h);
 * 2. hash tables and a match model give values that it may equal exactly (candidates.inc.h);
 * 3. these, measured in that scale (features.inc.h), go through the network (network.inc.h);
 * 4. its outputs are the parameters of a mixture of logistics and spikes (mixture.inc.h);
 * 5. the sample is coded under that, a bit at a time (bisection.inc.h);
 * 6. everything learns from the sample, the network by the gradient of its code length
 *    (loss.inc.h).
 *
 * The network starts from seeded random weights, so the format holds no trained table, and the
 * decoder learns just as the encoder did. Samples go in batches of 32 along a wavefront
 * (wavefront.inc.h), which fills the vectors and gives the network a mini-batch.
 *
 * The decoder must repeat every float to the bit. So every constant, and the order of every
 * operation, is fixed by the format; core/floats.h has the rules.
 */
#include "methods/neural/neural.h"
#include "core/float_environment.h"
#include "methods/method.h"

static llim_status code(const struct plane *plane, struct binary_coder *coder, bool decoding,
                        struct workspace *workspace)
{
    const fenv_t saved = use_default_floats();
    llim_status status =
        neural_kernels_for(workspace->cpu)->code(plane, coder, decoding, workspace);
    fesetenv(&saved);
    return status;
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

const struct method llim_method_neural = {
    .id = METHOD_NEURAL,
    .name = "neural",
    .summary = "least squares, matches, and a network that learns as it codes",
    .takes = TAKES_SAMPLES | TAKES_REFERENCE,
    .adapts_slowly = true,
    .encode = encode,
    .decode = decode,
};
