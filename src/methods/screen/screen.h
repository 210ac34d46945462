/* The screen method's kernels. */
#ifndef LLIM_METHODS_SCREEN_SCREEN_H
#define LLIM_METHODS_SCREEN_SCREEN_H

#include "core/plane.h"
#include "entropy/binary.h"

/* How a sample is coded when no guess is right. As written in files. */
enum screen_escape {
    ESCAPE_RESIDUAL, /* as its distance from a prediction */
    ESCAPE_VALUE     /* bit by bit, given a rough prediction; for at most 8 bits */
};

struct screen_kernels {
    /* `coder` has been started for encoding or for decoding. */
    llim_status (*encode)(const struct plane *plane, enum screen_escape escape,
                          struct binary_coder *coder, struct workspace *workspace);
    llim_status (*decode)(const struct plane *plane, enum screen_escape escape,
                          struct binary_coder *coder, struct workspace *workspace);
};
DECLARE_KERNELS(screen_kernels)

#endif
