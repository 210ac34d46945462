#include "entropy/rle.h"

/*
 * A length's symbol gives its width and its first KEPT_BITS bits; the rest follow raw. Lengths
 * below 2^KEPT_BITS are therefore their own symbols.
 */
enum {
    KEPT_BITS = 3,
    PER_OCTAVE = 1 << (KEPT_BITS - 1),
    SYMBOLS = (32 - KEPT_BITS + 2) * PER_OCTAVE
};

static inline unsigned raw_bits_of_length(uint32_t length)
{
    return bit_width(length >> KEPT_BITS);
}

static inline unsigned raw_bits_of_symbol(unsigned symbol)
{
    return MAX(symbol / PER_OCTAVE, 1) - 1;
}

static inline unsigned symbol_of(uint32_t length)
{
    unsigned raw = raw_bits_of_length(length);
    return raw * PER_OCTAVE + (length >> raw);
}

void llim_rle_plan(struct rle_plan *plan, const struct gaps *changes)
{
    uint32_t counts[2][SYMBOLS] = {{0}};
    for (size_t i = 0; i <= changes->closed; i++)
        counts[i % 2][symbol_of(changes->lengths[i])]++;
    plan->bits = 0;
    for (size_t bit = 0; bit < 2; bit++) {
        struct huffman_code *code = &plan->codes[bit];
        llim_huffman_build(code, counts[bit], SYMBOLS);
        plan->bits += llim_huffman_description_bits(code) + llim_huffman_cost(code, counts[bit]);
        for (unsigned symbol = 0; symbol < SYMBOLS; symbol++)
            plan->bits += (uint64_t)counts[bit][symbol] * raw_bits_of_symbol(symbol);
    }
}

void llim_rle_write(const struct rle_plan *plan, const struct gaps *changes,
                    struct bit_writer *writer)
{
    llim_huffman_write(&plan->codes[0], writer);
    llim_huffman_write(&plan->codes[1], writer);
    struct bit_writer local = *writer;
    const struct gaps runs = *changes;
    for (size_t i = 0; i <= runs.closed; i++) {
        const struct huffman_code *code = &plan->codes[i % 2];
        uint32_t length = runs.lengths[i];
        unsigned symbol = symbol_of(length), raw = raw_bits_of_length(length);
        put_bits(&local, code->codes[symbol], code->lengths[symbol]);
        write_bits(&local, length & ((1U << raw) - 1), raw);
    }
    *writer = local;
}

/* After an unknown code or an overrun, gives a length that is too long for any string. */
static inline uint64_t read_length(const struct huffman_decoder *decoder, struct bit_reader *reader)
{
    uint64_t window = peek_bits(reader);
    struct huffman_match match = huffman_decode(decoder, window);
    unsigned raw = raw_bits_of_symbol(match.symbol);
    skip_bits(reader, match.length + raw);
    if (UNLIKELY(match.length == 0 || bits_overrun(reader)))
        return UINT32_MAX;
    uint64_t kept = match.symbol - raw * PER_OCTAVE;
    return kept << raw | top_bits(window << match.length, raw);
}

bool llim_rle_read(struct bit_reader *reader, const struct bitstring *bits)
{
    struct huffman_code codes[2];
    struct huffman_decoder decoders[2];
    for (size_t bit = 0; bit < 2; bit++) {
        if (!llim_huffman_read(&codes[bit], SYMBOLS, reader))
            return false;
        llim_huffman_decoder_init(&decoders[bit], &codes[bit]);
    }
    bitstring_clear(bits);
    struct bit_reader local = *reader;
    struct bit_setter changes = {.bytes = bits->bytes};
    const uint64_t length = bits->length;
    uint64_t position = read_length(&decoders[0], &local);
    for (size_t run = 1; position < length; run++) {
        set_bit(&changes, (size_t)position);
        position += 1 + read_length(&decoders[run % 2], &local);
    }
    *reader = local;
    llim_bitstring_integrate(bits);
    return position == length;
}
