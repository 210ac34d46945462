/*
 * Lossless JPEG's coding (ITU-T T.81, annex H), without its file format.
 *
 * Each sample is predicted from W, N and NW by one of seven fixed formulas. The residual's
 * category, the width of its magnitude, has a Huffman code made for the block, and the magnitude
 * follows raw. So 17 symbols serve every depth, but no sample takes less than a bit.
 *
 * Unlike T.81, the residuals go in four streams with no byte stuffing. A Huffman decoder waits on
 * each code's length to find the next, and can overlap the waits of separate streams.
 */
#include "entropy/category.h"
#include "methods/ljpeg/predict.h"
#include "methods/method.h"

enum { KEY_PREDICTOR };
enum { PREDICTOR_AUTO = 0 };

static uint64_t plan(const struct plane *plane, unsigned predictor, int16_t *residuals,
                     struct huffman_code *code, enum cpu cpu)
{
    predict_kernels_for(cpu)->subtract(plane, predictor, residuals);
    return llim_category_plan(code, residuals, plane_samples(plane), cpu);
}

static unsigned best_predictor(const struct plane *plane, int16_t *residuals, enum cpu cpu)
{
    unsigned best = 1;
    uint64_t min_bits = UINT64_MAX;
    for (unsigned predictor = 1; predictor <= LJPEG_PREDICTORS; predictor++) {
        struct huffman_code code;
        uint64_t bits = plan(plane, predictor, residuals, &code, cpu);
        if (bits < min_bits) {
            min_bits = bits;
            best = predictor;
        }
    }
    return best;
}

static llim_status encode(const struct plane *plane, const int32_t *values,
                          struct workspace *workspace, struct buffer *out)
{
    int16_t *residuals = llim_scratch(workspace, plane_samples(plane), sizeof *residuals);
    if (!residuals)
        return LLIM_ERROR_MEMORY;
    unsigned predictor = (unsigned)values[KEY_PREDICTOR];
    if (predictor == PREDICTOR_AUTO)
        predictor = best_predictor(plane, residuals, workspace->cpu);
    struct huffman_code code;
    uint64_t bits = plan(plane, predictor, residuals, &code, workspace->cpu);
    llim_buffer_append_u8(out, predictor);
    return llim_category_encode(&code, bits, residuals, plane_samples(plane), workspace->cpu, out);
}

static llim_status decode(struct cursor in, const struct plane *plane, struct workspace *workspace)
{
    unsigned predictor = take_u8(&in);
    if (predictor < 1 || predictor > LJPEG_PREDICTORS)
        return LLIM_ERROR_DAMAGED;
    int16_t *residuals = llim_scratch(workspace, plane_samples(plane), sizeof *residuals);
    if (!residuals)
        return LLIM_ERROR_MEMORY;
    TRY(llim_category_decode(in, residuals, plane_samples(plane), workspace->cpu));
    predict_kernels_for(workspace->cpu)->add(plane, predictor, residuals);
    return LLIM_OK;
}

static const char *const predictor_words[] = {"auto", NULL};

const struct method llim_method_ljpeg = {
    .id = METHOD_LJPEG,
    .name = "ljpeg",
    .summary = "lossless JPEG's predictors and Huffman coding",
    .takes = TAKES_SAMPLES,
    .keys = {[KEY_PREDICTOR] = {"predictor", predictor_words, 1, LJPEG_PREDICTORS, PREDICTOR_AUTO,
                                0}},
    .encode = encode,
    .decode = decode,
};
