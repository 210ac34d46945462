/* The statistics of one plane, gathered a row at a time. */
#ifndef LLIM_TOOLS_INFO_ANALYSIS_H
#define LLIM_TOOLS_INFO_ANALYSIS_H

#include "info/printer.h"

/* Those of the dpcm method. 1 to 7 are lossless JPEG's. */
enum { PREDICT_NONE = 0, PREDICT_LINEAR = 8, PREDICT_FRAME = 9, PREDICTORS };

extern const char *const predictor_names[PREDICTORS];

/* Residuals wrap within the depth, and 0, -1, 1, -2 and so on are symbols 0, 1, 2, 3. */
static inline uint32_t residual_to_symbol(int residual)
{
    return 2 * (uint32_t)residual ^ -(uint32_t)(residual < 0);
}

static inline int symbol_to_residual(uint32_t symbol)
{
    return (int)(symbol / 2) ^ -(int)(symbol % 2);
}

/* Samples are as the methods see them, so in a bilevel image 1 is black. */
struct analysis {
    llim_image image;
    uint32_t plane;
    unsigned depth;
    long offset;    /* that was added to signed samples */
    uint32_t rows;  /* so far */
    bool has_frame; /* whether PREDICT_FRAME was counted */

    /* By symbol. PREDICT_NONE's are the samples themselves. */
    uint64_t *counts[PREDICTORS];
    uint64_t *changes; /* by each sample XOR the one before it in reading order */
    uint16_t *samples, *above, *earlier, *symbols; /* a row each */
};

/* The analysis is all zeros or was freed, and must be freed even if this fails. */
bool analysis_start(struct analysis *analysis, const llim_image *image, uint32_t plane);
void analysis_free(struct analysis *analysis);

/* Rows are laid out as llim.h says. `earlier` is the previous image's, or NULL for every row. */
void analysis_add_row(struct analysis *analysis, const void *row, const void *earlier);

/* Leaves the last row's residuals in analysis->symbols. Not for PREDICT_FRAME. */
void analysis_predict(struct analysis *analysis, unsigned predictor);

/* Moves on to a row without counting it. */
void analysis_load_row(struct analysis *analysis, const void *row);

/* Once every row is added: in bits a sample. Without a previous image, PREDICT_FRAME is
 * PREDICT_LINEAR, as in dpcm. */
double analysis_entropy(const struct analysis *analysis, unsigned predictor);

void say_analysis(struct printer *printer, const struct analysis *analysis);

#endif
