/* Expands frequencies into rANS's decoding table. */
#include "entropy/frequencies.h"

static void fill_decoding_table(const uint16_t *frequencies, uint32_t *table)
{
    enum { BURST = 16 }; /* a fixed number of entries vectorises; the excess is overwritten */
    _Static_assert(BURST * sizeof *table <= BUFFER_SLACK, "the last excess fits the slack");
    for (uint32_t token = 0; token < RANS_TOKENS; token++) {
        uint32_t frequency = frequencies[token], symbol = token % (1 << RANS_SYMBOL_BITS);
        uint32_t raw = MAX(symbol >> RANS_OCTAVE_BITS, 1) - 1;
        uint32_t entry = (raw << RANS_FIELD_BITS | frequency) << 16 |
                         (symbol - (raw << RANS_OCTAVE_BITS)) << RANS_FIELD_BITS;
        for (uint32_t offset = 0; offset < frequency; offset += BURST)
            for (uint32_t i = 0; i < BURST; i++)
                (table + offset)[i] = entry + offset + i;
        table += frequency;
    }
}

DEFINE_KERNELS(frequency_kernels) = {fill_decoding_table};
