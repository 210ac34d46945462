/*
 * A bit string as the lengths of its alternating runs, zeros first, with a Huffman code for the
 * runs of each bit.
 */
#ifndef LLIM_ENTROPY_RLE_H
#define LLIM_ENTROPY_RLE_H

#include "entropy/bitstring.h"
#include "entropy/huffman.h"

struct rle_plan {
    struct huffman_code codes[2];
    uint64_t bits; /* that llim_rle_write will write */
};

/*
 * `changes` are the runs of zeros in the differentiated string. The first is the length of
 * the first run, which may be empty; each later one is one less than its run's length.
 */
void llim_rle_plan(struct rle_plan *plan, const struct gaps *changes);
void llim_rle_write(const struct rle_plan *plan, const struct gaps *changes,
                    struct bit_writer *writer);

/* False if the runs do not make exactly bits->length bits. */
bool llim_rle_read(struct bit_reader *reader, const struct bitstring *bits);

#endif
