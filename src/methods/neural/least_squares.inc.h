/*
 * Linear prediction, with weights fitted by least squares to the samples nearby. Each lane keeps
 * the normal equations as running sums, which decay with distance, so that no window of samples is
 * ever summed again.
 *
 * Code to be included by neural_kernels.c alone.
 */
#ifndef LLIM_METHODS_NEURAL_LEAST_SQUARES_INC_H
#define LLIM_METHODS_NEURAL_LEAST_SQUARES_INC_H

#include "methods/neural/propagation.inc.h"

/*
 * A regression of n taps is an array of this many batches: the n weights; the n sums of tap times
 * target; and the sums of tap i times tap j, for j up to i.
 */
#define REGRESSION_SIZE(n) (2 * (n) + (n) * ((n) + 1) / 2)

static inline size_t product_at(size_t taps, size_t i, size_t j)
{
    return 2 * taps + i * (i + 1) / 2 + j;
}

/* Tuned. Keeps a fit that is ill-conditioned from running away. */
enum { MAX_WEIGHT = 8 };

/*
 * One Gauss-Seidel sweep over the normal equations, with `ridge` added to their diagonal. The
 * weights come from the neighbours nearly right, so that does as well as solving.
 */
ALWAYS_INLINE void refit(batch *regression, size_t taps, const batch *ridge)
{
    batch *weights = regression;
    for (size_t i = 0; i < taps; i++) {
        batch later = regression[taps + i], earlier = {{{0}}};
        for (size_t j = i + 1; j < taps; j++) {
            UNROLLED_BY_8
            FOR_EACH_PART (p)
                later.part[p] -= regression[product_at(taps, j, i)].part[p] * weights[j].part[p];
        }
        for (size_t j = 0; j < i; j++) {
            UNROLLED_BY_8
            FOR_EACH_PART (p)
                earlier.part[p] += regression[product_at(taps, i, j)].part[p] * weights[j].part[p];
        }
        UNROLLED_BY_8
        FOR_EACH_PART (p) {
            floats inverse = 1 / (regression[product_at(taps, i, i)].part[p] + ridge->part[p]);
            weights[i].part[p] =
                clamp((later.part[p] - earlier.part[p]) * inverse, -MAX_WEIGHT, MAX_WEIGHT);
        }
    }
}

ALWAYS_INLINE floats apply_weights(const batch *regression, size_t taps, const batch *inputs,
                                   size_t p)
{
    floats sum = splat(0);
    for (size_t i = 0; i < taps; i++)
        sum += regression[i].part[p] * inputs[i].part[p];
    return sum;
}

/* `scaled` is each of `inputs` times the weight of its sample. */
ALWAYS_INLINE void add_to_regression(struct propagation *propagation, batch *regression,
                                     size_t taps, float decay, const batch *inputs,
                                     const batch *scaled, const batch *target)
{
    const batch zero = {{{0}}};
    for (size_t i = 0; i < taps; i++)
        propagate(propagation, regression++, 1, &zero, &zero);
    for (size_t i = 0; i < taps; i++)
        propagate(propagation, regression++, decay, &scaled[i], target);
    for (size_t i = 0; i < taps; i++) {
        const batch factor = scaled[i];
        for (size_t j = 0; j <= i; j++)
            propagate(propagation, regression++, decay, &factor, &inputs[j]);
    }
}

#endif
