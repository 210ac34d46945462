/* A network of two hidden layers, which takes a step of RMSprop after each batch. */
#ifndef LLIM_METHODS_NEURAL_NETWORK_INC_H
#define LLIM_METHODS_NEURAL_NETWORK_INC_H

#include "methods/neural/batch.inc.h"

/* The last unit of each hidden layer is a constant 1. */
enum { MAX_INPUTS = 56, HIDDEN_UNITS = 32, OUTPUTS = 16 };

/* Weights lie by layer, then by the unit that they come from, then by the one that they go to. */
enum {
    SECOND_WEIGHTS = MAX_INPUTS * HIDDEN_UNITS,
    OUTPUT_WEIGHTS = SECOND_WEIGHTS + HIDDEN_UNITS * HIDDEN_UNITS,
    WEIGHTS = OUTPUT_WEIGHTS + HIDDEN_UNITS * OUTPUTS
};

/* A tile of sums fills about half the registers. */
enum { TILE_ROWS = FLOATS == 16 ? 8 : 4, TILE_PARTS = 2 };

/* A unit's `blame` is the slope of the code's length with respect to it. */
struct network {
    batch inputs[MAX_INPUTS], first[HIDDEN_UNITS], second[HIDDEN_UNITS], outputs[OUTPUTS];
    batch first_blame[HIDDEN_UNITS], second_blame[HIDDEN_UNITS], output_blame[OUTPUTS];
    _Alignas(64) float blame_by_lane[BATCH * HIDDEN_UNITS];
    float slopes[TILE_ROWS * HIDDEN_UNITS];
    float squares[WEIGHTS]; /* running means, of each weight's slope */
    float weights[WEIGHTS];
    size_t input_count; /* a multiple of TILE_ROWS */
    float lessons;      /* so far; it stops growing at 2^24 */
};

/* Its element (row, k) is at[row * row_step + k * k_step]. */
struct matrix {
    const float *at;
    size_t row_step, k_step;
};

/* out = a b, where b and out are dense. Each sum runs through k in order, on any target. */
ALWAYS_INLINE void multiply(float *restrict out, struct matrix a, const float *restrict b,
                            size_t rows, size_t depth, size_t columns)
{
    const size_t parts = columns / FLOATS % TILE_PARTS ? columns / FLOATS : TILE_PARTS;
    for (size_t row = 0; row < rows; row += TILE_ROWS) {
        for (size_t column = 0; column < columns; column += parts * FLOATS) {
            floats sums[TILE_ROWS][TILE_PARTS] = {{{0}}};
            for (size_t k = 0; k < depth; k++) {
                const floats *from = (const floats *)(b + k * columns + column);
                UNROLLED
                for (size_t i = 0; i < TILE_ROWS * parts; i++)
                    sums[i / parts][i % parts] +=
                        a.at[(row + i / parts) * a.row_step + k * a.k_step] * from[i % parts];
            }
            UNROLLED
            for (size_t i = 0; i < TILE_ROWS * parts; i++)
                ((floats *)(out + (row + i / parts) * columns + column))[i % parts] =
                    sums[i / parts][i % parts];
        }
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
    multiply((float *)units, (struct matrix){network->weights + layer.first_weight, 1, layer.count},
             (const float *)layer.from, layer.count, layer.from_count, BATCH);
    for (size_t i = 0; hidden && i < layer.count; i++)
        FOR_EACH_PART (p)
            units[i].part[p] = i + 1 < layer.count ? at_least(units[i].part[p], all(0)) : all(1);
}

ALWAYS_INLINE void pass_blame_back(const struct network *network, struct layer layer,
                                   const batch *blame, batch *from_blame)
{
    multiply((float *)from_blame,
             (struct matrix){network->weights + layer.first_weight, layer.count, 1},
             (const float *)blame, layer.from_count, layer.count, BATCH);
    for (size_t i = 0; i < layer.from_count; i++)
        FOR_EACH_PART (p)
            from_blame[i].part[p] = blend(layer.from[i].part[p] > 0, from_blame[i].part[p], all(0));
}

struct stride {
    float rate;
    float forgetting; /* of the mean squares */
};

ALWAYS_INLINE void adjust_layer(struct network *network, struct layer layer, const batch *blame,
                                struct stride stride)
{
    FOR_EACH_LANE(i)
    for (size_t unit = 0; unit < layer.count; unit++)
        network->blame_by_lane[i * layer.count + unit] = blame[unit].lane[i];
    floats *weight = (floats *)(network->weights + layer.first_weight),
           *square = (floats *)(network->squares + layer.first_weight);
    for (size_t from = 0; from < layer.from_count; from += TILE_ROWS) {
        multiply(network->slopes, (struct matrix){(const float *)(layer.from + from), BATCH, 1},
                 network->blame_by_lane, TILE_ROWS, BATCH, layer.count);
        for (size_t i = 0; i < TILE_ROWS * layer.count / FLOATS; i++, weight++, square++) {
            floats slope = ((const floats *)network->slopes)[i];
            *square += stride.forgetting * (slope * slope + 0.001F - *square);
            *weight -= stride.rate * slope * rough_inverse_root(*square);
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
        state = state * 1664525 + 1013904223;
        float range = i < SECOND_WEIGHTS ? 0.1875F : i < OUTPUT_WEIGHTS ? 2 : 0.375F;
        network->weights[i] = i < WEIGHTS - OUTPUTS ? ((float)(state >> 16) / 65536 - 0.5F) * range
                                                    : biases[i % OUTPUTS];
    }
}

NEVER_INLINE void run_network(struct network *network)
{
    run_layer(network, FIRST_LAYER(network), network->first, true);
    run_layer(network, SECOND_LAYER(network), network->second, true);
    run_layer(network, OUTPUT_LAYER(network), network->outputs, false);
}

/* From network->output_blame. */
NEVER_INLINE void train_network(struct network *network)
{
    /* The rate rises while the mean squares settle, and then falls toward a floor. */
    const float lessons = ++network->lessons;
    const struct stride stride = {(4 + 32768 / (2048 + lessons)) * MIN(lessons / 8, 1) * 0x1p-13F,
                                  MAX(1 / lessons, 0.0078125F)};
    pass_blame_back(network, OUTPUT_LAYER(network), network->output_blame, network->second_blame);
    pass_blame_back(network, SECOND_LAYER(network), network->second_blame, network->first_blame);
    adjust_layer(network, OUTPUT_LAYER(network), network->output_blame, stride);
    adjust_layer(network, SECOND_LAYER(network), network->second_blame, stride);
    adjust_layer(network, FIRST_LAYER(network), network->first_blame, stride);
}

#endif
