/* A sequence of bits in memory, and its runs. */
#ifndef LLIM_ENTROPY_BITSTRING_H
#define LLIM_ENTROPY_BITSTRING_H

#include "entropy/bitio.h"

/* High bit first. The memory is whole 64-bit words, and the bits past `length` are 0. */
struct bitstring {
    uint8_t *bytes;
    size_t length; /* from 1 to 2^31 */
};

static inline size_t bitstring_words(const struct bitstring *bits)
{
    return divide_up(bits->length, 64);
}

static inline void bitstring_clear(const struct bitstring *bits)
{
    memset(bits->bytes, 0, 8 * bitstring_words(bits));
}

/* Restores the zeros past `length`. */
void llim_bitstring_trim(const struct bitstring *bits);

size_t llim_bitstring_count_ones(const struct bitstring *bits);

void llim_bitstring_invert(const struct bitstring *bits);

/* Replaces each bit by whether it differs from the one before, which for the first is 0. */
void llim_bitstring_differentiate(const struct bitstring *bits);

/* The inverse of that. */
void llim_bitstring_integrate(const struct bitstring *bits);

/* Each bit of the result is the XOR of the same and all higher bits of `word`. */
static inline uint64_t running_xor(uint64_t word)
{
    UNROLLED
    for (unsigned shift = 1; shift < 64; shift *= 2)
        word ^= word >> shift;
    return word;
}

/* A bit string as the lengths of its runs of a common bit, each closed by one other bit. */
struct gaps {
    uint32_t *lengths; /* `closed` of them, then the run that ends the string, perhaps empty */
    size_t closed;
};

/* gaps->lengths has room for one more than the bits that are not `common`. */
void llim_bitstring_find_gaps(const struct bitstring *bits, bool common, struct gaps *gaps);

/* Sets rising positions of a cleared string, keeping the current word out of memory's way. */
struct bit_setter {
    uint8_t *bytes;
    size_t index;
    uint64_t word;
};

static inline void set_bit(struct bit_setter *setter, size_t position)
{
    uint64_t kept = -(uint64_t)(position / 64 == setter->index);
    setter->index = position / 64;
    setter->word = (setter->word & kept) | UINT64_C(1) << (63 - position % 64);
    store_be64(setter->bytes + 8 * setter->index, setter->word);
}

#endif
