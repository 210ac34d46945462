/*
 * A list of numbers in a canonical prefix code that is made for it, and sent with it. Unlike
 * huffman.h, which is for a few categories, this takes any alphabet and does not limit lengths.
 */
#ifndef LLIM_ENTROPY_PREFIX_H
#define LLIM_ENTROPY_PREFIX_H

#include "entropy/coders/coder.h"

struct numbers {
    uint32_t *values;
    size_t count;  /* from 1 to 2^29 */
    unsigned bits; /* up to 32; every value is below 2^bits */
};

/* Replaces two or more weights, in rising order, by the lengths of their codes. */
typedef void (*code_lengths_fn)(uint32_t *weights, size_t count);

void llim_huffman_lengths(uint32_t *weights, size_t count);

llim_status llim_prefix_encode(struct numbers numbers, code_lengths_fn find_lengths,
                               struct workspace *workspace, struct buffer *out);

/* Takes only its own bytes from `in`. */
llim_status llim_prefix_decode(struct cursor *in, struct numbers numbers,
                               struct workspace *workspace);

/* The same for symbols, `group` of which, 1 or 2, make a number. The decoder takes all of `in`. */
llim_status llim_prefix_encode_symbols(struct symbols symbols, unsigned group,
                                       code_lengths_fn find_lengths, struct workspace *workspace,
                                       struct buffer *out);
llim_status llim_prefix_decode_symbols(struct cursor in, struct symbols symbols, unsigned group,
                                       struct workspace *workspace);

#endif
