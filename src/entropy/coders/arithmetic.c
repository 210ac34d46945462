/*
 * Adaptive arithmetic coding, with no context. A symbol is a walk down a binary tree, and each
 * node learns its own odds, so a symbol's probability is their product. It may cost far less than
 * a bit.
 */
#include "entropy/binary.h"
#include "entropy/coders/coder.h"

ALWAYS_INLINE llim_status code_symbols(struct binary_coder *coder, struct symbols symbols,
                                       struct workspace *workspace, bool decoding)
{
    const size_t leaves = (size_t)1 << symbols.bits;
    struct counter *counters = llim_scratch_cleared(workspace, leaves, sizeof *counters);
    if (!counters)
        return LLIM_ERROR_MEMORY;
    for (size_t i = 0; i < symbols.count && !binary_overrun(coder); i++) {
        size_t node = 1, symbol = decoding ? 0 : symbols.values[i];
        for (unsigned bit = symbols.bits; bit-- > 0;)
            node = 2 * node + code_counted(coder, &counters[node], symbol >> bit & 1, decoding);
        if (decoding)
            symbols.values[i] = (uint16_t)(node - leaves);
    }
    return LLIM_OK;
}

static llim_status encode(struct symbols symbols, struct workspace *workspace, struct buffer *out)
{
    struct binary_stream stream;
    struct binary_coder coder = llim_binary_start_encoding(&stream, out);
    TRY(code_symbols(&coder, symbols, workspace, false));
    return llim_binary_finish_encoding(coder);
}

static llim_status decode(struct cursor in, struct symbols symbols, struct workspace *workspace)
{
    struct binary_stream stream;
    struct binary_coder coder = llim_binary_start_decoding(&stream, in);
    TRY(code_symbols(&coder, symbols, workspace, true));
    return llim_binary_finish_decoding(coder);
}

const struct symbol_coder llim_coder_arithmetic = {encode, decode};
