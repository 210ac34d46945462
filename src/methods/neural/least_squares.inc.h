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

enum { MAX_TAPS = 24 };

/*
 * One Gauss-Seidel sweep over the normal equations, with `ridge` added to their diagonal. The
 * weights come from the neighbours nearly right, so that does as well as solving.
 *
 * It is for part `p` of the batch, whose weights then fit in registers. Returns the sum of the
 * inputs under the new weights.
 */
ALWAYS_INLINE floats refit(batch *regression, size_t taps, floats ridge, const batch *inputs,
                           size_t p)
{
    assert(taps <= MAX_TAPS);
    floats weights[MAX_TAPS], prediction = splat(0);
    UNROLLED
    for (size_t i = 0; i < taps; i++)
        weights[i] = regression[i].part[p];
    UNROLLED
    for (size_t i = 0; i < taps; i++) {
        floats later = regression[taps + i].part[p], earlier = splat(0);
        UNROLLED
        for (size_t j = i + 1; j < taps; j++)
            later -= regression[product_at(taps, j, i)].part[p] * weights[j];
        UNROLLED
        for (size_t j = 0; j < i; j++)
            earlier += regression[product_at(taps, i, j)].part[p] * weights[j];
        const floats inverse = 1 / (regression[product_at(taps, i, i)].part[p] + ridge);
        weights[i] = clamp((later - earlier) * inverse, -MAX_WEIGHT, MAX_WEIGHT);
        regression[i].part[p] = weights[i];
        prediction += weights[i] * inputs[i].part[p];
    }
    return prediction;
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
