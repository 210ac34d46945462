/* The context method's kernels. */
#ifndef LLIM_METHODS_BILEVEL_CONTEXT_H
#define LLIM_METHODS_BILEVEL_CONTEXT_H

#include "core/plane.h"
#include "entropy/binary.h"

/* `coder` has been started for encoding or for decoding. */
struct context_kernels {
    llim_status (*encode)(const struct plane *plane, struct binary_coder *coder,
                          struct workspace *workspace);
    llim_status (*decode)(const struct plane *plane, struct binary_coder *coder,
                          struct workspace *workspace);
};
DECLARE_KERNELS(context_kernels)

#endif
