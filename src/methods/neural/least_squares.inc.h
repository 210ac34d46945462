/* Linear prediction, with weights fitted by least squares to the samples nearby. */
#ifndef LLIM_METHODS_NEURAL_LEAST_SQUARES_INC_H
#define LLIM_METHODS_NEURAL_LEAST_SQUARES_INC_H

#include "methods/neural/batch.inc.h"

/*
 * A regression of n taps is an array of this many batches: the n weights; the n sums of tap times
 * target; and the sums of tap i times tap j, for j up to i.
 */
#define REGRESSION_SIZE(n) (2 * (n) + (n) * ((n) + 1) / 2)

static inline size_t product_at(size_t taps, size_t i, size_t j)
{
    return 2 * taps + i * (i + 1) / 2 + j;
}

/* One Gauss-Seidel sweep. The weights are inherited nearly right, so that does as well as solving.
 */
ALWAYS_INLINE void refit(batch *regression, size_t taps, const batch *ridge)
{
    batch *weights = regression;
    for (size_t i = 0; i < taps; i++) {
        batch later = regression[taps + i], earlier = {{{0}}};
        for (size_t j = i + 1; j < taps; j++)
            UNROLLED_BY_8
        FOR_EACH_PART (p)
            later.part[p] -= regression[product_at(taps, j, i)].part[p] * weights[j].part[p];
        for (size_t j = 0; j < i; j++)
            UNROLLED_BY_8
        FOR_EACH_PART (p)
            earlier.part[p] += regression[product_at(taps, i, j)].part[p] * weights[j].part[p];
        UNROLLED_BY_8
        FOR_EACH_PART (p) {
            floats inverse = 1 / (regression[product_at(taps, i, i)].part[p] + ridge->part[p]);
            weights[i].part[p] = within((later.part[p] - earlier.part[p]) * inverse, -8, 8);
        }
    }
}

ALWAYS_INLINE floats weigh(const batch *regression, size_t taps, const batch *values, size_t p)
{
    floats sum = all(0);
    for (size_t i = 0; i < taps; i++)
        sum += regression[i].part[p] * values[i].part[p];
    return sum;
}

/* `scaled` is each of `values` times the weight of its sample. */
ALWAYS_INLINE void add_to_regression(struct heirs *heirs, batch *regression, size_t taps,
                                     float keep, const batch *values, const batch *scaled,
                                     const batch *target)
{
    const batch zero = {{{0}}};
    for (size_t i = 0; i < taps; i++)
        hand_down(heirs, regression++, 1, &zero, &zero);
    for (size_t i = 0; i < taps; i++)
        hand_down(heirs, regression++, keep, &scaled[i], target);
    for (size_t i = 0; i < taps; i++) {
        const batch factor = scaled[i];
        for (size_t j = 0; j <= i; j++)
            hand_down(heirs, regression++, keep, &factor, &values[j]);
    }
}

#endif
