/* The one interface to the textbook coders, each of which is a file in this folder. */
#ifndef LLIM_ENTROPY_CODERS_CODER_H
#define LLIM_ENTROPY_CODERS_CODER_H

#include "core/error.h"
#include "core/workspace.h"
#include "entropy/bitio.h"

struct symbols {
    uint16_t *values;
    size_t count;  /* from 1 to 2^29 */
    unsigned bits; /* from 1 to 16; every value is below 2^bits */
};

/* A decoder is told the count and the bits. Scratch memory is the caller's to release. */
struct symbol_coder {
    llim_status (*encode)(struct symbols symbols, struct workspace *workspace, struct buffer *out);
    /* Reads the whole of `in`, which is untrusted and has BUFFER_SLACK after it. */
    llim_status (*decode)(struct cursor in, struct symbols symbols, struct workspace *workspace);
};

extern const struct symbol_coder llim_coder_huffman, llim_coder_shannon_fano,
    llim_coder_extended_huffman, llim_coder_adaptive_huffman, llim_coder_rice,
    llim_coder_arithmetic, llim_coder_rle, llim_coder_lz78, llim_coder_lzw;

static inline llim_status damaged_unless(bool valid)
{
    return valid ? LLIM_OK : LLIM_ERROR_DAMAGED;
}

#endif
