#include "methods/dpcm/residuals.h"

#include "entropy/binary.h"
#include "methods/ljpeg/predict.h"

const char *const llim_predictor_names[PREDICTORS + 1] = {"none", "1", "2",      "3",     "4", "5",
                                                          "6",    "7", "linear", "frame", NULL};

static int max_sample(const struct predictor *predictor)
{
    return (1 << predictor->depth) - 1;
}

/* A first row is predicted in the same way by all that look above. */
static bool is_like_ljpeg(const struct predictor *predictor, struct dpcm_row row)
{
    return predictor->kind <= LJPEG_PREDICTORS || !row.reference;
}

static struct plane as_plane(const struct predictor *predictor, struct dpcm_row row)
{
    return (struct plane){.data = (uint8_t *)row.samples,
                          .width = row.width,
                          .height = 1,
                          .maxval = (uint32_t)max_sample(predictor),
                          .type = SAMPLE_U16};
}

static inline int predict(const struct predictor *predictor, struct dpcm_row row, size_t x)
{
    if (predictor->kind == PREDICT_FRAME || x == 0)
        return row.reference[x];
    int sum = predictor->west * row.samples[x - 1] + predictor->northwest * row.reference[x - 1] +
              predictor->north * row.reference[x];
    return MIN(MAX(sum + WEIGHT_ONE / 2, 0) >> WEIGHT_BITS, max_sample(predictor));
}

void llim_dpcm_subtract(const struct predictor *predictor, struct dpcm_row row)
{
    int16_t *residuals = (int16_t *)row.symbols;
    if (predictor->kind == PREDICT_NONE) {
        memcpy(row.symbols, row.samples, row.width * sizeof *row.symbols);
        return;
    }
    if (is_like_ljpeg(predictor, row)) {
        struct plane plane = as_plane(predictor, row);
        predict_kernels_for(predictor->cpu)
            ->subtract_row(&plane, row.reference, predictor->kind, residuals);
    } else {
        for (size_t x = 0; x < row.width; x++)
            residuals[x] = (int16_t)(row.samples[x] - predict(predictor, row, x));
    }
    const int mask = max_sample(predictor), half = mask / 2 + 1;
    for (size_t x = 0; x < row.width; x++)
        row.symbols[x] = (uint16_t)fold_sign(((residuals[x] + half) & mask) - half);
}

void llim_dpcm_add(const struct predictor *predictor, struct dpcm_row row)
{
    int16_t *residuals = (int16_t *)row.symbols;
    if (predictor->kind == PREDICT_NONE) {
        memcpy(row.samples, row.symbols, row.width * sizeof *row.samples);
        return;
    }
    for (size_t x = 0; x < row.width; x++)
        residuals[x] = (int16_t)unfold_sign(row.symbols[x]);
    if (is_like_ljpeg(predictor, row)) {
        struct plane plane = as_plane(predictor, row);
        predict_kernels_for(predictor->cpu)
            ->add_row(&plane, row.reference, predictor->kind, residuals);
    } else {
        for (size_t x = 0; x < row.width; x++)
            row.samples[x] =
                (uint16_t)((predict(predictor, row, x) + residuals[x]) & max_sample(predictor));
    }
}
