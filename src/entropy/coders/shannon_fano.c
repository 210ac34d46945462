/* Shannon and Fano's code: split the sorted symbols into halves of like weight, and so on down. */
#include "entropy/prefix.h"

static void split(uint32_t *weights, size_t count, uint32_t total, uint32_t depth)
{
    if (count == 1) {
        weights[0] = depth;
        return;
    }
    /* The lighter symbols are taken for as long as that evens the halves out. */
    size_t taken = 1;
    uint32_t part = weights[0];
    while (2 * part + weights[taken] < total)
        part += weights[taken++];
    split(weights, taken, part, depth + 1);
    split(weights + taken, count - taken, total - part, depth + 1);
}

static void find_lengths(uint32_t *weights, size_t count)
{
    uint32_t total = 0;
    for (size_t i = 0; i < count; i++)
        total += weights[i];
    split(weights, count, total, 0);
}

static llim_status encode(struct symbols symbols, struct workspace *workspace, struct buffer *out)
{
    return llim_prefix_encode_symbols(symbols, 1, find_lengths, workspace, out);
}

static llim_status decode(struct cursor in, struct symbols symbols, struct workspace *workspace)
{
    return llim_prefix_decode_symbols(in, symbols, 1, workspace);
}

const struct symbol_coder llim_coder_shannon_fano = {encode, decode};
