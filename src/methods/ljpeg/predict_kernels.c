#include "methods/ljpeg/predict.h"

/* One row's work. Subtracting reads `samples`; adding reads `residuals`. */
struct row {
    void *samples;
    const void *above;
    int16_t *residuals;
    size_t width;
    int first; /* the prediction for the first sample */
};

/* Written so that in adding, each sample waits for its west neighbour as briefly as it can. */
ALWAYS_INLINE int predict(unsigned predictor, int west, int north, int northwest)
{
    switch (predictor) {
    case 1:
        return west;
    case 2:
        return north;
    case 3:
        return northwest;
    case 4:
        return west + (north - northwest);
    case 5:
        return west + ((north - northwest) >> 1);
    case 6:
        return north + ((west - northwest) >> 1);
    default:
        return (west + north) >> 1;
    }
}

ALWAYS_INLINE int predict_at(unsigned predictor, const void *above, size_t x, int west, bool wide)
{
    return predict(predictor, west, (int)get_sample(above, x, wide),
                   (int)get_sample(above, x - 1, wide));
}

ALWAYS_INLINE void subtract_row(struct row row, unsigned predictor, bool wide)
{
    int16_t *restrict residuals = row.residuals;
    residuals[0] = (int16_t)((int)get_sample(row.samples, 0, wide) - row.first);
    for (size_t x = 1; x < row.width; x++) {
        int west = (int)get_sample(row.samples, x - 1, wide);
        int predicted = predict_at(predictor, row.above, x, west, wide);
        residuals[x] = (int16_t)((int)get_sample(row.samples, x, wide) - predicted);
    }
}

ALWAYS_INLINE void add_row(struct row row, unsigned predictor, bool wide)
{
    const int mask = wide ? UINT16_MAX : UINT8_MAX;
    int west = (row.first + row.residuals[0]) & mask;
    set_sample(row.samples, 0, (unsigned)west, wide);
    for (size_t x = 1; x < row.width; x++) {
        west = (predict_at(predictor, row.above, x, west, wide) + row.residuals[x]) & mask;
        set_sample(row.samples, x, (unsigned)west, wide);
    }
}

ALWAYS_INLINE void code_row(struct row row, unsigned predictor, bool wide, bool adding)
{
    if (adding)
        add_row(row, predictor, wide);
    else
        subtract_row(row, predictor, wide);
}

ALWAYS_INLINE void code_plane(const struct plane *plane, unsigned predictor, int16_t *residuals,
                              bool wide, bool adding)
{
    /* Predictor 1 ignores the row above, so the first row can stand in for it. */
    struct row row = {plane->data, plane->data, residuals, plane->width,
                      1 << (plane_depth(plane) - 1)};
    code_row(row, 1, wide, adding);
    for (size_t y = 1; y < plane->height; y++) {
        row.above = row.samples;
        row.samples = plane_row(plane, y);
        row.residuals += row.width;
        row.first = (int)get_sample(row.above, 0, wide);
        /* Unrolled, this makes one copy of the row loop for each constant predictor. */
        UNROLLED
        for (unsigned constant = 1; constant <= LJPEG_PREDICTORS; constant++)
            if (predictor == constant)
                code_row(row, constant, wide, adding);
    }
}

static void subtract(const struct plane *plane, unsigned predictor, int16_t *residuals)
{
    if (plane->type == SAMPLE_U16)
        code_plane(plane, predictor, residuals, true, false);
    else
        code_plane(plane, predictor, residuals, false, false);
}

static void add(const struct plane *plane, unsigned predictor, const int16_t *residuals)
{
    if (plane->type == SAMPLE_U16)
        code_plane(plane, predictor, (int16_t *)residuals, true, true);
    else
        code_plane(plane, predictor, (int16_t *)residuals, false, true);
}

DEFINE_KERNELS(predict_kernels) = {subtract, add};
