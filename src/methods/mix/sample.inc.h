/*
 * Codes a sample that is not blank, and has the models learn from it.
 *
 * Code to be included by mix_kernels.c alone.
 */
#ifndef LLIM_METHODS_MIX_SAMPLE_INC_H
#define LLIM_METHODS_MIX_SAMPLE_INC_H

#include "methods/mix/bisection.inc.h"
#include "methods/mix/candidates.inc.h"

/* Tuned. The shortcut is taken at these odds or better. A surprise is kept in sixteenths. */
enum { SHORTCUT_ODDS = 200, SURPRISE_SHIFT = PROBABILITY_BITS - 4 };

/* How often the best match has been right in a case like this. */
ALWAYS_INLINE bit_counts *shortcut_counts(const struct model *model,
                                          const struct evidence *evidence)
{
    const int value = evidence->matched[0];
    return &model->tables->shortcuts[evidence->cost_classes[0]][evidence->surprise_class]
                                    [FLAGS(value == evidence->w, value == evidence->n)];
}

/* The probability that the best match is wrong, or 0 if that is too high for the shortcut. */
ALWAYS_INLINE unsigned shortcut_risk(bit_counts counts)
{
    const unsigned misses = (unsigned)counts & COUNT_MASK, hits = (unsigned)counts >> COUNT_BITS;
    if (2 * hits < (2 * misses + 1) * SHORTCUT_ODDS)
        return 0;
    return (2 * misses + 1) * PROBABILITY_HALF / (hits + misses + 1);
}

/* `excluded` is a value that the sample is known not to be, or -1. */
ALWAYS_INLINE int code_by_mixing(struct model *model, struct evidence *evidence, int excluded,
                                 int sample, bool decoding)
{
    gather_the_rest(evidence, model);
    if (excluded >= 0) {
        group masses;
        masses_of(&masses, evidence, excluded);
        rule_out(evidence, excluded, &masses);
        evidence->surprise = PROBABILITY_ONE;
    }
    const int found = code_candidates(model, evidence, sample, decoding);
    sample = found >= 0 ? found : code_by_bisection(model, evidence, sample, decoding);
    update_followers(&evidence->followers, model->follower_lists, sample);
    record_errors(&model->errors[model->x], &evidence->predictions, sample);
    remember_place(&evidence->search);
    return sample;
}

/* If the second match was right, it goes on as the first. */
ALWAYS_INLINE void leave_for_neighbours(const struct model *model, const struct evidence *evidence,
                                        int sample)
{
    const struct match *best = evidence->search.best;
    const bool swaps = best[1].distance && evidence->matched[1] == sample;
    model->distances[model->x] = (struct distances){{best[swaps].distance, best[!swaps].distance}};
    model->surprises[model->x] = (uint8_t)(evidence->surprise >> SURPRISE_SHIFT);
}

_Static_assert((MAX_RULED_OUT + SAMPLE_BITS) * PROBABILITY_ONE >> SURPRISE_SHIFT <= UINT8_MAX,
               "a surprise fits a byte");

/* Most samples of a letter that recurs take the shortcut, which is one bit with no mixing. */
ALWAYS_INLINE int code_sample(struct model *model, int excluded, int sample, bool decoding)
{
    struct evidence evidence;
    gather_matches(&evidence, model, excluded);
    const int matched = evidence.matched[0];
    bit_counts *counts = excluded < 0 ? shortcut_counts(model, &evidence) : NULL;
    const unsigned risk = counts ? shortcut_risk(*counts) : 0;
    if (risk && !code_bit(&model->coder, risk, sample != matched, decoding)) {
        sample = matched;
        model->errors[model->x] = (group){0};
    } else {
        sample = code_by_mixing(model, &evidence, risk ? matched : excluded, sample, decoding);
    }
    if (counts)
        *counts = counts_after((ints){*counts}, sample == matched)[0];
    leave_for_neighbours(model, &evidence, sample);
    return sample;
}

#endif
