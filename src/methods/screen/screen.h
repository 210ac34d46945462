/* The screen method's kernels. */
#ifndef LLIM_METHODS_SCREEN_SCREEN_H
#define LLIM_METHODS_SCREEN_SCREEN_H

#include "core/plane.h"
#include "entropy/binary.h"

struct screen_kernels {
    /* `coder` has been started for encoding or for decoding. */
    llim_status (*encode)(const struct plane *plane, struct binary_coder *coder,
                          struct workspace *workspace);
    llim_status (*decode)(const struct plane *plane, struct binary_coder *coder,
                          struct workspace *workspace);
};
DECLARE_KERNELS(screen_kernels)

#endif
