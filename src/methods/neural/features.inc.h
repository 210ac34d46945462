/*
 * The network's inputs. Distances are measured in the predictors' scale and then squashed, and
 * sizes are logarithms, so that inputs are of the order of 1 at any depth and in any part of an
 * image.
 *
 * The choice of inputs and all their constants are tuned. A bare factor only brings an input to
 * about that size.
 *
 * Code to be included by neural_kernels.c alone.
 */
#ifndef LLIM_METHODS_NEURAL_FEATURES_INC_H
#define LLIM_METHODS_NEURAL_FEATURES_INC_H

#include "methods/neural/predictors.inc.h"

/* The distance, in scales, that becomes ±1. A lower knee tells small distances apart better. */
enum { VALUE_KNEE = 4, ERROR_KNEE = 3, PREDICTION_KNEE = 2, BIAS_KNEE = 1 };

/* Added to a mean before its logarithm, so that 0 has one. */
#define REGRESSION_ERROR_FLOOR 0.125F
#define REFERENCE_ERROR_FLOOR 0.5F

/* Larger scales all look alike. */
enum { MAX_LOG_SCALE = 6 };

/* Writes the inputs in turn, for part `p` of the batch. */
struct feature_writer {
    batch *next;
    size_t p;
    floats center, scale;
};

ALWAYS_INLINE void add_feature(struct feature_writer *writer, floats value)
{
    writer->next++->part[writer->p] = value;
}

/* Tends to ±2, and is ±1 at `knee` scales. */
ALWAYS_INLINE void add_distance(struct feature_writer *writer, floats distance, float knee)
{
    add_feature(writer, 2 * distance / (knee * writer->scale + magnitude(distance)));
}

ALWAYS_INLINE void add_neighbours(struct feature_writer *writer, const struct wavefront *wavefront)
{
    const size_t p = writer->p;
    for (size_t k = W; k <= NWW; k++)
        add_distance(writer, wavefront->values[k].part[p] - writer->center, VALUE_KNEE);
    for (size_t k = W; k < ERROR_NEIGHBOURS; k++)
        add_distance(writer, wavefront->errors[k].part[p], ERROR_KNEE);
    for (size_t k = N; k <= NN; k++)
        add_feature(writer, one_if(wavefront->values[k].part[p] ==
                                   wavefront->values[offsets[k].inner].part[p]));
    /* For the colour filters of raw camera images. */
    add_feature(writer, to_floats(wavefront->x.part[p] & 1) - 0.5F);
    add_feature(writer, to_floats(wavefront->y.part[p] & 1) - 0.5F);
    add_feature(writer, writer->center * (2 / (float)wavefront->plane->maxval) - 1);
}

ALWAYS_INLINE void add_predictors(struct feature_writer *writer,
                                  const struct predictors *predictors)
{
    const size_t p = writer->p;
    const batch *means = predictors->means;
    floats log_scale = log2_approx(writer->scale),
           large_error = log2_approx(means[REGRESSION_ERRORS].part[p] + REGRESSION_ERROR_FLOOR);
    add_feature(writer, min_floats(log_scale, splat(MAX_LOG_SCALE)) * 0.5F);
    add_feature(writer, log2_approx(means[MEAN_ERROR].part[p] + MIN_SCALE) - log_scale);
    add_feature(writer, log2_approx(means[WIDE_MEAN_ERROR].part[p] + MIN_SCALE) - log_scale);
    for (size_t k = 1; k < REGRESSIONS; k++) {
        add_distance(writer, predictors->predictions[k].part[p] - writer->center, PREDICTION_KNEE);
        add_feature(writer, 4 * (log2_approx(means[REGRESSION_ERRORS + k].part[p] +
                                             REGRESSION_ERROR_FLOOR) -
                                 large_error));
    }
    add_distance(writer, means[BIAS].part[p], BIAS_KNEE);
    add_feature(writer, means[SPIKE_POSTERIOR].part[p] * 2);
    /* Where the center lies between two whole values. */
    add_distance(writer, to_floats(to_ints(writer->center + 0.5F)) - writer->center, BIAS_KNEE);
}

ALWAYS_INLINE void add_candidates(struct feature_writer *writer,
                                  const struct candidates *candidates,
                                  const struct predictors *predictors)
{
    const size_t p = writer->p;
    for (size_t k = 0; k < CANDIDATES; k++) {
        ints value = candidates->values[k].part[p];
        add_feature(writer, log2_approx(to_floats(candidates->confidence[k].part[p] + 1)) * 0.5F);
        add_feature(writer, predictors->means[HIT_RATES + k].part[p] * 2);
        add_feature(writer, one_if((value >= 0) &
                                   (value == candidates->values[(k + 1) % CANDIDATES].part[p])));
    }
    ints matched = candidates->values[MATCH_CANDIDATE].part[p];
    add_distance(writer, blend(matched >= 0, to_floats(matched) - writer->center, splat(0)),
                 ERROR_KNEE);
}

ALWAYS_INLINE void add_reference(struct feature_writer *writer, const struct wavefront *wavefront,
                                 const struct predictors *predictors)
{
    const size_t p = writer->p;
    const batch *first = wavefront->references[0];
    floats error = predictors->reference_error.part[p];
    add_distance(writer, error, ERROR_KNEE);
    add_feature(writer, (log2_approx(magnitude(error) + REFERENCE_ERROR_FLOOR) -
                         log2_approx(predictors->means[REFERENCE_MEAN_ERROR].part[p] +
                                     REFERENCE_ERROR_FLOOR)) *
                            0.5F);
    add_distance(writer, first[HERE].part[p] - first[W].part[p], ERROR_KNEE);
    add_distance(writer, first[HERE].part[p] - first[N].part[p], ERROR_KNEE);
    add_distance(writer, first[HERE].part[p] - first[EAST].part[p], ERROR_KNEE);
    add_distance(writer, first[HERE].part[p] - first[SOUTH].part[p], ERROR_KNEE);
    add_distance(writer, predictors->taps[SECOND_DETAIL_TAP].part[p], ERROR_KNEE);
    add_distance(writer, predictors->base.part[p] - writer->center, ERROR_KNEE);
}

/* Returns how many inputs it set. */
NEVER_INLINE size_t write_features(batch *inputs, const struct wavefront *wavefront,
                                   const struct predictors *predictors,
                                   const struct candidates *candidates)
{
    struct feature_writer writer;
    FOR_EACH_PART (p) {
        writer = (struct feature_writer){inputs, p, predictors->center.part[p],
                                         predictors->scale.part[p]};
        add_neighbours(&writer, wavefront);
        add_predictors(&writer, predictors);
        add_candidates(&writer, candidates, predictors);
        add_feature(&writer, splat(1)); /* for the biases */
        if (wavefront->plane->reference)
            add_reference(&writer, wavefront, predictors);
    }
    return (size_t)(writer.next - inputs);
}

#endif
