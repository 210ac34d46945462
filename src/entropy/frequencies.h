/*
 * The symbol frequencies of the lanes' rANS coder: measured for each context, sent compactly, and
 * turned into its tables.
 *
 * A 16-bit value's symbol gives its width and its first three bits; the rest go raw.
 */
#ifndef LLIM_ENTROPY_FREQUENCIES_H
#define LLIM_ENTROPY_FREQUENCIES_H

#include "core/buffer.h"
#include "core/bytes.h"
#include "core/cpu.h"

enum {
    RANS_BITS = 10,
    RANS_SLOTS = 1 << RANS_BITS, /* a context's frequencies add up to this */
    RANS_CONTEXTS = 64,
    RANS_IDLE = RANS_CONTEXTS - 1, /* the context of a lane that codes nothing; its value is 0 */
    RANS_SYMBOL_BITS = 6,
    RANS_SYMBOLS = 60,
    RANS_DECODING_ENTRIES = RANS_CONTEXTS * RANS_SLOTS,
    RANS_TOKENS = RANS_CONTEXTS << RANS_SYMBOL_BITS /* a token is a context above a symbol */
};

/* Tokens, frequencies and places take the low bits of a lane, and share it with a small number. */
enum { RANS_FIELD_BITS = 12, RANS_FIELD_MASK = (1 << RANS_FIELD_BITS) - 1 };

/*
 * Appends a description of the counts in `table`, which are by token. Then replaces each by an
 * entry for encoding: the token's first slot in the low half, and its frequency in the high half.
 */
llim_status llim_frequencies_write(uint32_t *table, struct buffer *out);

/*
 * Makes an entry for decoding for each slot of each context, and may write a little past them. The
 * low half is the slot's place among its symbol's, under the value's first bits. The high half is
 * the frequency, under the number of raw bits.
 */
llim_status llim_frequencies_read(uint32_t *table, struct cursor *in, enum cpu cpu);

struct frequency_kernels {
    void (*fill_decoding_table)(const uint16_t *frequencies, uint32_t *table);
};
DECLARE_KERNELS(frequency_kernels)

#endif
