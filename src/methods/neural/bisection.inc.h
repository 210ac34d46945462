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

enum { MAX_DEPTH = 16 };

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
    int_batch open;          /* a mask: whether the upper half has any value */
    batch chance;            /* of the upper half */
    batch evidence;          /* of the correction to that */
    int_batch coded_chance;  /* 0 where there is nothing to code */
    int_batch upper;         /* a mask: whether the sample is in that half */
};

ALWAYS_INLINE void find_middles(struct bisection *bisection, const struct mixture *mixture,
                                int32_t half)
{
    UNROLLED_BY_8
    FOR_EACH_PART (p) {
        const floats edge = to_floats(bisection->start.part[p] + half) - 0.5F;
        bisection->open.part[p] = edge < mixture->maxval;
        bisection->middle.part[p] =
            blend(bisection->open.part[p], mixture_cdf(mixture, p, edge), bisection->high.part[p]);
    }
}

/* Each step is taken for all parts before the next, so that their long latencies overlap. */
ALWAYS_INLINE void find_chances(struct bisection *bisection, const struct mixture *mixture,
                                int32_t half, const int_batch *active)
{
    struct correction corrections[BATCH]; /* copied whole, and split in vectors */
    UNROLLED
    FOR_EACH_LANE (i)
        memcpy(&corrections[i], mixture->corrections + half + bisection->start.lane[i],
               sizeof corrections[i]);
    find_middles(bisection, mixture, half);
    batch logits;
    FOR_EACH_LANE (i) {
        logits.lane[i] = corrections[i].logit;
        bisection->evidence.lane[i] = corrections[i].evidence;
    }
    UNROLLED_BY_8
    FOR_EACH_PART (p) {
        const floats middle = bisection->middle.part[p];
        /* Far out, the probabilities are lost in rounding, and the odds become even. */
        floats lower = max_floats(middle - bisection->low.part[p], splat(0)) + MIN_HALF_PROBABILITY;
        floats upper =
            (max_floats(bisection->high.part[p] - middle, splat(0)) + MIN_HALF_PROBABILITY) *
            exp2_approx(logits.part[p]);
        floats chance = bisection->chance.part[p] = upper / (upper + lower);
        bisection->coded_chance.part[p] =
            to_ints(clamp(chance * CHANCE_ONE + 0.5F, 1, CHANCE_ONE - 1)) &
            bisection->open.part[p] & active->part[p];
    }
}

ALWAYS_INLINE void code_halves(struct binary_coder *coder, struct bisection *bisection,
                               bool decoding)
{
    UNROLLED_BY_8
    FOR_EACH_LANE (i) {
        const int32_t upper = code_mask(coder, (unsigned)bisection->coded_chance.lane[i],
                                        decoding ? 0 : bisection->upper.lane[i], decoding);
        if (decoding)
            bisection->upper.lane[i] = upper;
    }
}

/* What one halving teaches: which correction each lane used, and what to add to it. */
struct lesson {
    int_batch places;
    struct correction steps[BATCH];
};

ALWAYS_INLINE void note_lesson(struct lesson *lesson, const struct bisection *bisection, size_t p,
                               int32_t half, ints upper)
{
    const floats chance = bisection->chance.part[p], evidence = bisection->evidence.part[p];
    const ints coded = bisection->coded_chance.part[p] != 0;
    const floats logit_step =
        blend(coded, (one_if(upper) - chance) * (1 / (PRIOR_EVIDENCE + evidence)), splat(0));
    const floats evidence_step =
        blend(coded, chance * (1 - chance) * (1 - evidence * (1.0F / MAX_EVIDENCE)), splat(0));
    lesson->places.part[p] = bisection->start.part[p] + half;
    for (size_t i = 0; i < FLOATS; i++)
        lesson->steps[p * FLOATS + i] = (struct correction){logit_step[i], evidence_step[i]};
}

/*
 * Lanes often share a correction, and must then move it in turn. Halvings never do, so going from
 * one to the next after a few lanes keeps the additions from waiting for one another.
 */
ALWAYS_INLINE void update_corrections(struct correction *restrict corrections,
                                      const struct lesson *lessons, size_t count)
{
    enum { LANES_AT_ONCE = 4 };
    for (size_t first = 0; first < BATCH; first += LANES_AT_ONCE) {
        for (const struct lesson *lesson = lessons; lesson < lessons + count; lesson++) {
            UNROLLED
            for (size_t i = first; i < first + LANES_AT_ONCE; i++) {
                struct correction *correction = corrections + lesson->places.lane[i];
                correction->logit += lesson->steps[i].logit;
                correction->evidence += lesson->steps[i].evidence;
            }
        }
    }
}

/* Codes the active lanes' samples: the highest bit of each, then the next, and so on. */
ALWAYS_INLINE void code_samples(struct binary_coder *shared, const struct mixture *mixture,
                                unsigned depth, const int_batch *active, int_batch *samples,
                                bool decoding)
{
    assert(depth >= 1 && depth <= MAX_DEPTH);
    struct binary_coder coder = *shared; /* a copy, which stores cannot alias */
    struct bisection bisection;
    struct lesson lessons[MAX_DEPTH];
    int32_t half = 1 << (depth - 1);
    FOR_EACH_PART (p) {
        bisection.start.part[p] = (ints){0};
        bisection.low.part[p] = splat(0);
        bisection.high.part[p] = splat(1);
    }
    for (struct lesson *lesson = lessons; half > 0; half /= 2, lesson++) {
        find_chances(&bisection, mixture, half, active);
        if (!decoding)
            FOR_EACH_PART (p)
                bisection.upper.part[p] = (samples->part[p] & half) != 0;
        code_halves(&coder, &bisection, decoding);
        FOR_EACH_PART (p) {
            const ints upper = bisection.upper.part[p];
            note_lesson(lesson, &bisection, p, half, upper);
            bisection.start.part[p] |= upper & half;
            bisection.low.part[p] = blend(upper, bisection.middle.part[p], bisection.low.part[p]);
            bisection.high.part[p] = blend(upper, bisection.high.part[p], bisection.middle.part[p]);
        }
    }
    update_corrections(mixture->corrections, lessons, depth);
    *samples = bisection.start;
    *shared = coder;
}

#endif
