/*
 * Code to be included by a kernel, which unrolls it for its own number of inputs.
 *
 * Codes a bit under many contexts at once, by online logistic regression. Each context has a weight
 * in one hashed table, and the sum of the weights is the bit's logit. The gradient of the code's
 * length with respect to each is just the error, bit - probability, so all take a step along that:
 * a longer one the newer they are. A new context thus adds nothing, and comes to add only what the
 * others miss. There is no check for collisions, which training absorbs as noise.
 */
#ifndef LLIM_ENTROPY_MIXER_INC_H
#define LLIM_ENTROPY_MIXER_INC_H

#include "core/hash.h"
#include "core/workspace.h"
#include "entropy/binary.h"
#include "entropy/logistic.h"

#include <assert.h>

enum { MIXER_MAX_INPUTS = 20 };

/* Tuned, and fixed by the format. */
enum {
    MIXER_MAX_COUNT = 255,
    MIXER_HALVING_COUNT = 8, /* the updates after which half of the extra rate is left */
    /* Most bits are all but certain, and teach nothing: a smaller error updates no weight. */
    MIXER_MIN_ERROR = PROBABILITY_ONE / 256
};

/* Sets one input's contexts apart from another's. */
#define MIXER_INPUT_SALT HASH_PRIME_2

struct mixer_weight {
    int16_t logit;
    uint16_t count; /* of its updates */
};

struct mixer {
    struct logistic logistic;
    int32_t rates[MIXER_MAX_COUNT + 1]; /* by `count` */
    struct mixer_weight *weights;
    unsigned shift; /* from a 64-bit hash to an index */
};

/*
 * A rate is the step that the largest error causes, over LOGIT_ONE. A weight's is `min_rate` and a
 * dwindling share of `extra_rate`. NULL if there is no memory.
 */
static inline struct mixer *new_mixer(unsigned table_bits, int32_t min_rate, int32_t extra_rate,
                                      struct workspace *workspace)
{
    assert(table_bits > 0 && table_bits < 32);
    assert(min_rate + extra_rate < INT32_MAX / PROBABILITY_ONE); /* error times rate must fit */
    struct mixer *mixer = llim_scratch(workspace, 1, sizeof *mixer);
    struct mixer_weight *weights =
        llim_scratch_cleared(workspace, (size_t)1 << table_bits, sizeof *weights);
    if (!mixer || !weights)
        return NULL;
    llim_logistic_init(&mixer->logistic);
    for (int32_t count = 0; count <= MIXER_MAX_COUNT; count++)
        mixer->rates[count] =
            min_rate + extra_rate * MIXER_HALVING_COUNT / (MIXER_HALVING_COUNT + count);
    mixer->weights = weights;
    mixer->shift = 64 - table_bits;
    return mixer;
}

/* The index of the weight for one input's context, which may be any number. */
ALWAYS_INLINE size_t mixer_index(const struct mixer *mixer, size_t input, uint64_t context)
{
    return (size_t)((context + (input + 1) * MIXER_INPUT_SALT) * GOLDEN_RATIO_64 >> mixer->shift);
}

ALWAYS_INLINE bool code_mixed(struct binary_coder *coder, struct mixer *mixer,
                              const size_t *indices, size_t inputs, bool bit, bool decoding)
{
    struct mixer_weight *weights = mixer->weights;
    int32_t logit = 0;
    UNROLLED
    for (size_t i = 0; i < inputs; i++)
        logit += weights[indices[i]].logit;
    unsigned probability = squash(&mixer->logistic, logit);
    bit = code_bit(coder, probability, bit, decoding);
    int32_t error = (bit << PROBABILITY_BITS) - (int32_t)probability;
    if (error > -MIXER_MIN_ERROR && error < MIXER_MIN_ERROR)
        return bit;
    UNROLLED
    for (size_t i = 0; i < inputs; i++) {
        struct mixer_weight old = weights[indices[i]];
        weights[indices[i]] = (struct mixer_weight){
            (int16_t)(old.logit +
                      ((error * mixer->rates[old.count] + PROBABILITY_HALF) >> PROBABILITY_BITS)),
            (uint16_t)(old.count + (old.count < MIXER_MAX_COUNT))};
    }
    return bit;
}

#endif
