/*
 * What the network learns from: the gradient of a sample's code length, in bits, with respect to
 * each output.
 *
 * Code to be included by neural_kernels.c alone.
 */
#ifndef LLIM_METHODS_NEURAL_LOSS_INC_H
#define LLIM_METHODS_NEURAL_LOSS_INC_H

#include "methods/neural/mixture.inc.h"
#include "methods/neural/network.inc.h"

/* ln 2, to within 1%, from differentiating 2^x. */
#define ROUGH_LN_2 (11 / 16.0F)

/* Tuned. A sample's least probability. Where that is all it has, a width's gradient is -4. */
#define MIN_PROBABILITY 0x1p-26F
#define OUTLIER_GRADIENT (4 * MIN_PROBABILITY)

/* Tuned. An output beyond its bound is pulled back, since out there it would learn nothing. */
enum { MAX_WEIGHT_OUTPUT = 12, MAX_SHAPE_OUTPUT = 7 };
#define OUTPUT_PENALTY (1 / 128.0F)

/* Tuned. Gradients are clipped, so that one outlier cannot upset the network. */
enum { MAX_GRADIENT = 4 };

/* Adding this and taking it away leaves a multiple of 2^-20, whose products are never denormal. */
enum { GRADIENT_ROUNDER = 16 };

/* The length of some samples' codes under a mixture, differentiated. */
struct loss {
    floats spike_posterior;      /* the spikes' share of their probability */
    floats gradients[OUT_COUNT]; /* of the code's length, with respect to each output */
};

/*
 * Returns the probability that a logistic gave the sample, and sets its gradients but for a
 * division by the whole probability. The first and last values take in the tails.
 */
ALWAYS_INLINE floats differentiate_logistic(struct loss *loss, const struct mixture *mixture,
                                            size_t k, size_t p, floats sample)
{
    floats from, to, weight = mixture->weights[k].part[p];
    floats low = blend(sample > 0, logistic_cdf(mixture, k, p, sample - 0.5F, &from), splat(0));
    floats high =
        blend(sample < mixture->maxval, logistic_cdf(mixture, k, p, sample + 0.5F, &to), splat(1));
    floats low_density = low * (1 - low), high_density = high * (1 - high);
    loss->gradients[OUT_SHIFTS + k] = weight * (high_density - low_density) *
                                      mixture->inverse_widths[k].part[p] * mixture->scale.part[p];
    loss->gradients[OUT_WIDTHS + k] = weight *
                                      (high_density * clamp(to, -EXP2_LIMIT, EXP2_LIMIT) -
                                       low_density * clamp(from, -EXP2_LIMIT, EXP2_LIMIT)) *
                                      ROUGH_LN_2;
    return weight * (high - low);
}

/* A weight's gradient is the component's prior share less its posterior one. */
ALWAYS_INLINE void differentiate_loss(struct loss *loss, const struct mixture *mixture, size_t p,
                                      floats sample)
{
    floats parts[COMPONENTS], smooth = splat(0), exact = splat(0);
    for (size_t k = 0; k < LOGISTICS; k++)
        parts[k] = max_floats(differentiate_logistic(loss, mixture, k, p, sample), splat(0));
    /* A sample that is out of every logistic's reach falls to the last, which then widens. */
    parts[LOGISTICS - 1] += MIN_PROBABILITY;
    loss->gradients[OUT_WIDTHS + LOGISTICS - 1] -= OUTLIER_GRADIENT;
    for (size_t k = 0; k < LOGISTICS; k++)
        smooth += parts[k];
    UNROLLED
    for (size_t k = LOGISTICS; k < COMPONENTS; k++) {
        parts[k] = blend(mixture->spikes[k - LOGISTICS].part[p] == sample,
                         mixture->weights[k].part[p], splat(0));
        exact += parts[k];
    }
    floats inverse = 1 / (smooth + exact);
    loss->spike_posterior = exact * inverse;
    UNROLLED
    for (size_t k = 0; k < OUT_COUNT; k++)
        loss->gradients[k] = k < COMPONENTS ? mixture->weights[k].part[p] - parts[k] * inverse
                                            : loss->gradients[k] * inverse;
}

/* For part `p` of the batch. A lane that is not active teaches nothing. */
ALWAYS_INLINE void set_output_gradients(struct network *network, const struct loss *loss, size_t p,
                                        ints active)
{
    UNROLLED
    for (size_t k = 0; k < OUTPUTS; k++) {
        floats output = network->outputs[k].part[p];
        float bound = k < COMPONENTS ? MAX_WEIGHT_OUTPUT : MAX_SHAPE_OUTPUT;
        floats gradient =
            loss->gradients[k] + OUTPUT_PENALTY * (output - clamp(output, -bound, bound));
        gradient =
            clamp(gradient, -MAX_GRADIENT, MAX_GRADIENT) + GRADIENT_ROUNDER - GRADIENT_ROUNDER;
        network->output_gradients[k].part[p] = blend(active, gradient, splat(0));
    }
}

#endif
