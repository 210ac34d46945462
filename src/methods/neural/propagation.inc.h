/*
 * Running statistics that follow the wavefront.
 *
 * Code to be included by neural_kernels.c alone.
 */
#ifndef LLIM_METHODS_NEURAL_PROPAGATION_INC_H
#define LLIM_METHODS_NEURAL_PROPAGATION_INC_H

#include "methods/neural/batch.inc.h"

/*
 * Running statistics pass from each sample to the one after it and the one below, so they come to
 * describe an area. The first lane's row follows the last lane's, a band later; `above` and `below`
 * carry the statistics across, in the order in which they are propagated.
 */
struct propagation {
    batch above_weight; /* the row above's share of the next batch's statistics */
    const float *above;
    float *below;
};

/* Updates a statistic to decay * statistic + a * b, then blends it with the lane above's. */
ALWAYS_INLINE void propagate(struct propagation *propagation, batch *statistic, float decay,
                             const batch *a, const batch *b)
{
    floats before = splat(*propagation->above++);
    UNROLLED_BY_8
    FOR_EACH_PART (p) {
        floats own = decay * statistic->part[p] + a->part[p] * b->part[p];
        statistic->part[p] =
            own + propagation->above_weight.part[p] * (shift_in(before, own) - own);
        before = own;
    }
    *propagation->below++ = before[FLOATS - 1];
}

#endif
