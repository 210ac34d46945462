/*
 * The symbol frequencies of the lanes' rANS coder: counted for each context, sent compactly, and
 * turned into its tables. They are static, since 32 lanes could not update shared counts at once.
 *
 * A 16-bit value's symbol gives its width and its leading bits. The rest are nearly uniform, and go
 * raw. A token is a context above a symbol.
 */
#ifndef LLIM_ENTROPY_FREQUENCIES_H
#define LLIM_ENTROPY_FREQUENCIES_H

#include "core/buffer.h"
#include "core/bytes.h"
#include "core/cpu.h"

/* Fixed by the format. A context and a slot together fill the 16-bit index of a gather. */
enum {
    RANS_BITS = 10,
    RANS_SLOTS = 1 << RANS_BITS, /* a context's frequencies add up to this */
    RANS_CONTEXTS = 1 << (16 - RANS_BITS),
    RANS_IDLE = RANS_CONTEXTS - 1, /* the context of a lane that codes nothing; its value is 0 */
    RANS_DECODING_ENTRIES = RANS_CONTEXTS * RANS_SLOTS
};

/* Fixed by the format. Values below 8 are their own symbols, and each further octave has four. */
enum {
    RANS_LEADING_BITS = 3,
    RANS_OCTAVE_BITS = RANS_LEADING_BITS - 1, /* the first leading bit is always 1 */
    RANS_MAX_RAW_BITS = 16 - RANS_LEADING_BITS,
    RANS_SYMBOLS = (1 << RANS_LEADING_BITS) + (RANS_MAX_RAW_BITS << RANS_OCTAVE_BITS),
    RANS_SYMBOL_BITS = 6,
    RANS_TOKENS = RANS_CONTEXTS << RANS_SYMBOL_BITS
};

/*
 * A slot, a frequency or a slot's offset takes the low bits of a lane. The bits above hold a count
 * of raw bits, or a value's leading bits.
 */
enum { RANS_FIELD_BITS = 12, RANS_FIELD_MASK = (1 << RANS_FIELD_BITS) - 1 };

_Static_assert(RANS_SYMBOLS <= 1 << RANS_SYMBOL_BITS, "a token holds any symbol");
_Static_assert(RANS_MAX_RAW_BITS < 1 << (16 - RANS_FIELD_BITS), "a lane holds a field and a count");

static inline uint32_t rans_raw_bits(uint32_t token)
{
    return MAX(token % (1 << RANS_SYMBOL_BITS) >> RANS_OCTAVE_BITS, 1) - 1;
}

static inline uint32_t rans_leading_bits(uint32_t token)
{
    return token % (1 << RANS_SYMBOL_BITS) - (rans_raw_bits(token) << RANS_OCTAVE_BITS);
}

/*
 * An entry for encoding has the token's first slot in its low half, under its number of raw bits,
 * and its frequency in the high half. `frequencies` are by token. Those that are 0 get no entry.
 */
void llim_fill_encoding_table(const uint16_t *frequencies, uint32_t *table);

/* Appends a description of the counts in `table`, and replaces them by entries for encoding. */
llim_status llim_frequencies_write(uint32_t *table, struct buffer *out);

/*
 * Makes an entry for decoding for each slot of each context, and may write into the BUFFER_SLACK
 * after them. The low half is the slot's offset among its symbol's, under the value's leading bits.
 * The high half is the frequency, under the number of raw bits.
 */
llim_status llim_frequencies_read(uint32_t *table, struct cursor *in, enum cpu cpu);

struct frequency_kernels {
    /* `frequencies` are by token, and each context's add up to RANS_SLOTS. */
    void (*fill_decoding_table)(const uint16_t *frequencies, uint32_t *table);
};
DECLARE_KERNELS(frequency_kernels)

#endif
