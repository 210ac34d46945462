#include "entropy/frequencies.h"

static void fill_decoding_table(const uint16_t *frequencies, uint32_t *table)
{
    enum { BURST = 16 }; /* a fixed number of entries vectorises; the excess is overwritten */
    for (uint32_t token = 0; token < RANS_TOKENS; token++) {
        uint32_t frequency = frequencies[token], symbol = token % (1 << RANS_SYMBOL_BITS);
        uint32_t raw = MAX(symbol / 4, 1) - 1;
        uint32_t entry = (raw << RANS_FIELD_BITS | frequency) << 16 | (symbol - 4 * raw)
                                                                          << RANS_FIELD_BITS;
        for (uint32_t place = 0; place < frequency; place += BURST)
            for (uint32_t i = 0; i < BURST; i++)
                (table + place)[i] = entry + place + i;
        table += frequency;
    }
}

DEFINE_KERNELS(frequency_kernels) = {fill_decoding_table};
