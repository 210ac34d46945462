/*
 * Each step gathers the neighbours, predicts from them, has the network turn that into a mixture,
 * codes the samples under it, and learns from them. Encoder and decoder do the same work.
 */
#include "methods/neural/neural.h"

#include "methods/neural/features.inc.h"
#include "methods/neural/mixture.inc.h"
#include "methods/neural/network.inc.h"

_Static_assert((int)OUT_COUNT == OUTPUTS && SPIKES == GUESSES + 3, "the parts fit together");

struct model {
    struct front front;
    struct forecast forecast;
    struct network network;
    struct mixture mixture;
    struct guesses guesses;
    struct counter stays_flat[4];
    unsigned flat_history;
};

static llim_status start_model(struct model *model, const struct plane *plane,
                               struct workspace *workspace)
{
    /* Spikes start out rare, and the curves narrow, middling and wide. */
    static const float biases[OUTPUTS] = {0,     0,     0, -2.5F, -2.5F, -2.5F,  -2.5F, -2.5F,
                                          -2.5F, -2.5F, 0, 0,     0,     -0.75F, 0,     0.75F};
    start_network(&model->network, biases);
    TRY(start_front(&model->front, plane, workspace));
    TRY(start_forecast(&model->forecast, &model->front, workspace));
    model->guesses.last_row = llim_scratch_cleared(workspace, plane->width, sizeof(struct match));
    model->mixture.maxval = (float)plane->maxval;
    model->mixture.leans =
        llim_scratch_cleared(workspace, (size_t)1 << plane_depth(plane), sizeof(struct lean));
    return model->guesses.last_row && model->mixture.leans ? LLIM_OK : LLIM_ERROR_MEMORY;
}

/* Where every lane is in a flat area, one bit says whether that goes on, and saves all the work. */
static bool code_flat_step(struct model *model, struct binary_coder *coder, bool decoding)
{
    struct front *front = &model->front;
    int_batch uneven, west, changed;
    FOR_EACH_PART (p) {
        floats value = front->values[W].part[p];
        uneven.part[p] = (front->values[N].part[p] != value) |
                         (front->values[NW].part[p] != value) |
                         (front->values[NE].part[p] != value);
        west.part[p] = to_ints(value);
        changed.part[p] = front->samples.part[p] != west.part[p];
    }
    if (any_lane(&uneven))
        return false;
    bool flat = code_counted(coder, &model->stays_flat[model->flat_history % 4],
                             !any_lane(&changed), decoding);
    model->flat_history = 2 * model->flat_history + flat;
    if (flat) {
        front->samples = west;
        record_samples(front, &(batch){{{0}}}, decoding);
    }
    return flat;
}

static void place_spikes(struct mixture *mixture, const struct front *front,
                         const struct guesses *guesses)
{
    const batch *values = front->values, *reference = front->references[0];
    FOR_EACH_PART (p) {
        for (size_t k = 0; k < GUESSES; k++)
            mixture->spikes[k].part[p] = to_floats(guesses->values[k].part[p]);
        floats change = front->plane->reference ? reference[HERE].part[p] - reference[W].part[p]
                                                : values[N].part[p] - values[NW].part[p];
        mixture->spikes[GUESSES].part[p] = values[W].part[p];
        mixture->spikes[GUESSES + 1].part[p] = values[N].part[p];
        mixture->spikes[GUESSES + 2].part[p] = values[W].part[p] + change;
    }
}

static void predict(struct model *model)
{
    struct front *front = &model->front;
    hash_neighbours(&model->guesses, front);
    const struct plane *reference = front->plane->reference;
    for (size_t i = 0; i < 2 && reference; i++, reference = reference->reference)
        gather_reference(front, reference, front->references[i]);
    make_forecast(&model->forecast, front);
    look_up_guesses(&model->guesses, front);
    model->network.input_count =
        set_inputs(model->network.inputs, front, &model->forecast, &model->guesses);
    run_network(&model->network);
    place_spikes(&model->mixture, front, &model->guesses);
    model->mixture.unit = model->forecast.unit;
    shape_mixture(&model->mixture, model->network.outputs, &model->forecast.center);
}

/*
 * An output that strays too far is pulled back, since out there it would learn nothing. The blame
 * is rounded, so that its products never become denormal.
 */
ALWAYS_INLINE void set_blame(struct network *network, const struct verdict *verdict, size_t p,
                             ints real)
{
    for (size_t k = 0; k < OUTPUTS; k++) {
        floats output = network->outputs[k].part[p];
        float bound = k < COMPONENTS ? 12 : 7;
        floats slope = verdict->slopes[k] + 0.0078125F * (output - within(output, -bound, bound));
        network->output_blame[k].part[p] = blend(real, within(slope, -4, 4) + 16 - 16, all(0));
    }
}

NEVER_INLINE void learn(struct model *model, bool decoding)
{
    const struct front *front = &model->front;
    struct forecast *forecast = &model->forecast;
    batch news[TRENDS];
    FOR_EACH_PART (p) {
        floats sample = to_floats(front->samples.part[p]);
        struct verdict verdict;
        judge_mixture(&verdict, &model->mixture, p, sample);
        set_blame(&model->network, &verdict, p, front->real.part[p]);
        news[BIAS].part[p] = sample - expected_value(&model->mixture, p);
        news[SPREAD].part[p] = news[WIDE_SPREAD].part[p] = magnitude(news[BIAS].part[p]);
        news[EXACTNESS].part[p] = verdict.exactness;
        news[REFERENCE_SPREAD].part[p] = magnitude(forecast->reference_error.part[p]);
        for (size_t k = 0; k < REGRESSIONS; k++)
            news[MISSES + k].part[p] = magnitude(sample - forecast->predictions[k].part[p]);
        for (size_t k = 0; k < GUESSES; k++)
            news[HITS + k].part[p] =
                one_if(model->guesses.values[k].part[p] == front->samples.part[p]);
    }
    record_samples(front, &news[BIAS], decoding);
    update_guesses(&model->guesses, front);
    update_forecast(forecast, front, news);
    train_network(&model->network);
}

static llim_status code(const struct plane *plane, struct binary_coder *coder, bool decoding,
                        struct workspace *workspace)
{
    struct model *model = llim_scratch_cleared(workspace, 1, sizeof *model);
    TRY(model ? start_model(model, plane, workspace) : LLIM_ERROR_MEMORY);
    struct front *front = &model->front;
    while (advance(front) && !binary_overrun(coder)) {
        read_samples(front, decoding);
        gather_neighbours(front);
        if (code_flat_step(model, coder, decoding))
            continue;
        predict(model);
        if (decoding)
            code_samples(coder, &model->mixture, plane_depth(plane), &front->real, &front->samples,
                         true);
        else
            code_samples(coder, &model->mixture, plane_depth(plane), &front->real, &front->samples,
                         false);
        learn(model, decoding);
    }
    return LLIM_OK;
}

DEFINE_KERNELS(neural_kernels) = {code};
