/*
 * Codes a block's levels. Every constant here is fixed by the format.
 *
 * After the place of the last that is not 0, they go in zig-zag order backwards. So a level's
 * context has those of the next higher frequencies, beside its like in the blocks above and to the
 * left. And when the first row or column is reached, all else that shapes that edge of the block is
 * known: an image is mostly continuous across the edge, which predicts the level and its sign.
 *
 * Code to be included by dct_kernels.c alone.
 */
#ifndef LLIM_METHODS_DCT_COEFFICIENTS_INC_H
#define LLIM_METHODS_DCT_COEFFICIENTS_INC_H

#include "methods/dct/transform.inc.h"
#include "methods/dct/values.inc.h"

enum { LEVEL_BITS = 12, EDGE_BITS = 8 };

/* Each frequency's share in a block's first row or column. Tuned: a little beyond that pixel. */
static const int32_t edge_weights[DCT_SIDE] = {256, 362, 340, 290, 240, 180, 120, 60};

/* What a block leaves for those below it and to its right. */
struct block_summary {
    uint8_t activity[DCT_AREA];                /* each level's size, with its higher neighbours' */
    int32_t bottom[DCT_SIDE], right[DCT_SIDE]; /* those edges, by their frequencies */
    uint8_t last;                              /* in zig-zag order */
    uint8_t mode;
};

enum { PADDED_SIDE = DCT_SIDE + 2 };

struct block_state {
    const struct block_summary *above, *before;
    struct block_summary *own;
    const uint8_t *steps;
    int32_t top[DCT_SIDE], left[DCT_SIDE]; /* its own edges, from the levels so far */
    uint8_t sizes[PADDED_SIDE * PADDED_SIDE];
};

ALWAYS_INLINE size_t last_class(unsigned last)
{
    return last < 4 ? last : MIN(4 + (last - 4) / 5, SCALES - 1);
}

/* Whether it is 0, and then down a binary tree. */
ALWAYS_INLINE unsigned code_last(struct value_coder *coder, const struct block_state *block,
                                 unsigned last, bool decoding)
{
    const unsigned above = block->above->last, before = block->before->last;
    const uint32_t activity = block->above->activity[0] + block->before->activity[0];
    const struct rows rows = {
        {LAST_ROWS + TREE_ROWS * (2 * last_class(above) + (before > above)),
         LAST_ROWS + LAST_INPUT_ROWS + TREE_ROWS * (2 * last_class(before) + (above > before)),
         LAST_ROWS + 2 * LAST_INPUT_ROWS + TREE_ROWS * scale_of(activity)}};
    if (!code_slot(coder, &rows, 0, last > 0, decoding))
        return 0;
    unsigned node = 1;
    for (unsigned place = LAST_BITS; place-- > 0;)
        node = 2 * node + code_slot(coder, &rows, node, last >> place & 1, decoding);
    return node - (1 << LAST_BITS);
}

ALWAYS_INLINE uint32_t higher_sizes(const struct block_state *block, size_t u, size_t v)
{
    const uint8_t *at = block->sizes + v * PADDED_SIDE + u;
    return 2U * (at[1] + at[PADDED_SIDE]) + at[2] + at[PADDED_SIDE + 1] + at[2 * PADDED_SIDE];
}

/* In quarters of a step: what would join the block to the one above, or to the one before. */
ALWAYS_INLINE int32_t joining_level(const struct block_state *block, size_t place, bool to_above)
{
    const size_t along = to_above ? place : place / DCT_SIDE;
    const int32_t gap = to_above ? block->above->bottom[along] - block->top[along]
                                 : block->before->right[along] - block->left[along];
    return gap / (block->steps[place] << (EDGE_BITS - 2));
}

ALWAYS_INLINE void note_level(struct block_state *block, size_t u, size_t v, int32_t level)
{
    const int32_t value = dequantise(level, block->steps[v * DCT_SIDE + u]);
    const int32_t down = value * edge_weights[v], across = value * edge_weights[u];
    block->top[u] += down;
    block->own->bottom[u] += v % 2 ? -down : down;
    block->left[v] += across;
    block->own->right[v] += u % 2 ? -across : across;
    block->sizes[v * PADDED_SIDE + u] = (uint8_t)MIN(abs(level), UINT8_MAX);
}

ALWAYS_INLINE int32_t code_ac(struct value_coder *coder, struct block_state *block, size_t index,
                              size_t last, int32_t level, bool decoding)
{
    const size_t place = zigzag[index], u = place % DCT_SIDE, v = place / DCT_SIDE;
    const bool on_edge = u == 0 || v == 0;
    const uint32_t higher = higher_sizes(block, u, v),
                   beside = block->above->activity[place] + block->before->activity[place];
    const int32_t joining = on_edge ? joining_level(block, place, v == 0) : 0;
    const size_t hint = scale_of(on_edge ? (uint32_t)abs(joining) : (uint32_t)(last - index));
    const struct rows rows = {
        {AC_BY_PLACE + index * SCALES + scale_of(higher),
         AC_BY_NEIGHBOURS + (2 * (u + v) + on_edge) * SCALES + scale_of(beside / 2),
         AC_BY_SUM + (on_edge * SCALES + hint) * SCALES + scale_of((3 * higher + beside) / 4)}};
    const uint32_t magnitude =
        code_magnitude(coder, &rows, (uint32_t)abs(level), index == last, LEVEL_BITS, decoding);
    block->own->activity[place] = (uint8_t)MIN(4 * magnitude + higher, UINT8_MAX);
    if (magnitude == 0)
        return 0;
    const bool negative =
        on_edge ? (joining < 0) ^ code_in_row(coder, AC_SIGNS + (size_t)(u + v > 2) * SCALES + hint,
                                              scale_of(magnitude), (level < 0) ^ (joining < 0),
                                              decoding)
                : code_bit(&coder->coder, PROBABILITY_HALF, level < 0, decoding);
    level = with_sign(magnitude, negative);
    note_level(block, u, v, level);
    return level;
}

/* As its difference from what would best join both edges. */
ALWAYS_INLINE int32_t code_dc(struct value_coder *coder, struct block_state *block, size_t last,
                              int32_t level, bool decoding)
{
    const int32_t by_above = joining_level(block, 0, true),
                  by_before = joining_level(block, 0, false);
    const int32_t predicted =
        clamp_int((by_above + by_before + 4) >> 3, -MAX_COEFFICIENT / 2, MAX_COEFFICIENT / 2);
    const int32_t lean = by_above + by_before - 8 * predicted, difference = level - predicted;
    const uint32_t higher = higher_sizes(block, 0, 0),
                   beside = block->above->activity[0] + block->before->activity[0];
    const size_t doubt = scale_of((uint32_t)abs(by_above - by_before) / 2);
    const struct rows rows = {
        {DC_ROWS + doubt * SCALES + last_class((unsigned)last),
         DC_ROWS + INPUT_ROWS + scale_of(higher) * SCALES + scale_of(beside / 2),
         DC_ROWS + 2 * INPUT_ROWS + doubt * SCALES + MIN((size_t)abs(lean), SCALES - 1)}};
    const uint32_t magnitude =
        code_magnitude(coder, &rows, (uint32_t)abs(difference), 0, LEVEL_BITS, decoding);
    const bool negative =
        magnitude > 0 && code_bit(&coder->coder, PROBABILITY_HALF, difference < 0, decoding);
    level = predicted + with_sign(magnitude, negative);
    block->own->activity[0] = (uint8_t)MIN(4 * magnitude + higher, UINT8_MAX);
    note_level(block, 0, 0, level);
    return level;
}

/* In decoding, `levels` start as zeros. So does *own. */
ALWAYS_INLINE void code_levels(struct value_coder *coder, struct block_state *block,
                               int32_t *levels, bool decoding)
{
    unsigned last = DCT_AREA - 1;
    while (!decoding && last > 0 && levels[zigzag[last]] == 0)
        last--;
    last = code_last(coder, block, last, decoding);
    block->own->last = (uint8_t)last;
    for (size_t index = last; index > 0; index--)
        levels[zigzag[index]] = code_ac(coder, block, index, last, levels[zigzag[index]], decoding);
    levels[0] = code_dc(coder, block, last, levels[0], decoding);
}

#endif
