/* Golomb's run-length code for a bit string, with an order m that is a power of two. */
#ifndef LLIM_ENTROPY_GOLOMB_H
#define LLIM_ENTROPY_GOLOMB_H

#include "entropy/bitstring.h"

struct golomb_model {
    bool common;    /* the more probable bit */
    unsigned shift; /* log2 m */
};

/* m is the power of two nearest p ln 2 / (1 - p), where p is the common bit's probability. */
struct golomb_model llim_golomb_model(const struct bitstring *bits);

/* `gaps` are the string's runs of model.common. */
uint64_t llim_golomb_cost(struct golomb_model model, const struct gaps *gaps);

/* Writes the common bit, each run, and whether the last had its closing bit; not the order. */
void llim_golomb_write(struct golomb_model model, const struct gaps *gaps,
                       struct bit_writer *writer);

/* False if the runs do not make exactly bits->length bits. */
bool llim_golomb_read(unsigned shift, struct bit_reader *reader, const struct bitstring *bits);

#endif
