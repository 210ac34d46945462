/* What the nearby samples say: three linear predictions, and how large errors have lately been. */
#ifndef LLIM_METHODS_NEURAL_PREDICTORS_INC_H
#define LLIM_METHODS_NEURAL_PREDICTORS_INC_H

#include "methods/neural/candidates.inc.h"
#include "methods/neural/least_squares.inc.h"
#include "methods/neural/wavefront.inc.h"

/* Fewer taps are fitted to a smaller area, and follow a change sooner. */
enum { LARGE_TAPS = NEIGHBOURS - 1, MEDIUM_TAPS = 10, SMALL_TAPS = 4, REGRESSIONS = 3 };

/* Running means over the samples nearby. */
enum trend {
    SPREAD,                      /* of the errors */
    WIDE_SPREAD,                 /* the same, over a larger area */
    BIAS,                        /* of the errors, with their signs */
    EXACTNESS,                   /* the credit that went to spikes */
    REFERENCE_SPREAD,            /* of a simple predictor's errors in the reference */
    MISSES,                      /* by each regression */
    HITS = MISSES + REGRESSIONS, /* by each guess */
    TRENDS = HITS + GUESSES
};

enum {
    STATISTICS = REGRESSION_SIZE(LARGE_TAPS) + REGRESSION_SIZE(MEDIUM_TAPS) +
                 REGRESSION_SIZE(SMALL_TAPS) + TRENDS
};

/* Added to whatever is summed with decay, so that no sum ever becomes denormal, which is slow. */
#define TINY 0x1p-10F

struct forecast {
    batch large[REGRESSION_SIZE(LARGE_TAPS)], medium[REGRESSION_SIZE(MEDIUM_TAPS)],
        small[REGRESSION_SIZE(SMALL_TAPS)];
    batch trends[TRENDS];
    batch base, taps[LARGE_TAPS]; /* a prediction is the base plus the weighted taps */
    batch predictions[REGRESSIONS], center;
    batch unit;            /* the size of error that is expected */
    batch reference_error; /* 0 if there is no reference */

    /* The last lane's statistics, for every `spacing` columns; then a set of zeros, and a spare. */
    float (*slots)[STATISTICS];
    int32_t spacing, slot_count;
};

/* The forecast is all zeros. */
static llim_status start_forecast(struct forecast *forecast, const struct front *front,
                                  struct workspace *workspace)
{
    forecast->spacing = 4 + front->width / 1024;
    forecast->slot_count = front->width / forecast->spacing + 1;
    forecast->slots =
        llim_scratch_cleared(workspace, (size_t)forecast->slot_count + 2, sizeof *forecast->slots);
    return forecast->slots ? LLIM_OK : LLIM_ERROR_MEMORY;
}

/* Differences between adjacent samples are less alike than the samples, so the fit settles sooner.
 */
ALWAYS_INLINE floats slope_to(const floats *values, size_t k)
{
    return values[k] - values[offsets[k].inner];
}

ALWAYS_INLINE floats rise_at(const floats *values)
{
    return values[HERE] - (values[W] + values[N]) * 0.5F;
}

ALWAYS_INLINE void find_plain_taps(struct forecast *forecast, const struct front *front, size_t p)
{
    floats values[NEIGHBOURS];
    for (size_t k = 0; k < NEIGHBOURS; k++)
        values[k] = front->values[k].part[p];
    forecast->base.part[p] = (values[W] + values[N]) * 0.5F;
    UNROLLED
    for (size_t k = 0; k < LARGE_TAPS; k++)
        forecast->taps[k].part[p] = slope_to(values, k + 1) + TINY;
}

/* The plane is taken less its reference, and so is the second reference. */
ALWAYS_INLINE void find_referred_taps(struct forecast *forecast, const struct front *front,
                                      size_t p)
{
    floats own[HERE], first[REFERENCE_NEIGHBOURS], second[REFERENCE_NEIGHBOURS];
    for (size_t k = 0; k < REFERENCE_NEIGHBOURS; k++) {
        first[k] = front->references[0][k].part[p];
        second[k] = front->plane->reference->reference ? front->references[1][k].part[p] - first[k]
                                                       : all(0);
        if (k < HERE)
            own[k] = front->values[k].part[p] - first[k];
    }
    forecast->base.part[p] = first[HERE] + (own[W] + own[N]) * 0.5F;
    forecast->reference_error.part[p] =
        first[HERE] - (0.75F * (first[W] + first[N]) - 0.5F * first[NW]);
    const floats taps[LARGE_TAPS] = {slope_to(own, N),
                                     rise_at(first),
                                     rise_at(second),
                                     slope_to(own, NW),
                                     slope_to(own, NE),
                                     slope_to(first, N),
                                     slope_to(first, NW),
                                     slope_to(first, NE),
                                     slope_to(second, N),
                                     slope_to(second, NW),
                                     slope_to(own, WW),
                                     slope_to(own, NN),
                                     slope_to(second, NE),
                                     first[EAST] - first[HERE],
                                     first[SOUTH] - first[HERE],
                                     slope_to(first, WW),
                                     slope_to(first, NN),
                                     slope_to(own, NWW),
                                     slope_to(own, NNW),
                                     slope_to(own, NNE),
                                     second[EAST] - second[HERE],
                                     second[SOUTH] - second[HERE],
                                     slope_to(second, WW),
                                     slope_to(second, NN)};
    for (size_t k = 0; k < LARGE_TAPS; k++)
        forecast->taps[k].part[p] = taps[k] + TINY;
}

ALWAYS_INLINE floats pair_of_errors(const struct front *front, size_t k, size_t p)
{
    return magnitude(front->errors[k].part[p]) + magnitude(front->errors[k + 1].part[p]);
}

ALWAYS_INLINE void predict_by(struct forecast *forecast, size_t which, batch *regression,
                              size_t taps, float stiffness, float maxval)
{
    batch ridge;
    FOR_EACH_PART (p)
        ridge.part[p] = stiffness * (3 + forecast->trends[WIDE_SPREAD].part[p]);
    refit(regression, taps, &ridge);
    FOR_EACH_PART (p)
        forecast->predictions[which].part[p] =
            within(forecast->base.part[p] + weigh(regression, taps, forecast->taps, p), 0, maxval);
}

NEVER_INLINE void make_forecast(struct forecast *forecast, const struct front *front)
{
    FOR_EACH_PART (p) {
        if (front->plane->reference)
            find_referred_taps(forecast, front, p);
        else
            find_plain_taps(forecast, front, p);
        forecast->unit.part[p] =
            0.1875F * pair_of_errors(front, W, p) +
            0.0625F * (pair_of_errors(front, NW, p) + pair_of_errors(front, WW, p)) +
            0.375F * forecast->trends[SPREAD].part[p] + 0.25F;
    }
    const float maxval = (float)front->plane->maxval;
    predict_by(forecast, 0, forecast->large, LARGE_TAPS, 3, maxval);
    predict_by(forecast, 1, forecast->medium, MEDIUM_TAPS, 2, maxval);
    predict_by(forecast, 2, forecast->small, SMALL_TAPS, 0.5F, maxval);
    FOR_EACH_PART (p) {
        floats large = forecast->predictions[0].part[p];
        forecast->center.part[p] = large + 0.375F * (forecast->predictions[1].part[p] - large);
    }
}

/* The top row has nothing above it, and the start of any other has nothing to its left. */
static struct heirs find_heirs(const struct forecast *forecast, const struct front *front)
{
    struct heirs heirs;
    FOR_EACH_PART (p) {
        ints before_row = (front->x.part[p] < 0) | (front->x.part[p] == front->period - 1);
        heirs.share.part[p] =
            blend(before_row, all(1), blend(front->y.part[p] == 0, all(0), all(0.5F)));
    }
    int32_t next = (front->x.lane[0] + 1) % front->period, last = front->x.lane[BATCH - 1];
    heirs.above =
        forecast->slots[next < front->width ? next / forecast->spacing : forecast->slot_count];
    heirs.below = forecast->slots[front->real.lane[BATCH - 1] ? last / forecast->spacing
                                                              : forecast->slot_count + 1];
    return heirs;
}

/* `news` is each trend's latest value. */
NEVER_INLINE void update_forecast(struct forecast *forecast, const struct front *front,
                                  const batch *news)
{
    batch target, scaled[LARGE_TAPS];
    FOR_EACH_PART (p) {
        floats weight = 1 / (forecast->unit.part[p] + 0.5F);
        target.part[p] = to_floats(front->samples.part[p]) - forecast->base.part[p] + TINY;
        for (size_t k = 0; k < LARGE_TAPS; k++)
            scaled[k].part[p] = forecast->taps[k].part[p] * weight;
    }
    struct heirs heirs = find_heirs(forecast, front);
    add_to_regression(&heirs, forecast->large, LARGE_TAPS, 1 - 0.0234375F, forecast->taps, scaled,
                      &target);
    add_to_regression(&heirs, forecast->medium, MEDIUM_TAPS, 1 - 0.09375F, forecast->taps, scaled,
                      &target);
    add_to_regression(&heirs, forecast->small, SMALL_TAPS, 1 - 0.25F, forecast->taps, scaled,
                      &target);
    for (size_t k = 0; k < TRENDS; k++) {
        batch rate, change;
        FOR_EACH_PART (p) {
            rate.part[p] =
                blend(front->real.part[p], all(k == WIDE_SPREAD ? 0.0625F : 0.25F), all(0));
            change.part[p] = news[k].part[p] + TINY - forecast->trends[k].part[p];
        }
        hand_down(&heirs, &forecast->trends[k], 1, &rate, &change);
    }
}

#endif
