/*
 * Joins the parts of the neural method, which neural.c outlines. Each step gathers the neighbours,
 * predicts from them, has the network turn that into a mixture, codes the samples under it, and
 * learns from them. Encoder and decoder do the same work.
 */
#include "methods/neural/neural.h"

#include "methods/neural/bisection.inc.h"
#include "methods/neural/features.inc.h"
#include "methods/neural/loss.inc.h"

#include <assert.h>
#include <fenv.h>

/* The first spikes are at the candidates. The planar one is W plus the change above, or in the
 * reference. */
enum { SPIKE_W = CANDIDATES, SPIKE_N, SPIKE_PLANAR };

_Static_assert(SPIKE_PLANAR + 1 == SPIKES, "every spike has a place");
_Static_assert((int)OUT_COUNT == OUTPUTS, "the network gives what the mixture takes");

/* Tuned: the bits of the two previous flat steps are context for the next. */
enum { FLAT_HISTORIES = 1 << 2 };

struct model {
    struct wavefront wavefront;
    struct predictors predictors;
    struct network network;
    struct mixture mixture;
    struct candidates candidates;
    struct counter stays_flat[FLAT_HISTORIES];
    unsigned flat_history;
};

_Static_assert(_Alignof(struct model) <= SCRATCH_ALIGNMENT, "scratch memory is aligned for it");

static llim_status start_model(struct model *model, const struct plane *plane,
                               struct workspace *workspace)
{
    /* Tuned. Spikes start out rare, and the logistics narrow, middling and wide. */
    static const float biases[OUTPUTS] = {0,     0,     0, -2.5F, -2.5F, -2.5F,  -2.5F, -2.5F,
                                          -2.5F, -2.5F, 0, 0,     0,     -0.75F, 0,     0.75F};
    start_network(&model->network, biases);
    TRY(start_wavefront(&model->wavefront, plane, workspace));
    TRY(start_predictors(&model->predictors, &model->wavefront, workspace));
    model->candidates.last_row =
        llim_scratch_cleared(workspace, plane->width, sizeof(struct match));
    model->mixture.maxval = (float)plane->maxval;
    model->mixture.corrections =
        llim_scratch_cleared(workspace, (size_t)1 << plane_depth(plane), sizeof(struct correction));
    return model->candidates.last_row && model->mixture.corrections ? LLIM_OK : LLIM_ERROR_MEMORY;
}

/* Where every lane is in a flat area, one bit says whether that goes on, and saves all the work. */
static bool code_flat_step(struct model *model, struct binary_coder *coder, bool decoding)
{
    struct wavefront *wavefront = &model->wavefront;
    int_batch uneven, west, changed;
    FOR_EACH_PART (p) {
        floats value = wavefront->values[W].part[p];
        uneven.part[p] = (wavefront->values[N].part[p] != value) |
                         (wavefront->values[NW].part[p] != value) |
                         (wavefront->values[NE].part[p] != value);
        west.part[p] = to_ints(value);
        changed.part[p] = wavefront->samples.part[p] != west.part[p];
    }
    if (any_lane(&uneven))
        return false;
    bool flat = code_counted(coder, &model->stays_flat[model->flat_history % FLAT_HISTORIES],
                             !any_lane(&changed), decoding);
    model->flat_history = 2 * model->flat_history + flat;
    if (flat) {
        wavefront->samples = west;
        record_samples(wavefront, &(batch){{{0}}}, decoding);
    }
    return flat;
}

static void place_spikes(struct mixture *mixture, const struct wavefront *wavefront,
                         const struct candidates *candidates)
{
    const batch *values = wavefront->values, *reference = wavefront->references[0];
    FOR_EACH_PART (p) {
        for (size_t k = 0; k < CANDIDATES; k++)
            mixture->spikes[k].part[p] = to_floats(candidates->values[k].part[p]);
        floats change = wavefront->plane->reference ? reference[HERE].part[p] - reference[W].part[p]
                                                    : values[N].part[p] - values[NW].part[p];
        mixture->spikes[SPIKE_W].part[p] = values[W].part[p];
        mixture->spikes[SPIKE_N].part[p] = values[N].part[p];
        mixture->spikes[SPIKE_PLANAR].part[p] = values[W].part[p] + change;
    }
}

NEVER_INLINE void predict(struct model *model)
{
    struct wavefront *wavefront = &model->wavefront;
    hash_neighbours(&model->candidates, wavefront);
    const struct plane *reference = wavefront->plane->reference;
    for (size_t i = 0; i < REFERENCES && reference; i++, reference = reference->reference)
        gather_reference(wavefront, reference, wavefront->references[i]);
    run_predictors(&model->predictors, wavefront);
    find_candidates(&model->candidates, wavefront);
    model->network.input_count =
        write_features(model->network.inputs, wavefront, &model->predictors, &model->candidates);
    run_network(&model->network);
    place_spikes(&model->mixture, wavefront, &model->candidates);
    model->mixture.scale = model->predictors.scale;
    set_mixture(&model->mixture, model->network.outputs, &model->predictors.center);
}

NEVER_INLINE void code_step(struct model *model, struct binary_coder *coder, bool decoding)
{
    struct wavefront *wavefront = &model->wavefront;
    const unsigned depth = plane_depth(wavefront->plane);
    if (decoding)
        code_samples(coder, &model->mixture, depth, &wavefront->active, &wavefront->samples, true);
    else
        code_samples(coder, &model->mixture, depth, &wavefront->active, &wavefront->samples, false);
}

NEVER_INLINE void learn(struct model *model, bool decoding)
{
    struct wavefront *wavefront = &model->wavefront;
    struct predictors *predictors = &model->predictors;
    batch observed[MEANS];
    FOR_EACH_PART (p) {
        floats sample = to_floats(wavefront->samples.part[p]);
        struct loss loss;
        differentiate_loss(&loss, &model->mixture, p, sample);
        set_output_gradients(&model->network, &loss, p, wavefront->active.part[p]);
        observed[BIAS].part[p] = sample - mixture_mean(&model->mixture, p);
        observed[MEAN_ERROR].part[p] = observed[WIDE_MEAN_ERROR].part[p] =
            magnitude(observed[BIAS].part[p]);
        observed[SPIKE_POSTERIOR].part[p] = loss.spike_posterior;
        observed[REFERENCE_MEAN_ERROR].part[p] = magnitude(predictors->reference_error.part[p]);
        for (size_t k = 0; k < REGRESSIONS; k++)
            observed[REGRESSION_ERRORS + k].part[p] =
                magnitude(sample - predictors->predictions[k].part[p]);
        for (size_t k = 0; k < CANDIDATES; k++)
            observed[HIT_RATES + k].part[p] =
                one_if(model->candidates.values[k].part[p] == wavefront->samples.part[p]);
    }
    record_samples(wavefront, &observed[BIAS], decoding);
    update_candidates(&model->candidates, wavefront);
    update_predictors(predictors, wavefront, observed);
    train_network(&model->network);
}

static llim_status code(const struct plane *plane, struct binary_coder *coder, bool decoding,
                        struct workspace *workspace)
{
    assert(plane->type != SAMPLE_BIT && plane->maxval > 0);
    assert(fegetround() == FE_TONEAREST);
    struct model *model = llim_scratch_cleared(workspace, 1, sizeof *model);
    TRY(model ? start_model(model, plane, workspace) : LLIM_ERROR_MEMORY);
    struct wavefront *wavefront = &model->wavefront;
    while (advance(wavefront) && !binary_overrun(coder)) {
        read_samples(wavefront, decoding);
        gather_neighbours(wavefront);
        if (code_flat_step(model, coder, decoding))
            continue;
        predict(model);
        code_step(model, coder, decoding);
        learn(model, decoding);
    }
    return LLIM_OK;
}

DEFINE_KERNELS(neural_kernels) = {code};
