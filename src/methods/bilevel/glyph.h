/* The glyph method's kernels. */
#ifndef LLIM_METHODS_BILEVEL_GLYPH_H
#define LLIM_METHODS_BILEVEL_GLYPH_H

#include "methods/bilevel/halftone.h"
#include "methods/bilevel/layout.h"

/* `coder` has just coded the halftone and the layout, and so has checked them. */
struct glyph_job {
    const struct plane *plane;
    struct halftone halftone;
    struct layout layout;
    struct binary_coder coder;
};

struct glyph_kernels {
    llim_status (*encode)(struct glyph_job *job, struct workspace *workspace);
    llim_status (*decode)(struct glyph_job *job, struct workspace *workspace);
};
DECLARE_KERNELS(glyph_kernels)

#endif
