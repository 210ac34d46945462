/* What the network is told. Distances are in the forecast's unit, so that any depth looks the same.
 */
#ifndef LLIM_METHODS_NEURAL_FEATURES_INC_H
#define LLIM_METHODS_NEURAL_FEATURES_INC_H

#include "methods/neural/predictors.inc.h"

/* Each group gives one part of the batch its next inputs. */
struct briefing {
    batch *next;
    size_t p;
    floats center, unit;
};

ALWAYS_INLINE void tell(struct briefing *briefing, floats value)
{
    briefing->next++->part[briefing->p] = value;
}

/* Tends to ±2, and is ±1 at `knee` units. */
ALWAYS_INLINE void tell_distance(struct briefing *briefing, floats distance, float knee)
{
    tell(briefing, 2 * distance / (knee * briefing->unit + magnitude(distance)));
}

ALWAYS_INLINE void tell_neighbours(struct briefing *briefing, const struct front *front)
{
    const size_t p = briefing->p;
    for (size_t k = W; k <= NWW; k++)
        tell_distance(briefing, front->values[k].part[p] - briefing->center, 4);
    for (size_t k = W; k < ERROR_NEIGHBOURS; k++)
        tell_distance(briefing, front->errors[k].part[p], 3);
    for (size_t k = N; k <= NN; k++)
        tell(briefing, one_if(front->values[k].part[p] == front->values[offsets[k].inner].part[p]));
    /* For the colour filters of raw camera images. */
    tell(briefing, to_floats(front->x.part[p] & 1) - 0.5F);
    tell(briefing, to_floats(front->y.part[p] & 1) - 0.5F);
    tell(briefing, briefing->center * (2 / (float)front->plane->maxval) - 1);
}

ALWAYS_INLINE void tell_forecast(struct briefing *briefing, const struct forecast *forecast)
{
    const size_t p = briefing->p;
    const batch *trends = forecast->trends;
    floats scale = rough_log2(briefing->unit), misses = rough_log2(trends[MISSES].part[p] + 0.125F);
    tell(briefing, at_most(scale, all(6)) * 0.5F);
    tell(briefing, rough_log2(trends[SPREAD].part[p] + 0.25F) - scale);
    tell(briefing, rough_log2(trends[WIDE_SPREAD].part[p] + 0.25F) - scale);
    for (size_t k = 1; k < REGRESSIONS; k++) {
        tell_distance(briefing, forecast->predictions[k].part[p] - briefing->center, 2);
        tell(briefing, 4 * (rough_log2(trends[MISSES + k].part[p] + 0.125F) - misses));
    }
    tell_distance(briefing, trends[BIAS].part[p], 1);
    tell(briefing, trends[EXACTNESS].part[p] * 2);
    tell_distance(briefing, to_floats(to_ints(briefing->center + 0.5F)) - briefing->center, 1);
}

ALWAYS_INLINE void tell_guesses(struct briefing *briefing, const struct guesses *guesses,
                                const struct forecast *forecast)
{
    const size_t p = briefing->p;
    for (size_t k = 0; k < GUESSES; k++) {
        ints value = guesses->values[k].part[p];
        tell(briefing, rough_log2(to_floats(guesses->trust[k].part[p] + 1)) * 0.5F);
        tell(briefing, forecast->trends[HITS + k].part[p] * 2);
        tell(briefing,
             one_if((value >= 0) & (value == guesses->values[(k + 1) % GUESSES].part[p])));
    }
    ints matched = guesses->values[MATCHED].part[p];
    tell_distance(briefing, blend(matched >= 0, to_floats(matched) - briefing->center, all(0)), 3);
}

ALWAYS_INLINE void tell_reference(struct briefing *briefing, const struct front *front,
                                  const struct forecast *forecast)
{
    const size_t p = briefing->p;
    const batch *first = front->references[0];
    floats error = forecast->reference_error.part[p];
    tell_distance(briefing, error, 3);
    tell(briefing, (rough_log2(magnitude(error) + 0.5F) -
                    rough_log2(forecast->trends[REFERENCE_SPREAD].part[p] + 0.5F)) *
                       0.5F);
    tell_distance(briefing, first[HERE].part[p] - first[W].part[p], 3);
    tell_distance(briefing, first[HERE].part[p] - first[N].part[p], 3);
    tell_distance(briefing, first[HERE].part[p] - first[EAST].part[p], 3);
    tell_distance(briefing, first[HERE].part[p] - first[SOUTH].part[p], 3);
    tell_distance(briefing, forecast->taps[2].part[p], 3);
    tell_distance(briefing, forecast->base.part[p] - briefing->center, 3);
}

/* Returns how many inputs it set. */
NEVER_INLINE size_t set_inputs(batch *inputs, const struct front *front,
                               const struct forecast *forecast, const struct guesses *guesses)
{
    struct briefing briefing;
    FOR_EACH_PART (p) {
        briefing = (struct briefing){inputs, p, forecast->center.part[p], forecast->unit.part[p]};
        tell_neighbours(&briefing, front);
        tell_forecast(&briefing, forecast);
        tell_guesses(&briefing, guesses, forecast);
        tell(&briefing, all(1));
        if (front->plane->reference)
            tell_reference(&briefing, front, forecast);
    }
    return (size_t)(briefing.next - inputs);
}

#endif
