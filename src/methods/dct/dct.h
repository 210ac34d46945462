/* The dct method's kernels. dct.c has the outline. */
#ifndef LLIM_METHODS_DCT_DCT_H
#define LLIM_METHODS_DCT_DCT_H

#include "core/plane.h"
#include "entropy/binary.h"

/* Fixed by the format. */
enum { DCT_SIDE = 8, DCT_AREA = DCT_SIDE * DCT_SIDE, DCT_MAXVAL = 255, DCT_MAX_STEP = 255 };

/* How a plane came out of a JPEG decoder. */
struct jpeg_history {
    bool found;              /* if not, the rest is 0 */
    unsigned left, top;      /* the first block's columns and rows that are outside the plane */
    bool precise;            /* the inverse DCT was nearly exact, and not libjpeg's usual one */
    uint8_t steps[DCT_AREA]; /* of quantisation, by rows; none is 0 */
};

struct dct_job {
    const struct plane *plane;
    struct jpeg_history history;
    struct binary_coder coder;
};

struct dct_kernels {
    llim_status (*encode)(struct dct_job *job, struct workspace *workspace);
    llim_status (*decode)(struct dct_job *job, struct workspace *workspace);
};
DECLARE_KERNELS(dct_kernels)

struct detect_kernels {
    /*
     * Of a plane of DCT_MAXVAL. Leaves *history alone unless one is found. This and `encode` need
     * the default floating-point environment.
     */
    llim_status (*find_history)(struct jpeg_history *history, const struct plane *plane,
                                struct workspace *workspace);

    /*
     * The same, with more effort, for luma whose colours have shown that it was JPEG. `doubts` has
     * 1 for each sample that may be a little off, and otherwise 0.
     */
    llim_status (*find_luma_history)(struct jpeg_history *history, const struct plane *plane,
                                     const struct plane *doubts, struct workspace *workspace);

    /* Of a chroma plane whose grid is known. *history has that, and steps that are worth a try. */
    llim_status (*find_chroma_steps)(struct jpeg_history *history, const struct plane *plane,
                                     const struct plane *doubts, const struct jpeg_history *luma,
                                     struct workspace *workspace);
};
DECLARE_KERNELS(detect_kernels)

/* It takes little time to find that there is none. */
llim_status llim_find_jpeg_history(struct jpeg_history *history, const struct plane *plane,
                                   struct workspace *workspace);

/* Appends the method's data, for a plane whose history has been looked for. */
llim_status llim_dct_encode(const struct plane *plane, const struct jpeg_history *history,
                            struct workspace *workspace, struct buffer *out);

#endif
