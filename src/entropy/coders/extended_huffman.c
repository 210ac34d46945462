/*
 * Huffman's code for pairs of symbols. It can go below a bit a symbol, and sees how each pair's
 * two are related, but its table can be as large as the square of the alphabet.
 */
#include "entropy/prefix.h"

static llim_status encode(struct symbols symbols, struct workspace *workspace, struct buffer *out)
{
    return llim_prefix_encode_symbols(symbols, 2, llim_huffman_lengths, workspace, out);
}

static llim_status decode(struct cursor in, struct symbols symbols, struct workspace *workspace)
{
    return llim_prefix_decode_symbols(in, symbols, 2, workspace);
}

const struct symbol_coder llim_coder_extended_huffman = {encode, decode};
