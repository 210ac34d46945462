/*
 * The distribution that the network gives a sample: a mixture of logistic distributions, for smooth
 * and noisy areas, and of spikes, which are point masses at values that it may equal exactly. The
 * logistic has a cheap cumulative function, and that is all that coding needs. Logarithms and
 * exponentials are all in base 2.
 *
 * Code to be included by neural_kernels.c alone.
 */
#ifndef LLIM_METHODS_NEURAL_MIXTURE_INC_H
#define LLIM_METHODS_NEURAL_MIXTURE_INC_H

#include "methods/neural/batch.inc.h"

/* Tuned. neural_kernels.c places the spikes. */
enum { LOGISTICS = 3, SPIKES = 7, COMPONENTS = LOGISTICS + SPIKES };

/* How far a logistic may lie from the prediction, in scales. Tuned. */
enum { MAX_SHIFT = 256 };

/* The network's outputs: the logarithm of each weight; then these, for each logistic. */
enum {
    OUT_SHIFTS = COMPONENTS,
    OUT_WIDTHS = OUT_SHIFTS + LOGISTICS,
    OUT_COUNT = OUT_WIDTHS + LOGISTICS
};

/*
 * A correction to the odds of one halving, learnt on top of the mixture, since some values are
 * commoner than others in a way that no smooth distribution shows.
 */
struct correction {
    float logit;    /* base 2, toward the upper half */
    float evidence; /* for it; the more there is, the less it moves */
};

struct mixture {
    batch weights[COMPONENTS];
    batch locations[LOGISTICS], inverse_widths[LOGISTICS];
    batch spikes[SPIKES]; /* negative for none */
    batch scale;          /* the unit of the network's shifts and widths */
    float maxval;
    struct correction *corrections; /* by the first value of the upper half */
};

/* The weights are a softmax. A logistic's width is half the scale, times 2^output. */
static void set_mixture(struct mixture *mixture, const batch *outputs, const batch *prediction)
{
    FOR_EACH_PART (p) {
        floats total = splat(0), scale = mixture->scale.part[p];
        UNROLLED
        for (size_t k = 0; k < COMPONENTS; k++) {
            floats weight = exp2_approx(outputs[k].part[p]);
            if (k >= LOGISTICS)
                weight = blend(mixture->spikes[k - LOGISTICS].part[p] >= 0, weight, splat(0));
            mixture->weights[k].part[p] = weight;
            total += weight;
        }
        floats inverse = 1 / total;
        UNROLLED
        for (size_t k = 0; k < COMPONENTS; k++)
            mixture->weights[k].part[p] *= inverse;
        for (size_t k = 0; k < LOGISTICS; k++) {
            mixture->locations[k].part[p] =
                prediction->part[p] +
                scale * clamp(outputs[OUT_SHIFTS + k].part[p], -MAX_SHIFT, MAX_SHIFT);
            mixture->inverse_widths[k].part[p] =
                exp2_approx(1 - outputs[OUT_WIDTHS + k].part[p]) / scale;
        }
    }
}

/* The probability below `edge`. Sets *distance to how many widths that is from the location. */
ALWAYS_INLINE floats logistic_cdf(const struct mixture *mixture, size_t k, size_t p, floats edge,
                                  floats *distance)
{
    *distance = (edge - mixture->locations[k].part[p]) * mixture->inverse_widths[k].part[p];
    return 1 / (1 + exp2_approx(-*distance));
}

ALWAYS_INLINE floats mixture_cdf(const struct mixture *mixture, size_t p, floats edge)
{
    floats sum = splat(0), unused;
    UNROLLED
    for (size_t k = 0; k < LOGISTICS; k++)
        sum += mixture->weights[k].part[p] * logistic_cdf(mixture, k, p, edge, &unused);
    UNROLLED
    for (size_t k = 0; k < SPIKES; k++)
        sum += blend(mixture->spikes[k].part[p] < edge, mixture->weights[LOGISTICS + k].part[p],
                     splat(0));
    return sum;
}

/* The mean of the logistics alone. */
ALWAYS_INLINE floats mixture_mean(const struct mixture *mixture, size_t p)
{
    floats sum = splat(0), total = splat(0);
    for (size_t k = 0; k < LOGISTICS; k++) {
        sum += mixture->weights[k].part[p] * mixture->locations[k].part[p];
        total += mixture->weights[k].part[p];
    }
    return clamp(sum / total, 0, mixture->maxval);
}

#endif
