/*
 * What the nearby samples say: three linear predictions, and how large errors have lately been.
 *
 * Code to be included by neural_kernels.c alone.
 */
#ifndef LLIM_METHODS_NEURAL_PREDICTORS_INC_H
#define LLIM_METHODS_NEURAL_PREDICTORS_INC_H

#include "methods/neural/candidates.inc.h"
#include "methods/neural/least_squares.inc.h"
#include "methods/neural/wavefront.inc.h"

#include <assert.h>

enum { LARGE, MEDIUM, SMALL, REGRESSIONS };

/* Tuned. Fewer taps are fitted to a smaller area, and follow a change sooner. */
enum { LARGE_TAPS = NEIGHBOURS - 1, MEDIUM_TAPS = 10, SMALL_TAPS = 4 };
#define LARGE_DECAY (1 - 3 / 128.0F)
#define MEDIUM_DECAY (1 - 3 / 32.0F)
#define SMALL_DECAY (1 - 1 / 4.0F)

/* Tuned. A ridge is its factor * (RIDGE_FLOOR + the wide mean error): noise shrinks weights. */
#define LARGE_RIDGE 3.0F
#define MEDIUM_RIDGE 2.0F
#define SMALL_RIDGE 0.5F
#define RIDGE_FLOOR 3.0F

/* Tuned. The medium regression's share of the center; the large one has the rest. */
#define MEDIUM_SHARE (3 / 8.0F)

/* Tuned. The scale is a weighted mean of errors' magnitudes, plus a floor. */
#define ADJACENT_ERROR_WEIGHT (3 / 16.0F) /* each of W and N */
#define FURTHER_ERROR_WEIGHT (1 / 16.0F)  /* each of NW, NE, WW and NN */
#define MEAN_ERROR_WEIGHT (3 / 8.0F)
#define MIN_SCALE 0.25F

/* Tuned. A sample weighs 1 / (scale + this) in the fits, so that edges do not rule them. */
#define SAMPLE_WEIGHT_OFFSET 0.5F

/* Tuned. The newest value's share of a running mean. */
#define MEAN_RATE (1 / 4.0F)
#define WIDE_MEAN_RATE (1 / 16.0F)

/*
 * The line buffer has a slot for every MIN_SPACING columns, or more in wide planes, so that it
 * never has more than MAX_LINE_SLOTS. Tuned.
 */
enum { MIN_SPACING = 4, MAX_LINE_SLOTS = 1024 };

/* Running means over the samples nearby. */
enum running_mean {
    MEAN_ERROR,           /* of the errors' magnitudes */
    WIDE_MEAN_ERROR,      /* the same, over a larger area */
    BIAS,                 /* of the errors, with their signs */
    SPIKE_POSTERIOR,      /* the spikes' share of the samples' probability */
    REFERENCE_MEAN_ERROR, /* of a simple predictor's errors in the reference */
    REGRESSION_ERRORS,    /* of each regression's errors */
    HIT_RATES = REGRESSION_ERRORS + REGRESSIONS, /* of each candidate */
    MEANS = HIT_RATES + CANDIDATES
};

enum {
    STATISTICS = REGRESSION_SIZE(LARGE_TAPS) + REGRESSION_SIZE(MEDIUM_TAPS) +
                 REGRESSION_SIZE(SMALL_TAPS) + MEANS
};

/* Added to whatever is summed with decay, so that no sum ever becomes denormal, which is slow. */
#define TINY 0x1p-10F

struct predictors {
    batch large[REGRESSION_SIZE(LARGE_TAPS)], medium[REGRESSION_SIZE(MEDIUM_TAPS)],
        small[REGRESSION_SIZE(SMALL_TAPS)];
    batch means[MEANS];
    batch base, taps[LARGE_TAPS]; /* a prediction is the base plus the weighted taps */
    batch predictions[REGRESSIONS];
    batch center;          /* their blend, which the network refines */
    batch scale;           /* the size of error that is expected */
    batch reference_error; /* 0 if there is no reference */

    /* The last lane's statistics, for every `spacing` columns; then a set of zeros, and a spare. */
    float (*line_buffer)[STATISTICS];
    int32_t spacing, line_slots;
};

/* The predictors are all zeros. */
static llim_status start_predictors(struct predictors *predictors,
                                    const struct wavefront *wavefront, struct workspace *workspace)
{
    predictors->spacing = MIN_SPACING + wavefront->width / MAX_LINE_SLOTS;
    predictors->line_slots = wavefront->width / predictors->spacing + 1;
    assert(predictors->line_slots <= MAX_LINE_SLOTS);
    predictors->line_buffer = llim_scratch_cleared(workspace, (size_t)predictors->line_slots + 2,
                                                   sizeof *predictors->line_buffer);
    return predictors->line_buffer ? LLIM_OK : LLIM_ERROR_MEMORY;
}

/* Differences between adjacent samples are less alike than samples, so a fit settles sooner. */
ALWAYS_INLINE floats difference_at(const floats *values, size_t k)
{
    return values[k] - values[offsets[k].inner];
}

/* How far a reference's sample stands from the mean of its W and N. */
ALWAYS_INLINE floats detail_at(const floats *values)
{
    return values[HERE] - (values[W] + values[N]) * 0.5F;
}

ALWAYS_INLINE void find_plain_taps(struct predictors *predictors, const struct wavefront *wavefront,
                                   size_t p)
{
    floats values[NEIGHBOURS];
    for (size_t k = 0; k < NEIGHBOURS; k++)
        values[k] = wavefront->values[k].part[p];
    predictors->base.part[p] = (values[W] + values[N]) * 0.5F;
    UNROLLED
    for (size_t k = 0; k < LARGE_TAPS; k++)
        predictors->taps[k].part[p] = difference_at(values, k + 1) + TINY;
}

/* The tap that is the detail of the second reference. */
enum { SECOND_DETAIL_TAP = 2 };

/* The plane is taken less its reference, and so is the second reference. */
ALWAYS_INLINE void find_reference_taps(struct predictors *predictors,
                                       const struct wavefront *wavefront, size_t p)
{
    floats own[HERE], first[REFERENCE_NEIGHBOURS], second[REFERENCE_NEIGHBOURS];
    for (size_t k = 0; k < REFERENCE_NEIGHBOURS; k++) {
        first[k] = wavefront->references[0][k].part[p];
        second[k] = wavefront->plane->reference->reference
                        ? wavefront->references[1][k].part[p] - first[k]
                        : splat(0);
        if (k < HERE)
            own[k] = wavefront->values[k].part[p] - first[k];
    }
    predictors->base.part[p] = first[HERE] + (own[W] + own[N]) * 0.5F;
    /* A fixed predictor, halfway between (W + N) / 2 and W + N - NW. */
    predictors->reference_error.part[p] =
        first[HERE] - (0.75F * (first[W] + first[N]) - 0.5F * first[NW]);
    /* The order matters: the smaller regressions take only the first. */
    const floats taps[LARGE_TAPS] = {
        difference_at(own, N),        detail_at(first),          detail_at(second),
        difference_at(own, NW),       difference_at(own, NE),    difference_at(first, N),
        difference_at(first, NW),     difference_at(first, NE),  difference_at(second, N),
        difference_at(second, NW),    difference_at(own, WW),    difference_at(own, NN),
        difference_at(second, NE),    first[EAST] - first[HERE], first[SOUTH] - first[HERE],
        difference_at(first, WW),     difference_at(first, NN),  difference_at(own, NWW),
        difference_at(own, NNW),      difference_at(own, NNE),   second[EAST] - second[HERE],
        second[SOUTH] - second[HERE], difference_at(second, WW), difference_at(second, NN)};
    for (size_t k = 0; k < LARGE_TAPS; k++)
        predictors->taps[k].part[p] = taps[k] + TINY;
}

ALWAYS_INLINE floats pair_of_errors(const struct wavefront *wavefront, size_t k, size_t p)
{
    return magnitude(wavefront->errors[k].part[p]) + magnitude(wavefront->errors[k + 1].part[p]);
}

ALWAYS_INLINE void run_regression(struct predictors *predictors, size_t which, batch *regression,
                                  size_t taps, float ridge_factor, float maxval)
{
    FOR_EACH_PART (p) {
        const floats ridge =
            ridge_factor * (RIDGE_FLOOR + predictors->means[WIDE_MEAN_ERROR].part[p]);
        predictors->predictions[which].part[p] =
            clamp(predictors->base.part[p] + refit(regression, taps, ridge, predictors->taps, p), 0,
                  maxval);
    }
}

NEVER_INLINE void run_predictors(struct predictors *predictors, const struct wavefront *wavefront)
{
    FOR_EACH_PART (p) {
        if (wavefront->plane->reference)
            find_reference_taps(predictors, wavefront, p);
        else
            find_plain_taps(predictors, wavefront, p);
        predictors->scale.part[p] =
            ADJACENT_ERROR_WEIGHT * pair_of_errors(wavefront, W, p) +
            FURTHER_ERROR_WEIGHT *
                (pair_of_errors(wavefront, NW, p) + pair_of_errors(wavefront, WW, p)) +
            MEAN_ERROR_WEIGHT * predictors->means[MEAN_ERROR].part[p] + MIN_SCALE;
    }
    const float maxval = (float)wavefront->plane->maxval;
    run_regression(predictors, LARGE, predictors->large, LARGE_TAPS, LARGE_RIDGE, maxval);
    run_regression(predictors, MEDIUM, predictors->medium, MEDIUM_TAPS, MEDIUM_RIDGE, maxval);
    run_regression(predictors, SMALL, predictors->small, SMALL_TAPS, SMALL_RIDGE, maxval);
    FOR_EACH_PART (p) {
        floats large = predictors->predictions[LARGE].part[p];
        predictors->center.part[p] =
            large + MEDIUM_SHARE * (predictors->predictions[MEDIUM].part[p] - large);
    }
}

/*
 * A sample takes half its statistics from above and half from the left. But the top row has nothing
 * above it, and the start of any other has nothing to its left.
 */
static struct propagation start_propagation(const struct predictors *predictors,
                                            const struct wavefront *wavefront)
{
    struct propagation propagation;
    FOR_EACH_PART (p) {
        ints before_row =
            (wavefront->x.part[p] < 0) | (wavefront->x.part[p] == wavefront->period - 1);
        propagation.above_weight.part[p] =
            blend(before_row, splat(1), blend(wavefront->y.part[p] == 0, splat(0), splat(0.5F)));
    }
    int32_t next = (wavefront->x.lane[0] + 1) % wavefront->period,
            last = wavefront->x.lane[BATCH - 1];
    propagation.above = predictors->line_buffer[next < wavefront->width ? next / predictors->spacing
                                                                        : predictors->line_slots];
    propagation.below =
        predictors->line_buffer[wavefront->active.lane[BATCH - 1] ? last / predictors->spacing
                                                                  : predictors->line_slots + 1];
    return propagation;
}

/* `observed` is the newest value for each running mean. */
NEVER_INLINE void update_predictors(struct predictors *predictors,
                                    const struct wavefront *wavefront, const batch *observed)
{
    batch target, scaled[LARGE_TAPS];
    FOR_EACH_PART (p) {
        floats weight = 1 / (predictors->scale.part[p] + SAMPLE_WEIGHT_OFFSET);
        target.part[p] = to_floats(wavefront->samples.part[p]) - predictors->base.part[p] + TINY;
        for (size_t k = 0; k < LARGE_TAPS; k++)
            scaled[k].part[p] = predictors->taps[k].part[p] * weight;
    }
    struct propagation propagation = start_propagation(predictors, wavefront);
    add_to_regression(&propagation, predictors->large, LARGE_TAPS, LARGE_DECAY, predictors->taps,
                      scaled, &target);
    add_to_regression(&propagation, predictors->medium, MEDIUM_TAPS, MEDIUM_DECAY, predictors->taps,
                      scaled, &target);
    add_to_regression(&propagation, predictors->small, SMALL_TAPS, SMALL_DECAY, predictors->taps,
                      scaled, &target);
    for (size_t k = 0; k < MEANS; k++) {
        batch rate, change;
        FOR_EACH_PART (p) {
            rate.part[p] =
                blend(wavefront->active.part[p],
                      splat(k == WIDE_MEAN_ERROR ? WIDE_MEAN_RATE : MEAN_RATE), splat(0));
            change.part[p] = observed[k].part[p] + TINY - predictors->means[k].part[p];
        }
        propagate(&propagation, &predictors->means[k], 1, &rate, &change);
    }
}

#endif
