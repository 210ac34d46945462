/* The mix method's kernels. */
#ifndef LLIM_METHODS_MIX_MIX_H
#define LLIM_METHODS_MIX_MIX_H

#include "core/plane.h"
#include "entropy/binary.h"

struct mix_kernels {
    /* The plane has bytes. `coder` has been started for encoding or for decoding. */
    llim_status (*encode)(const struct plane *plane, struct binary_coder *coder,
                          struct workspace *workspace);
    llim_status (*decode)(const struct plane *plane, struct binary_coder *coder,
                          struct workspace *workspace);
};
DECLARE_KERNELS(mix_kernels)

#endif
