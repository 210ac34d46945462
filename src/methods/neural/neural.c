/* The smallest coding of samples: least squares and a small network, both learning as they go. */
#include "methods/neural/neural.h"
#include "methods/method.h"

#include <fenv.h>

/* The caller may have changed the rounding, or have denormals flushed to zero. */
static llim_status code(const struct plane *plane, struct binary_coder *coder, bool decoding,
                        struct workspace *workspace)
{
    fenv_t callers;
    fegetenv(&callers);
    fesetenv(FE_DFL_ENV);
    llim_status status =
        neural_kernels_for(workspace->cpu)->code(plane, coder, decoding, workspace);
    fesetenv(&callers);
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
