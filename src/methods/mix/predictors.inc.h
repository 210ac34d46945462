/*
 * Eight predictions of a sample, for where nothing repeats exactly: the smoothed edges of a new
 * letter, gradients, photographs. Each is the middle of a distribution with heavy tails, which is
 * as wide as that predictor's errors nearby.
 *
 * Code to be included by mix_kernels.c alone.
 */
#ifndef LLIM_METHODS_MIX_PREDICTORS_INC_H
#define LLIM_METHODS_MIX_PREDICTORS_INC_H

#include "methods/mix/decision.inc.h"
#include "methods/mix/matches.inc.h"

/* The last lane is a weighted mean of the others. */
enum { BY_BEST_MATCH = 5, BLEND = GROUP - 1 };

/* Far enough beyond the range of samples that a distribution has nothing there. */
enum { FAR_AWAY = 1 << 14 };

struct predictions {
    group centres, inverse_scales;
    float blend_scale;
};

/* What a match gives, moved by the mean difference of its W and N from the sample's. */
ALWAYS_INLINE int doubled_shifted_match(const struct search *search, size_t which)
{
    const uint8_t *here = search->here, *there = here - search->best[which].distance;
    const ptrdiff_t up = -search->width;
    if (there == here)
        return here[-1] + here[up];
    return 2 * there[0] + here[-1] - there[-1] + here[up] - there[up];
}

/*
 * `errors` points to those of N, which have those of W and WW before them and NE after. The best
 * match's cost says more of it than they do, since they may be another match's. Tuned.
 */
ALWAYS_INLINE floats scales_from(const group *errors, unsigned match_cost, size_t p)
{
    enum { MAX_COST = 8192 };
    const floats scales = (errors[-1].part[p] + errors[0].part[p]) * 0.15625F +
                          (errors[-2].part[p] + errors[1].part[p]) * 0.0625F + 0.25F;
    return blend(lane_numbers(p) == BY_BEST_MATCH,
                 scales * 0.625F + (float)MIN(match_cost, MAX_COST) * (1.0F / 1024), scales);
}

ALWAYS_INLINE void predict(struct predictions *predictions, const struct search *search,
                           const group *errors)
{
    const uint8_t *here = search->here, *above = here - search->width;
    const int w = here[-1], n = above[0];
    const int32_t doubled[GROUP] = {2 * w,
                                    2 * n,
                                    2 * (w + n - above[-1]),
                                    2 * (2 * n - above[-search->width]),
                                    2 * (2 * w - here[-2]),
                                    [BY_BEST_MATCH] = doubled_shifted_match(search, 0),
                                    doubled_shifted_match(search, 1)};
    group weights, weighted, scales;
    FOR_EACH_PART (p) {
        predictions->centres.part[p] = clamp(to_floats(part_of(doubled, p)) * 0.5F, 0, UINT8_MAX);
        scales.part[p] = scales_from(errors, search->best[0].cost, p);
        const floats inverse = predictions->inverse_scales.part[p] = 1 / scales.part[p];
        weights.part[p] = blend(lane_numbers(p) == BLEND, splat(0), inverse * inverse);
        weighted.part[p] = weights.part[p] * predictions->centres.part[p];
    }
    const floats blended = splat(sum_lanes(&weighted) / sum_lanes(&weights));
    FOR_EACH_PART (p)
        predictions->centres.part[p] =
            blend(lane_numbers(p) == BLEND, blended, predictions->centres.part[p]);
    predictions->blend_scale = scales.lane[BLEND];
}

/* From each centre to the edge just below `value`. */
ALWAYS_INLINE floats scales_to(const struct predictions *predictions, size_t p, int value)
{
    return ((float)value - 0.5F - predictions->centres.part[p]) *
           predictions->inverse_scales.part[p];
}

/* Twice the probability that the sample is below `value`, less 1. The shape is tuned. */
ALWAYS_INLINE floats mass_below(const struct predictions *predictions, size_t p, int value)
{
    const floats z = scales_to(predictions, p,
                               value <= 0          ? -FAR_AWAY
                               : value > UINT8_MAX ? FAR_AWAY
                                                   : value);
    const floats spread = z * (magnitude(z) + 4);
    return spread / (magnitude(spread) + 3);
}

ALWAYS_INLINE floats mass_between(const struct predictions *predictions, size_t p, int low,
                                  int high)
{
    return mass_below(predictions, p, high) - mass_below(predictions, p, low);
}

/* Rounding may have left either mass a little below 0. */
ALWAYS_INLINE floats logit_of_masses(floats of_one, floats of_zero)
{
    const float tiny = 1.0F / (1 << 14);
    return log2_approx((max_floats(of_one, splat(0)) + tiny) /
                       (max_floats(of_zero, splat(0)) + tiny));
}

ALWAYS_INLINE void record_errors(group *errors, const struct predictions *predictions, int sample)
{
    FOR_EACH_PART (p)
        errors->part[p] = magnitude(predictions->centres.part[p] - (float)sample);
}

#endif
