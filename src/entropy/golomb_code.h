/* One number in Golomb's code of order 2^shift: its quotient as ones, a zero, and its remainder. */
#ifndef LLIM_ENTROPY_GOLOMB_CODE_H
#define LLIM_ENTROPY_GOLOMB_CODE_H

#include "entropy/bitio.h"

enum {
    GOLOMB_MAX_SHIFT = 31,
    /* This many ones, a zero and the longest remainder fit one write or peek. */
    SHORT_QUOTIENT = BITS_AT_ONCE - 1 - GOLOMB_MAX_SHIFT
};

static inline void write_golomb(struct bit_writer *writer, uint32_t number, unsigned shift)
{
    uint32_t quotient = number >> shift;
    for (; UNLIKELY(quotient > SHORT_QUOTIENT); quotient -= SHORT_QUOTIENT)
        write_bits(writer, (1U << SHORT_QUOTIENT) - 1, SHORT_QUOTIENT);
    uint64_t unary = (UINT64_C(2) << quotient) - 2;
    write_bits(writer, unary << shift | (number & ((1U << shift) - 1)), quotient + 1 + shift);
}

/* One peek serves several codes: `window` holds `bits_left` bits from the reader's place. */
struct golomb_reader {
    struct bit_reader bits;
    uint64_t window;
    unsigned bits_left;
};

/* After an overrun, gives UINT32_MAX. */
static inline uint64_t read_golomb(struct golomb_reader *reader, unsigned shift)
{
    uint64_t quotient = 0;
    unsigned ones = leading_zeros(~reader->window | 1);
    while (ones + 1 + shift > reader->bits_left) {
        unsigned known = MIN(ones, reader->bits_left);
        quotient += known;
        skip_bits(&reader->bits, known);
        if (bits_overrun(&reader->bits) || quotient > UINT32_MAX)
            return UINT32_MAX;
        reader->window = peek_bits(&reader->bits);
        reader->bits_left = BITS_AT_ONCE;
        ones = leading_zeros(~reader->window | 1);
    }
    /* `ones` is below 64, which the static analyser cannot see. */
    uint64_t remainder = top_bits(reader->window << (ones % 64) << 1, shift);
    unsigned length = ones + 1 + shift;
    reader->window <<= length;
    reader->bits_left -= length;
    skip_bits(&reader->bits, length);
    return (quotient + ones) << shift | remainder;
}

#endif
