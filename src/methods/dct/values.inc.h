/*
 * Codes small integers a bit at a time, each under a few contexts at once, by logistic regression
 * as in entropy/mixer.inc.h. For speed, all weights learn at one rate, and contexts are not hashed:
 * each has a row, with a weight for each bit that may be asked. Every constant here is fixed by the
 * format.
 *
 * Code to be included by dct_kernels.c alone.
 */
#ifndef LLIM_METHODS_DCT_VALUES_INC_H
#define LLIM_METHODS_DCT_VALUES_INC_H

#include "entropy/binary.h"
#include "entropy/logistic.h"
#include "methods/dct/dct.h"

enum {
    INPUTS = 3,
    ROW_WEIGHTS = 16,
    WIDTH_SLOTS = 12, /* wider magnitudes share the last */
    SECOND_BIT_SLOTS = ROW_WEIGHTS - WIDTH_SLOTS,
    SCALES = 16,
    INPUT_ROWS = SCALES * SCALES /* of an input whose context is two scales */
};

/* The place of a block's last level goes down a binary tree, whose weights take several rows. */
enum {
    LAST_BITS = 6,
    TREE_ROWS = (1 << LAST_BITS) / ROW_WEIGHTS,
    LAST_INPUT_ROWS = 2 * SCALES * TREE_ROWS
};

/* The rows of each input of each kind of value follow one another in one table. */
enum first_row {
    AC_BY_PLACE = 0,
    AC_BY_NEIGHBOURS = AC_BY_PLACE + DCT_AREA * SCALES,
    AC_BY_SUM = AC_BY_NEIGHBOURS + 2 * INPUT_ROWS,
    DC_ROWS = AC_BY_SUM + 2 * INPUT_ROWS,
    AC_SIGNS = DC_ROWS + INPUTS * INPUT_ROWS,
    LAST_ROWS = AC_SIGNS + 2 * SCALES,
    MODE_ROWS = LAST_ROWS + INPUTS * LAST_INPUT_ROWS,
    REMAINDER_ROWS = MODE_ROWS + INPUTS * SCALES,
    PLAIN_ROWS = REMAINDER_ROWS + (INPUTS + 1) * INPUT_ROWS, /* with an input for signs */
    ALL_ROWS = PLAIN_ROWS + (INPUTS + 1) * INPUT_ROWS
};

struct value_model {
    struct logistic logistic;
    int16_t weights[ALL_ROWS * ROW_WEIGHTS];
};

struct value_coder {
    struct binary_coder coder;
    struct value_model *model;
    int32_t rate;
};

struct rows {
    size_t of[INPUTS];
};

/* Values to 3 are themselves, and each further octave has two, as far as they go. */
ALWAYS_INLINE size_t scale_of(uint32_t value)
{
    const unsigned dropped = bit_width(value >> 2);
    return MIN(2 * dropped + (value >> dropped), SCALES - 1);
}

ALWAYS_INLINE bool code_weighted(struct value_coder *coder, const size_t *rows, size_t inputs,
                                 size_t slot, bool bit, bool decoding)
{
    int16_t *weights = coder->model->weights + slot;
    ptrdiff_t logit = 0;
    UNROLLED
    for (size_t i = 0; i < inputs; i++)
        logit += weights[rows[i] * ROW_WEIGHTS];
    const unsigned probability = coder->model->logistic.probabilities[logistic_entry(logit)];
    bit = code_bit(&coder->coder, probability, bit, decoding);
    const int32_t error = (bit << PROBABILITY_BITS) - (int32_t)probability;
    const int32_t step =
        (error * coder->rate * (inputs == 1 ? 2 : 1) + PROBABILITY_HALF) >> PROBABILITY_BITS;
    UNROLLED
    for (size_t i = 0; i < inputs; i++)
        weights[rows[i] * ROW_WEIGHTS] = (int16_t)(weights[rows[i] * ROW_WEIGHTS] + step);
    return bit;
}

ALWAYS_INLINE bool code_slot(struct value_coder *coder, const struct rows *rows, size_t slot,
                             bool bit, bool decoding)
{
    return code_weighted(coder, rows->of, INPUTS, slot, bit, decoding);
}

ALWAYS_INLINE bool code_in_row(struct value_coder *coder, size_t row, size_t slot, bool bit,
                               bool decoding)
{
    return code_weighted(coder, &row, 1, slot, bit, decoding);
}

/* Its width in unary, then its second bit, and the rest at even odds. */
ALWAYS_INLINE uint32_t code_magnitude(struct value_coder *coder, const struct rows *rows,
                                      uint32_t magnitude, unsigned min_width, unsigned max_width,
                                      bool decoding)
{
    unsigned width = min_width;
    while (width < max_width &&
           code_slot(coder, rows, MIN(width, WIDTH_SLOTS - 1), magnitude >> width > 0, decoding))
        width++;
    if (width < 2)
        return width;
    uint32_t value = 2U + code_slot(coder, rows, WIDTH_SLOTS + MIN(width - 2, SECOND_BIT_SLOTS - 1),
                                    magnitude >> (width - 2) & 1, decoding);
    for (unsigned place = width - 2; place-- > 0;)
        value =
            2 * value + code_bit(&coder->coder, PROBABILITY_HALF, magnitude >> place & 1, decoding);
    return value;
}

ALWAYS_INLINE int32_t with_sign(uint32_t magnitude, bool negative)
{
    return ((int32_t)magnitude ^ -(int32_t)negative) + negative;
}

#endif
