/* The predictors, written once, and compiled for each predictor, width of sample and direction. */
#include "methods/ljpeg/predict.h"

#include <assert.h>

/* One row's work. Subtracting reads `samples`; adding reads `residuals`. */
struct row {
    void *samples;
    const void *above;
    int16_t *residuals;
    size_t width;
    int first; /* the prediction for the first sample */
    int mask;  /* the bits to keep of each sum */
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
    const int mask = row.mask;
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

/* Predictor 1 ignores the row above, so a first row can stand in for it. */
ALWAYS_INLINE void code_any_row(struct row row, unsigned depth, unsigned predictor, bool wide,
                                bool adding)
{
    assert(row.width > 0);
    assert(!row.above || (predictor >= 1 && predictor <= LJPEG_PREDICTORS));
    row.first = row.above ? (int)get_sample(row.above, 0, wide) : 1 << (depth - 1);
    predictor = row.above ? predictor : 1;
    row.above = row.above ? row.above : row.samples;
    /* Unrolled, this makes one copy of the row loop for each constant predictor. */
    UNROLLED
    for (unsigned constant = 1; constant <= LJPEG_PREDICTORS; constant++)
        if (predictor == constant)
            code_row(row, constant, wide, adding);
}

ALWAYS_INLINE void code_plane(const struct plane *plane, unsigned predictor, int16_t *residuals,
                              bool wide, bool adding)
{
    assert(plane->type == (wide ? SAMPLE_U16 : SAMPLE_U8));
    for (size_t y = 0; y < plane->height; y++) {
        struct row row = {plane_row(plane, y),
                          y > 0 ? plane_row(plane, y - 1) : NULL,
                          residuals + y * plane->width,
                          plane->width,
                          0,
                          wide ? UINT16_MAX : UINT8_MAX};
        code_any_row(row, plane_depth(plane), predictor, wide, adding);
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

static void subtract_one(const struct plane *plane, const void *above, unsigned predictor,
                         int16_t *residuals)
{
    struct row row = {plane->data, above, residuals, plane->width, 0, 0};
    code_any_row(row, plane_depth(plane), predictor, true, false);
}

static void add_one(const struct plane *plane, const void *above, unsigned predictor,
                    const int16_t *residuals)
{
    struct row row = {plane->data,  above, (int16_t *)residuals,
                      plane->width, 0,     (int)plane->maxval};
    code_any_row(row, plane_depth(plane), predictor, true, true);
}

DEFINE_KERNELS(predict_kernels) = {subtract, add, subtract_one, add_one};
