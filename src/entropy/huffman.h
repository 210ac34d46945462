/* Canonical Huffman codes: shorter codes come first, and equal lengths go by symbol. */
#ifndef LLIM_ENTROPY_HUFFMAN_H
#define LLIM_ENTROPY_HUFFMAN_H

#include "entropy/bitio.h"

enum { HUFFMAN_MAX_SYMBOLS = 255, HUFFMAN_MAX_LENGTH = 16, HUFFMAN_TABLE_BITS = 10 };

struct huffman_code {
    unsigned symbols;
    uint8_t lengths[HUFFMAN_MAX_SYMBOLS]; /* 0 for a symbol that is not used */
    uint16_t codes[HUFFMAN_MAX_SYMBOLS];
};

/* Builds the optimal code of at most HUFFMAN_MAX_LENGTH bits. A lone symbol gets one bit. */
void llim_huffman_build(struct huffman_code *code, const uint32_t *counts, unsigned symbols);

/* The bits that the symbols take. */
uint64_t llim_huffman_cost(const struct huffman_code *code, const uint32_t *counts);

/* Write and read a code as its lengths. Reading fails if they are not a prefix code's. */
unsigned llim_huffman_description_bits(const struct huffman_code *code);
void llim_huffman_write(const struct huffman_code *code, struct bit_writer *writer);
bool llim_huffman_read(struct huffman_code *code, unsigned max_symbols, struct bit_reader *reader);

struct huffman_match {
    uint8_t symbol;
    uint8_t length; /* 0 if no code matches */
};

struct huffman_decoder {
    const struct huffman_code *code;
    struct huffman_match table[1 << HUFFMAN_TABLE_BITS];
};

/* `code` must outlast the decoder. */
void llim_huffman_decoder_init(struct huffman_decoder *decoder, const struct huffman_code *code);

/* The slow way to find the code at the top of `window`, for those that no table holds. */
struct huffman_match llim_huffman_search(const struct huffman_code *code, uint64_t window);

static inline struct huffman_match huffman_decode(const struct huffman_decoder *decoder,
                                                  uint64_t window)
{
    struct huffman_match match = decoder->table[window >> (64 - HUFFMAN_TABLE_BITS)];
    return UNLIKELY(match.length == 0) ? llim_huffman_search(decoder->code, window) : match;
}

#endif
