/* The dpcm method's predictors, which turn a row of samples into symbols and back. */
#ifndef LLIM_METHODS_DPCM_RESIDUALS_H
#define LLIM_METHODS_DPCM_RESIDUALS_H

#include "core/compiler.h"
#include "core/cpu.h"

/* As written in files. 1 to 7 are lossless JPEG's. */
enum { PREDICT_NONE = 0, PREDICT_LINEAR = 8, PREDICT_FRAME = 9, PREDICTORS };

/* By the numbers above; ends with NULL. */
extern const char *const llim_predictor_names[PREDICTORS + 1];

/* Fixed by the format. Three weights of 2^13 times samples of 16 bits fit an int. */
enum { WEIGHT_BITS = 10, WEIGHT_ONE = 1 << WEIGHT_BITS, MAX_WEIGHT = 8 * WEIGHT_ONE };

struct predictor {
    unsigned kind;
    int32_t west, northwest, north; /* the weights of PREDICT_LINEAR */
    unsigned depth;
    enum cpu cpu;
};

/* With the usual weights: 0.75, -0.5 and 0.75. */
static inline struct predictor usual_predictor(unsigned kind, unsigned depth, enum cpu cpu)
{
    return (struct predictor){kind, WEIGHT_ONE * 3 / 4, -WEIGHT_ONE / 2, WEIGHT_ONE * 3 / 4, depth,
                              cpu};
}

struct dpcm_row {
    uint16_t *samples;
    const uint16_t *reference; /* the row above, or NULL; for PREDICT_FRAME, the previous image's */
    uint16_t *symbols;
    uint32_t width;
};

/* Residuals wrap within the depth, and 0, -1, 1, -2 and so on are symbols 0, 1, 2, 3. */
void llim_dpcm_subtract(const struct predictor *predictor, struct dpcm_row row);

/* Uses the symbols up. */
void llim_dpcm_add(const struct predictor *predictor, struct dpcm_row row);

#endif
