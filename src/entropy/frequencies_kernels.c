/* Expands frequencies into rANS's decoding table. */
#include "entropy/frequencies.h"

static void fill_decoding_table(const uint16_t *frequencies, uint32_t *table)
{
    enum { BURST = 16 }; /* a fixed number of entries vectorises; the excess is overwritten */
    _Static_assert(BURST * sizeof *table <= BUFFER_SLACK, "the last excess fits the slack");
    for (uint32_t first = 0; first < RANS_TOKENS; first += 1 << RANS_SYMBOL_BITS) {
        const uint32_t *end = table + RANS_SLOTS;
        for (uint32_t token = first; table < end; table += frequencies[token++]) {
            const uint32_t frequency = frequencies[token];
            const uint32_t entry = (rans_raw_bits(token) << RANS_FIELD_BITS | frequency) << 16 |
                                   rans_leading_bits(token) << RANS_FIELD_BITS;
            for (uint32_t offset = 0; offset < frequency; offset += BURST)
                for (uint32_t i = 0; i < BURST; i++)
                    (table + offset)[i] = entry + offset + i;
        }
    }
}

DEFINE_KERNELS(frequency_kernels) = {fill_decoding_table};
