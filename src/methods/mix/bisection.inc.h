/*
 * A sample that is no candidate is coded by its bits, from the highest. The values that are ruled
 * out count for neither half. Every number here is tuned, and fixed by the format.
 *
 * Code to be included by mix_kernels.c alone.
 */
#ifndef LLIM_METHODS_MIX_BISECTION_INC_H
#define LLIM_METHODS_MIX_BISECTION_INC_H

#include "methods/mix/evidence.inc.h"

struct halves {
    unsigned bit;
    int edges[3];    /* where the lower starts, where the upper starts, and where that ends */
    int possible[2]; /* how many of their values are not ruled out */
    group masses[2];
};

ALWAYS_INLINE void split_values(struct halves *halves, const struct evidence *evidence, int low,
                                unsigned bit)
{
    const int size = 1 << bit;
    halves->bit = bit;
    halves->edges[0] = low;
    UNROLLED
    for (size_t half = 0; half < 2; half++) {
        halves->edges[half + 1] = halves->edges[half] + size;
        halves->possible[half] = size;
        FOR_EACH_PART (p)
            halves->masses[half].part[p] = mass_between(
                &evidence->predictions, p, halves->edges[half], halves->edges[half + 1]);
    }
    for (size_t i = 0; i < evidence->ruled_out_count; i++) {
        const unsigned half = (unsigned)(evidence->ruled_out[i] - low) >> bit;
        if (half > 1)
            continue;
        halves->possible[half]--;
        FOR_EACH_PART (p)
            halves->masses[half].part[p] -= evidence->ruled_out_masses[i].part[p];
    }
}

/* In a binary tree whose root is 1. */
ALWAYS_INLINE unsigned node_of(const struct halves *halves)
{
    return (unsigned)((1 << SAMPLE_BITS) + halves->edges[0]) >> (halves->bit + 1);
}

ALWAYS_INLINE void weigh_halves(const struct model *model, const struct evidence *evidence,
                                const struct halves *halves, struct counted *by_context,
                                struct counted *by_followers, group *inputs)
{
    const struct predictions *predictions = &evidence->predictions;
    const int *edges = halves->edges;
    const unsigned w = (unsigned)evidence->w, n = (unsigned)evidence->n,
                   blended = (unsigned)blended_value(evidence);
    const uint64_t contexts[GROUP] = {0,
                                      w,
                                      n,
                                      (unsigned)evidence->matched[0],
                                      blended,
                                      evidence->area,
                                      pair(blended >> 3, evidence->scale_class),
                                      pair(w >> 4, n >> 4)};
    look_up_contexts(model, by_context, contexts, node_of(halves), &inputs[FROM_CONTEXTS]);
    FOR_EACH_PART (p) {
        by_followers->indexes.part[p] =
            follower_index(p, (ints){0} + CANDIDATE_CASES + (int)halves->bit,
                           count_followers(&evidence->followers, p, edges[1], edges[2]),
                           count_followers(&evidence->followers, p, edges[0], edges[1]));
        inputs[FROM_PREDICTORS].part[p] =
            logit_of_masses(halves->masses[1].part[p], halves->masses[0].part[p]);
        inputs[FROM_FEATURES].part[p] = clamp(scales_to(predictions, p, edges[1]) * -0.5F, -1, 1);
    }
    look_up_follower_counts(model, by_followers, &inputs[FROM_FOLLOWERS]);
}

/* Returns whether the sample is in the upper half. */
ALWAYS_INLINE bool code_half(struct model *model, struct evidence *evidence,
                             const struct halves *halves, int sample, bool decoding)
{
    static const struct mixing mixing = {
        INPUT_GROUPS, {1.0F / 16, 1.0F / 16, 1.0F / 32, 0}, .rate = 1.0F / 32, .min_error = 640};
    if (halves->possible[0] == 0 || halves->possible[1] == 0)
        return halves->possible[0] == 0;
    const int middle = halves->edges[1];
    struct decision decision;
    struct counted by_context, by_followers;
    weigh_halves(model, evidence, halves, &by_context, &by_followers, decision.inputs);
    decision.selectors[0] = evidence->scale_class * SAMPLE_BITS + halves->bit;
    decision.selectors[1] = evidence->cost_classes[0] * SAMPLE_BITS + halves->bit;
    decision.selectors[2] = node_of(halves);
    decision.selectors[3] = FLAGS(middle > evidence->w, middle > evidence->n, middle > evidence->nw,
                                  middle > evidence->ne, middle > evidence->matched[0],
                                  middle > blended_value(evidence), halves->bit < SAMPLE_BITS / 2);
    const bool upper = code_decision(&model->coder, &model->tables->bisection_mixer, &mixing,
                                     &decision, &evidence->surprise, sample >= middle, decoding);
    count_bit(&by_context, model->context_counts, upper);
    count_bit(&by_followers, model->tables->follower_counts, upper);
    return upper;
}

ALWAYS_INLINE int code_by_bisection(struct model *model, struct evidence *evidence, int sample,
                                    bool decoding)
{
    int low = 0;
    for (unsigned bit = model->depth; bit-- > 0;) {
        struct halves halves;
        split_values(&halves, evidence, low, bit);
        low = halves.edges[code_half(model, evidence, &halves, sample, decoding)];
    }
    return low;
}

#endif
