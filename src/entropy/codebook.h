/* A canonical prefix code for any set of 32-bit values, and its description in a file. */
#ifndef LLIM_ENTROPY_CODEBOOK_H
#define LLIM_ENTROPY_CODEBOOK_H

#include "core/error.h"
#include "core/workspace.h"
#include "entropy/bitio.h"

/* Weights that total 2^29 give Huffman codes of at most 42 bits, and Shannon-Fano's of 50. */
enum { MAX_CODE_BITS = 55 };

struct codebook {
    size_t size;
    uint32_t *values; /* rising */
    uint8_t *lengths;

    /* Writing or reading the book works these out. The last two go by length. */
    uint64_t *codes;
    uint64_t limits[MAX_CODE_BITS + 1];  /* just past its last code */
    uint64_t offsets[MAX_CODE_BITS + 1]; /* a code less this is its index among all the codes */
};

llim_status llim_codebook_allocate(struct codebook *book, size_t size, struct workspace *workspace);

llim_status llim_codebook_write(struct codebook *book, unsigned bits, struct buffer *out);

/* Refuses over `max_size` values, and any of over `bits` bits. */
llim_status llim_codebook_read(struct codebook *book, struct cursor *in, size_t max_size,
                               unsigned bits, struct workspace *workspace);

/* Of the code at the top of `window`, known to be at least `length`; too long if there is none. */
static inline unsigned code_length(const struct codebook *book, uint64_t window, unsigned length)
{
    while (length <= MAX_CODE_BITS && top_bits(window, length) >= book->limits[length])
        length++;
    return length;
}

#endif
