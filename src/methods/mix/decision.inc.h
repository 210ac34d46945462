/*
 * Codes one yes-or-no decision by logistic mixing. Each input is one model's logit for it, in base
 * 2. Several small contexts each select a set of weights, and each set learns its own weighted sum;
 * the mean of those sums is the decision's logit.
 *
 * Code to be included by mix_kernels.c alone.
 */
#ifndef LLIM_METHODS_MIX_DECISION_INC_H
#define LLIM_METHODS_MIX_DECISION_INC_H

#define AT_MOST_8_FLOATS
#include "core/floats.h"
#include "entropy/binary.h"

#include <assert.h>

/* Models come in groups of eight, one in each lane. Fixed by the format. */
enum { GROUP = 8, GROUP_PARTS = GROUP / FLOATS };

typedef union {
    floats part[GROUP_PARTS];
    float lane[GROUP];
} group;

typedef union {
    ints part[GROUP_PARTS];
    int32_t lane[GROUP];
} int_group;

#define FOR_EACH_PART(p)                                                                           \
    UNROLLED                                                                                       \
    for (size_t p = 0; (p) < GROUP_PARTS; (p)++)
#define FOR_EACH_LANE(i)                                                                           \
    UNROLLED                                                                                       \
    for (size_t i = 0; (i) < GROUP; (i)++)
#define FOR_EACH_LANE_OF_PART(i)                                                                   \
    UNROLLED                                                                                       \
    for (size_t i = 0; (i) < FLOATS; (i)++)

/* In registers, since a vector that is loaded from numbers just stored has to wait for them. */
ALWAYS_INLINE ints part_of(const int32_t values[GROUP], size_t p)
{
    ints part = {0};
    FOR_EACH_LANE_OF_PART (i)
        part[i] = values[p * FLOATS + i];
    return part;
}

ALWAYS_INLINE ints lane_numbers(size_t p)
{
    static const int_group numbers = {.lane = {0, 1, 2, 3, 4, 5, 6, 7}};
    return numbers.part[p];
}

ALWAYS_INLINE float sum_lanes(const group *terms)
{
    const float *t = terms->lane;
    return ((t[0] + t[4]) + (t[2] + t[6])) + ((t[1] + t[5]) + (t[3] + t[7]));
}

/* ---- Counts ---- */

/* How often a context has seen a 0, in the low half, and a 1, in the high half. */
typedef int32_t bit_counts;

enum { COUNT_BITS = 16, COUNT_MASK = (1 << COUNT_BITS) - 1 };

/*
 * Tuned. The counts are halved when one reaches the first limit, or both the second: so a context
 * that is never wrong grows very sure, and any other can follow a change.
 */
enum { COUNT_LIMIT = 1 << 15, MIXED_COUNT_LIMIT = 32 };
#define COUNT_PRIOR 0.1875F

ALWAYS_INLINE floats logit_of(ints counts)
{
    return log2_approx((to_floats(counts >> COUNT_BITS) + COUNT_PRIOR) /
                       (to_floats(counts & COUNT_MASK) + COUNT_PRIOR));
}

/* The counts of a group of contexts, from when they are looked up until they have learnt. */
struct counted {
    int_group indexes, counts;
};

ALWAYS_INLINE void look_up_counts(struct counted *counted, const bit_counts *table, group *logits)
{
    FOR_EACH_PART (p) {
        ints counts = {0};
        FOR_EACH_LANE_OF_PART (i)
            counts[i] = table[counted->indexes.lane[p * FLOATS + i]];
        counted->counts.part[p] = counts;
        logits->part[p] = logit_of(counts);
    }
}

ALWAYS_INLINE ints counts_after(ints counts, int32_t bit)
{
    const ints zeros = (counts & COUNT_MASK) + (1 - bit), ones = (counts >> COUNT_BITS) + bit;
    const ints full = ((zeros | ones) >= COUNT_LIMIT) |
                      ((zeros >= MIXED_COUNT_LIMIT) & (ones >= MIXED_COUNT_LIMIT));
    return blend_ints(full, zeros >> 1, zeros) | blend_ints(full, ones >> 1, ones) << COUNT_BITS;
}

ALWAYS_INLINE void count_bit(const struct counted *counted, bit_counts *table, bool bit)
{
    int_group updated;
    FOR_EACH_PART (p)
        updated.part[p] = counts_after(counted->counts.part[p], bit);
    FOR_EACH_LANE (i)
        table[counted->indexes.lane[i]] = updated.lane[i];
}

/* ---- The mixer ---- */

enum input_group { FROM_CONTEXTS, FROM_FOLLOWERS, FROM_PREDICTORS, FROM_FEATURES, INPUT_GROUPS };
enum { SELECTORS = 4, SELECTOR_VALUES = 256 };

struct weight_set {
    group weights[INPUT_GROUPS]; /* less their first values */
    float updates;
};

struct mixer {
    struct weight_set sets[SELECTORS][SELECTOR_VALUES];
};

struct decision {
    group inputs[INPUT_GROUPS];
    unsigned selectors[SELECTORS];
};

/* How a kind of decision is mixed. Tuned. */
struct mixing {
    size_t groups; /* of inputs that it has */
    float first_weights[INPUT_GROUPS];
    float rate;
    unsigned min_error; /* most decisions are all but certain, and teach nothing */
};

/* Tuned. A new set learns faster by EXTRA_RATE, half of which is left after HALVING_UPDATES. */
enum { EXTRA_RATE = 4, HALVING_UPDATES = 1500, EXTRA_SQUARED_LENGTH = 64 };

ALWAYS_INLINE floats logistic(floats logit)
{
    return 1 / (1 + exp2_approx(-logit));
}

ALWAYS_INLINE float weigh(const struct weight_set *set, const struct mixing *mixing,
                          const group *inputs)
{
    group terms;
    FOR_EACH_PART (p) {
        terms.part[p] = splat(0);
        UNROLLED
        for (size_t g = 0; g < mixing->groups; g++)
            terms.part[p] +=
                (set->weights[g].part[p] + mixing->first_weights[g]) * inputs[g].part[p];
    }
    return sum_lanes(&terms);
}

/* Steps are divided by the inputs' length, so that confident ones do not throw the weights far. */
ALWAYS_INLINE void train(struct weight_set *const *sets, const struct mixing *mixing,
                         const group *inputs, const group *errors)
{
    group squares;
    FOR_EACH_PART (p) {
        squares.part[p] = splat(0);
        UNROLLED
        for (size_t g = 0; g < mixing->groups; g++)
            squares.part[p] += inputs[g].part[p] * inputs[g].part[p];
    }
    const float rate =
        mixing->rate * rsqrt_approx(splat(sum_lanes(&squares) + EXTRA_SQUARED_LENGTH))[0];
    UNROLLED
    for (size_t s = 0; s < SELECTORS; s++) {
        struct weight_set *set = sets[s];
        const float step = errors->lane[s] * rate *
                           (1 + EXTRA_RATE * HALVING_UPDATES / (HALVING_UPDATES + set->updates));
        set->updates += 1;
        UNROLLED
        for (size_t g = 0; g < mixing->groups; g++)
            FOR_EACH_PART (p)
                set->weights[g].part[p] += inputs[g].part[p] * step;
    }
}

/* Adds to *surprise the probability that the other answer had. */
ALWAYS_INLINE bool code_decision(struct binary_coder *coder, struct mixer *mixer,
                                 const struct mixing *mixing, const struct decision *decision,
                                 unsigned *surprise, bool bit, bool decoding)
{
    enum { MEAN = SELECTORS }; /* the lane after the sets' */
    struct weight_set *sets[SELECTORS];
    group logits = {0}, opinions, errors;
    float total = 0;
    UNROLLED
    for (size_t s = 0; s < SELECTORS; s++) {
        assert(decision->selectors[s] < SELECTOR_VALUES);
        sets[s] = &mixer->sets[s][decision->selectors[s]];
        logits.lane[s] = weigh(sets[s], mixing, decision->inputs);
        total += logits.lane[s];
    }
    logits.lane[MEAN] = total * (1.0F / SELECTORS);
    FOR_EACH_PART (p)
        opinions.part[p] = logistic(logits.part[p]);
    const float probability = opinions.lane[MEAN];
    const int scaled = MIN(MAX((int)(probability * PROBABILITY_ONE), 1), PROBABILITY_ONE - 1);
    bit = code_bit(coder, (unsigned)scaled, bit, decoding);
    const unsigned error = (unsigned)(bit ? PROBABILITY_ONE - scaled : scaled);
    *surprise += error;
    if (error < mixing->min_error)
        return bit;
    FOR_EACH_PART (p)
        errors.part[p] = (float)bit - (opinions.part[p] + probability) * 0.5F;
    train(sets, mixing, decision->inputs, &errors);
    return bit;
}

#endif
