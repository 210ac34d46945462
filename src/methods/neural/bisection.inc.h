/*
 * Codes samples under a mixture by halving their range, a bit at a time. That takes one evaluation
 * of the mixture for each bit of depth, for all lanes at once, where a table of every value's
 * probability would take one for each value.
 *
 * Code to be included by neural_kernels.c alone.
 */
#ifndef LLIM_METHODS_NEURAL_BISECTION_INC_H
#define LLIM_METHODS_NEURAL_BISECTION_INC_H

#include "entropy/binary.h"
#include "methods/neural/mixture.inc.h"

#include <assert.h>

/* The binary coder's chances are in 65536ths. */
enum { CHANCE_ONE = 1 << 16 };

/* Added to each half. It is the spacing of floats at 1, so about their rounding error. */
#define MIN_HALF_PROBABILITY FLT_EPSILON

/*
 * Tuned. A correction takes Newton steps: its evidence is the sum of p (1 - p), which levels off at
 * MAX_EVIDENCE so that it goes on adapting.
 */
enum { PRIOR_EVIDENCE = 4, MAX_EVIDENCE = 16 };

/* The range that each sample is known to lie in. */
struct bisection {
    int_batch start;         /* of the range */
    batch low, middle, high; /* the mixture's cumulative function at its ends and its middle */
    batch chance;            /* of the upper half */
    batch rate, evidence;    /* the correction's learning rate, and the evidence that it gains */
    int_batch coded_chance;  /* 0 where there is nothing to code */
};

ALWAYS_INLINE void find_chances(struct bisection *bisection, const struct mixture *mixture,
                                int32_t half, const int_batch *active)
{
    batch logits, evidence;
    FOR_EACH_LANE (i) {
        struct correction correction = mixture->corrections[bisection->start.lane[i] + half];
        logits.lane[i] = correction.logit;
        evidence.lane[i] = correction.evidence;
    }
    FOR_EACH_PART (p) {
        floats edge = to_floats(bisection->start.part[p] + half) - 0.5F;
        ints open = edge < mixture->maxval;
        floats middle = blend(open, mixture_cdf(mixture, p, edge), bisection->high.part[p]);
        /* Far out, the probabilities are lost in rounding, and the odds become even. */
        floats lower = max_floats(middle - bisection->low.part[p], splat(0)) + MIN_HALF_PROBABILITY;
        floats upper =
            (max_floats(bisection->high.part[p] - middle, splat(0)) + MIN_HALF_PROBABILITY) *
            exp2_approx(logits.part[p]);
        floats chance = upper / (upper + lower);
        bisection->middle.part[p] = middle;
        bisection->chance.part[p] = chance;
        bisection->rate.part[p] = 1 / (PRIOR_EVIDENCE + evidence.part[p]);
        bisection->evidence.part[p] =
            chance * (1 - chance) * (1 - evidence.part[p] * (1.0F / MAX_EVIDENCE));
        bisection->coded_chance.part[p] =
            to_ints(clamp(chance * CHANCE_ONE + 0.5F, 1, CHANCE_ONE - 1)) & open & active->part[p];
    }
}

/* Codes the active lanes' samples: the highest bit of each, then the next, and so on. */
ALWAYS_INLINE void code_samples(struct binary_coder *shared, const struct mixture *mixture,
                                unsigned depth, const int_batch *active, int_batch *samples,
                                bool decoding)
{
    struct binary_coder coder = *shared; /* a copy, which stores cannot alias */
    struct bisection bisection;
    FOR_EACH_PART (p) {
        bisection.start.part[p] = (ints){0};
        bisection.low.part[p] = splat(0);
        bisection.high.part[p] = splat(1);
    }
    assert(depth >= 1 && depth <= 16);
    for (int32_t half = 1 << (depth - 1); half > 0; half /= 2) {
        find_chances(&bisection, mixture, half, active);
        FOR_EACH_LANE (i) {
            if (bisection.coded_chance.lane[i] == 0)
                continue;
            int32_t bit = code_bit(&coder, (unsigned)bisection.coded_chance.lane[i],
                                   samples->lane[i] & half, decoding);
            if (decoding)
                samples->lane[i] |= half & -bit;
            struct correction *correction = &mixture->corrections[bisection.start.lane[i] + half];
            correction->logit += ((float)bit - bisection.chance.lane[i]) * bisection.rate.lane[i];
            correction->evidence += bisection.evidence.lane[i];
        }
        FOR_EACH_PART (p) {
            ints upper = (samples->part[p] & half) != 0;
            bisection.start.part[p] |= upper & half;
            bisection.low.part[p] = blend(upper, bisection.middle.part[p], bisection.low.part[p]);
            bisection.high.part[p] = blend(upper, bisection.high.part[p], bisection.middle.part[p]);
        }
    }
    *shared = coder;
}

#endif
