/* The seven predictors of lossless JPEG (T.81, annex H), with residuals modulo 65536. */
#ifndef LLIM_METHODS_LJPEG_PREDICT_H
#define LLIM_METHODS_LJPEG_PREDICT_H

#include "core/plane.h"

enum { LJPEG_PREDICTORS = 7 };

/*
 * Both take one residual a sample, in row order. As in T.81, the first sample is predicted by half
 * the range, the rest of the first row from the left, and the first column from above.
 */
struct predict_kernels {
    void (*subtract)(const struct plane *plane, unsigned predictor, int16_t *residuals);
    /* Keeps as many low bits of each sum as the plane's type holds. */
    void (*add)(const struct plane *plane, unsigned predictor, const int16_t *residuals);
    /*
     * The same for a plane of one row, whose maxval is the bits to keep of each sum. Its samples
     * have 16 bits, as do those `above`; that is NULL for a first row.
     */
    void (*subtract_row)(const struct plane *row, const void *above, unsigned predictor,
                         int16_t *residuals);
    void (*add_row)(const struct plane *row, const void *above, unsigned predictor,
                    const int16_t *residuals);
};
DECLARE_KERNELS(predict_kernels)

#endif
