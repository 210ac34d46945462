/*
 * A perceptron with two hidden layers of ReLUs, which takes a step of RMSprop after each batch. A
 * batch makes every pass a product of small matrices, in which each weight is loaded once for 32
 * samples.
 *
 * Code to be included by neural_kernels.c alone.
 */
#ifndef LLIM_METHODS_NEURAL_NETWORK_INC_H
#define LLIM_METHODS_NEURAL_NETWORK_INC_H

#include "methods/neural/batch.inc.h"

#include <assert.h>

/* The hidden layers' size is tuned. The last unit of each is a constant 1, for the biases. */
enum { MAX_INPUTS = 56, HIDDEN_UNITS = 32, OUTPUTS = 16 };

/* Weights lie by layer, then by the unit that they come from, then by the one that they go to. */
enum {
    SECOND_WEIGHTS = MAX_INPUTS * HIDDEN_UNITS,
    OUTPUT_WEIGHTS = SECOND_WEIGHTS + HIDDEN_UNITS * HIDDEN_UNITS,
    WEIGHTS = OUTPUT_WEIGHTS + HIDDEN_UNITS * OUTPUTS
};

/*
 * Tuned. A layer's weights start uniform over a range of this width, around 0. They come from a
 * linear congruential generator, with the constants of Numerical Recipes.
 */
#define FIRST_WEIGHT_RANGE (3 / 16.0F)
#define SECOND_WEIGHT_RANGE 2.0F
#define OUTPUT_WEIGHT_RANGE (3 / 8.0F)
enum { RANDOM_MULTIPLIER = 1664525, RANDOM_INCREMENT = 1013904223 };

/*
 * Tuned. In units of RATE_UNIT, the learning rate is FINAL_RATE plus an extra that starts at
 * EXTRA_RATE and has halved after RATE_HALVING_UPDATES. It ramps up over the first updates, while
 * the mean squares settle.
 */
#define RATE_UNIT 0x1p-13F
enum { FINAL_RATE = 4, EXTRA_RATE = 16, RATE_HALVING_UPDATES = 2048, WARM_UP_UPDATES = 8 };

/* Tuned. RMSprop's: the newest square's least share of the mean, and what is added to each. */
#define MEAN_SQUARE_RATE (1 / 128.0F)
#define RMSPROP_EPSILON 0.001F

/* A tile of sums fills about half the registers. Its shape does not change the results. */
enum { TILE_ROWS = FLOATS == 16 ? 8 : 4, TILE_PARTS = 2 };

_Static_assert(HIDDEN_UNITS % TILE_ROWS == 0 && OUTPUTS % TILE_ROWS == 0 && OUTPUTS % FLOATS == 0,
               "layers are whole tiles");

/* Gradients are of the code's length, with respect to a unit or a weight. */
struct network {
    batch inputs[MAX_INPUTS], first[HIDDEN_UNITS], second[HIDDEN_UNITS], outputs[OUTPUTS];
    batch first_gradients[HIDDEN_UNITS], second_gradients[HIDDEN_UNITS], output_gradients[OUTPUTS];
    _Alignas(64) float gradients_by_lane[BATCH * HIDDEN_UNITS];
    float mean_squares[WEIGHTS]; /* running means, of each weight's gradient squared */
    float weights[WEIGHTS];
    size_t input_count; /* a multiple of TILE_ROWS */
    float updates;      /* so far; it stops growing at 2^24 */
};

/* Its element (row, k) is at[row * row_step + k * k_step]. */
struct matrix {
    const float *at;
    size_t row_step, k_step;
};

/* Part of a product: TILE_ROWS rows from `row`, and `parts` vectors from `part`. */
struct tile {
    size_t row, part, parts;
    floats sums[TILE_ROWS * TILE_PARTS]; /* by row */
};

#define FOR_EACH_TILE(tile, rows, columns)                                                         \
    for ((tile).parts = MIN((columns) / FLOATS, TILE_PARTS), (tile).row = 0; (tile).row < (rows);  \
         (tile).row += TILE_ROWS)                                                                  \
        for ((tile).part = 0; (tile).part < (columns) / FLOATS; (tile).part += (tile).parts)

#define FOR_EACH_SUM(i, tile)                                                                      \
    UNROLLED                                                                                       \
    for (size_t i = 0; (i) < TILE_ROWS * (tile).parts; (i)++)

ALWAYS_INLINE size_t row_of_sum(const struct tile *tile, size_t i)
{
    return tile->row + i / tile->parts;
}

ALWAYS_INLINE size_t part_of_sum(const struct tile *tile, size_t i)
{
    return tile->part + i % tile->parts;
}

/* A tile of a b, where b is dense. Each sum runs through k in order, on any target. */
ALWAYS_INLINE void multiply(struct tile *tile, struct matrix a, const float *b, size_t depth,
                            size_t columns)
{
    FOR_EACH_SUM (i, *tile)
        tile->sums[i] = splat(0);
    UNROLLED_BY_4
    for (size_t k = 0; k < depth; k++) {
        const floats *from = (const floats *)(b + k * columns);
        FOR_EACH_SUM (i, *tile)
            tile->sums[i] +=
                a.at[row_of_sum(tile, i) * a.row_step + k * a.k_step] * from[part_of_sum(tile, i)];
    }
}

struct layer {
    size_t first_weight;
    const batch *from;
    size_t from_count, count;
};

ALWAYS_INLINE void run_layer(const struct network *network, struct layer layer, batch *units,
                             bool hidden)
{
    const struct matrix weights = {network->weights + layer.first_weight, 1, layer.count};
    struct tile tile;
    FOR_EACH_TILE (tile, layer.count, BATCH) {
        multiply(&tile, weights, (const float *)layer.from, layer.from_count, BATCH);
        FOR_EACH_SUM (i, tile)
            units[row_of_sum(&tile, i)].part[part_of_sum(&tile, i)] =
                hidden ? max_floats(tile.sums[i], splat(0)) : tile.sums[i];
    }
    if (hidden)
        FOR_EACH_PART (p)
            units[layer.count - 1].part[p] = splat(1);
}

/* From the gradients of a layer's units, finds those of the layer before. */
ALWAYS_INLINE void backpropagate(const struct network *network, struct layer layer,
                                 const batch *gradients, batch *from_gradients)
{
    const struct matrix weights = {network->weights + layer.first_weight, layer.count, 1};
    struct tile tile;
    FOR_EACH_TILE (tile, layer.from_count, BATCH) {
        multiply(&tile, weights, (const float *)gradients, layer.count, BATCH);
        FOR_EACH_SUM (i, tile) {
            const size_t unit = row_of_sum(&tile, i), p = part_of_sum(&tile, i);
            from_gradients[unit].part[p] =
                blend(layer.from[unit].part[p] > 0, tile.sums[i], splat(0));
        }
    }
}

struct rates {
    float learning_rate;
    float mean_square_rate;
};

/*
 * A weight's gradient is a sum over the lanes. Transposing turns that into a product of matrices,
 * with no addition across a vector's lanes.
 */
ALWAYS_INLINE void update_layer(struct network *network, struct layer layer, const batch *gradients,
                                struct rates rates)
{
    for (size_t unit = 0; unit < layer.count; unit += GROUP_FLOATS)
        for (size_t i = 0; i < BATCH; i += FLOATS)
            transpose_floats(network->gradients_by_lane + i * layer.count + unit, layer.count,
                             (const float *)(gradients + unit) + i, BATCH);
    floats *weights = (floats *)(network->weights + layer.first_weight),
           *mean_squares = (floats *)(network->mean_squares + layer.first_weight);
    const struct matrix from = {(const float *)layer.from, BATCH, 1};
    struct tile tile;
    FOR_EACH_TILE (tile, layer.from_count, layer.count) {
        multiply(&tile, from, network->gradients_by_lane, BATCH, layer.count);
        FOR_EACH_SUM (i, tile) {
            const size_t at = row_of_sum(&tile, i) * (layer.count / FLOATS) + part_of_sum(&tile, i);
            const floats gradient = tile.sums[i];
            mean_squares[at] +=
                rates.mean_square_rate * (gradient * gradient + RMSPROP_EPSILON - mean_squares[at]);
            weights[at] -= rates.learning_rate * gradient * rsqrt_approx(mean_squares[at]);
        }
    }
}

#define FIRST_LAYER(network)                                                                       \
    ((struct layer){0, (network)->inputs, (network)->input_count, HIDDEN_UNITS})
#define SECOND_LAYER(network)                                                                      \
    ((struct layer){SECOND_WEIGHTS, (network)->first, HIDDEN_UNITS, HIDDEN_UNITS})
#define OUTPUT_LAYER(network)                                                                      \
    ((struct layer){OUTPUT_WEIGHTS, (network)->second, HIDDEN_UNITS, OUTPUTS})

/* The network is all zeros. `biases` are the outputs that it starts near. */
static void start_network(struct network *network, const float *biases)
{
    uint32_t state = 0;
    for (size_t i = 0; i < WEIGHTS; i++) {
        state = state * RANDOM_MULTIPLIER + RANDOM_INCREMENT;
        float range = i < SECOND_WEIGHTS   ? FIRST_WEIGHT_RANGE
                      : i < OUTPUT_WEIGHTS ? SECOND_WEIGHT_RANGE
                                           : OUTPUT_WEIGHT_RANGE;
        network->weights[i] = i < WEIGHTS - OUTPUTS
                                  ? ((float)(state >> 16) / (1 << 16) - 0.5F) * range
                                  : biases[i % OUTPUTS];
    }
}

NEVER_INLINE void run_network(struct network *network)
{
    assert(network->input_count <= MAX_INPUTS && network->input_count % TILE_ROWS == 0);
    assert((uintptr_t)network->weights % sizeof(floats) == 0);
    run_layer(network, FIRST_LAYER(network), network->first, true);
    run_layer(network, SECOND_LAYER(network), network->second, true);
    run_layer(network, OUTPUT_LAYER(network), network->outputs, false);
}

/* From network->output_gradients. */
NEVER_INLINE void train_network(struct network *network)
{
    const float updates = ++network->updates;
    const struct rates rates = {
        (FINAL_RATE + EXTRA_RATE * RATE_HALVING_UPDATES / (RATE_HALVING_UPDATES + updates)) *
            MIN(updates / WARM_UP_UPDATES, 1) * RATE_UNIT,
        MAX(1 / updates, MEAN_SQUARE_RATE)};
    backpropagate(network, OUTPUT_LAYER(network), network->output_gradients,
                  network->second_gradients);
    backpropagate(network, SECOND_LAYER(network), network->second_gradients,
                  network->first_gradients);
    update_layer(network, OUTPUT_LAYER(network), network->output_gradients, rates);
    update_layer(network, SECOND_LAYER(network), network->second_gradients, rates);
    update_layer(network, FIRST_LAYER(network), network->first_gradients, rates);
}

#endif
