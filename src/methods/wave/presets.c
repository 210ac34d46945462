/*
 * Once it is divided by the error that its context expects, a residual is distributed much alike in
 * all continuous-tone images. With x for that ratio, the share of residuals that are at least so
 * large is near 1 / (1 + x + x^2 / 2 + x^4 / 2), which has a logistic's core and a heavier tail.
 * That was fitted to tiles of photographs, scans and deep images, and is fixed by the format.
 */
#include "methods/wave/presets.h"

#include "methods/wave/contexts.h"

enum {
    RATIO_BITS = 8, /* of x, below the point */
    MAX_RATIO = 64 << RATIO_BITS,
    SHARE_BITS = 3
};

/* Runs of contexts. Where neighbours are flat or clipped, fewer residuals are other than 0. */
static const struct family {
    unsigned first, count;
    unsigned first_level, level_step; /* in half octaves */
    unsigned nonzero_share;           /* of what the curve gives, in eighths */
} families[] = {
    {0, HALF_OCTAVES, 0, 1, 8},
    {CONTEXT_FLAT, FLAT_LEVELS, 1, 1, 6},
    {CONTEXT_CLIPPED, CLIPPED_LEVELS, 0, 2, 3},
    {CONTEXT_HALF_CLIPPED, CLIPPED_LEVELS, 1, 2, 7},
};

/* How many of the slots go to values of `value` or more. */
static uint32_t slots_from(uint32_t value, unsigned level, unsigned share, uint32_t slots)
{
    static const uint32_t factors[2] = {512, 362}; /* 2 and its root, as ratios */
    const uint64_t x = MIN(value * factors[level % 2] >> level / 2, MAX_RATIO);
    const uint64_t one = (uint64_t)2 << 4 * RATIO_BITS;
    const uint64_t divisor =
        one + (2 * x << 3 * RATIO_BITS) + (x * x << 2 * RATIO_BITS) + x * x * x * x;
    return (uint32_t)((one >> SHARE_BITS) * share * slots / divisor);
}

/* Every symbol that the depth allows has one slot, and they share the rest by the curve. */
static void fill_context(uint16_t *frequencies, unsigned level, unsigned share, unsigned depth)
{
    const uint32_t symbols = (MAX(depth, RANS_LEADING_BITS) - 1) << RANS_OCTAVE_BITS;
    const uint32_t shared = RANS_SLOTS - symbols;
    uint32_t left = shared;
    for (uint32_t next = 1; next <= symbols; next++) {
        const uint32_t least = rans_leading_bits(next) << rans_raw_bits(next);
        const uint32_t later = next < symbols ? slots_from(least, level, share, shared) : 0;
        frequencies[next - 1] = (uint16_t)(1 + left - later);
        left = later;
    }
}

static void fill_frequencies(uint16_t frequencies[RANS_TOKENS], unsigned depth)
{
    for (size_t token = 0; token < RANS_TOKENS; token++)
        frequencies[token] = token % (1 << RANS_SYMBOL_BITS) == 0 ? RANS_SLOTS : 0;
    for (const struct family *family = families; family < families + COUNT_OF(families); family++)
        for (unsigned i = 0; i < family->count; i++)
            fill_context(frequencies + ((size_t)(family->first + i) << RANS_SYMBOL_BITS),
                         family->first_level + i * family->level_step, family->nonzero_share,
                         depth);
}

uint32_t *llim_preset_table(struct workspace *workspace, unsigned depth, bool decoding)
{
    struct kept_table *kept = &workspace->presets[decoding];
    const size_t entries = decoding ? RANS_DECODING_ENTRIES : RANS_TOKENS;
    if (kept->depth != depth) {
        buffer_clear(&kept->memory);
        uint32_t *table = (void *)llim_buffer_reserve(&kept->memory, entries * sizeof *table);
        if (!table)
            return NULL;
        uint16_t frequencies[RANS_TOKENS];
        fill_frequencies(frequencies, depth);
        if (decoding)
            frequency_kernels_for(workspace->cpu)->fill_decoding_table(frequencies, table);
        else
            llim_fill_encoding_table(frequencies, table);
        kept->depth = depth;
    }
    return (void *)kept->memory.data;
}
