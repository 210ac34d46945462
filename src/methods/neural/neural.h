/* The neural method's kernels. */
#ifndef LLIM_METHODS_NEURAL_NEURAL_H
#define LLIM_METHODS_NEURAL_NEURAL_H

#include "core/plane.h"
#include "entropy/binary.h"

struct neural_kernels {
    /* `coder` has been started, and floats are in their default environment. */
    llim_status (*code)(const struct plane *plane, struct binary_coder *coder, bool decoding,
                        struct workspace *workspace);
};
DECLARE_KERNELS(neural_kernels)

#endif
