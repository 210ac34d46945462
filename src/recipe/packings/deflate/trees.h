/* Deflate's Huffman trees, the header that describes them, and zlib's way of choosing both. */
#ifndef LLIM_RECIPE_PACKINGS_DEFLATE_TREES_H
#define LLIM_RECIPE_PACKINGS_DEFLATE_TREES_H

#include "core/bytes.h"

enum {
    END_OF_BLOCK = 256,
    FIRST_LENGTH_SYMBOL = 257,
    MAX_MATCH_SYMBOL = 285,
    LITERAL_SYMBOLS = 288, /* with the lengths */
    DISTANCE_SYMBOLS = 32,
    TREE_SYMBOLS = LITERAL_SYMBOLS + DISTANCE_SYMBOLS,
    MAX_TREE_BITS = 15,

    /* The alphabet in which the header gives runs of code lengths. */
    RUN_OF_PREVIOUS = 16,
    SHORT_RUN_OF_ZEROS = 17,
    LONG_RUN_OF_ZEROS = 18,
    RUN_SYMBOLS = 19,
    MIN_RUN_SYMBOLS = 4,
    MAX_RUN_TREE_BITS = 7
};

struct length_run {
    uint8_t symbol, extra;
};

/* What is unused is 0. A fixed block has only `lengths`. */
struct tree_header {
    uint8_t lengths[TREE_SYMBOLS]; /* distances start at LITERAL_SYMBOLS */
    uint16_t literal_count, distance_count, run_symbol_count, run_count;
    struct length_run runs[TREE_SYMBOLS];
    uint8_t run_lengths[RUN_SYMBOLS + 1]; /* one spare, so that there is no padding to compare */
};

/* In which the header lists `run_lengths`. */
extern const uint8_t llim_deflate_run_order[RUN_SYMBOLS];

static inline unsigned run_extra_bits(unsigned symbol)
{
    if (symbol < RUN_OF_PREVIOUS)
        return 0;
    return symbol == LONG_RUN_OF_ZEROS ? 7 : symbol == SHORT_RUN_OF_ZEROS ? 3 : 2;
}

static inline unsigned run_size(struct length_run run)
{
    if (run.symbol < RUN_OF_PREVIOUS)
        return 1;
    return run.extra + (run.symbol == LONG_RUN_OF_ZEROS ? 11U : 3U);
}

/* Where in `lengths` the header's length number `index` is. */
static inline unsigned listed_symbol(const struct tree_header *header, unsigned index)
{
    return index < header->literal_count ? index : index - header->literal_count + LITERAL_SYMBOLS;
}

void llim_deflate_fixed_lengths(uint8_t lengths[TREE_SYMBOLS]);

/* Canonical codes, reversed so that they are written low bit first. */
void llim_deflate_codes(const uint8_t *lengths, unsigned symbols, uint16_t *codes);

/* The code lengths that zlib gives to symbols with these counts. */
void llim_deflate_zlib_lengths(const uint32_t *counts, unsigned symbols, unsigned max_bits,
                               uint8_t *lengths);

/* The run with which zlib goes on at the header's length number `index`. */
struct length_run llim_deflate_zlib_run(const struct tree_header *header, unsigned index);

#endif
