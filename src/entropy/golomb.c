#include "entropy/golomb.h"

#include "entropy/golomb_code.h"

enum { FRACTION_BITS = 16, LN2 = 45426 /* ln 2, with that many fraction bits */ };

struct golomb_model llim_golomb_model(const struct bitstring *bits)
{
    size_t ones = llim_bitstring_count_ones(bits);
    struct golomb_model model = {.common = ones > bits->length - ones};
    uint64_t rare = model.common ? bits->length - ones : ones;
    uint64_t ideal = (bits->length - rare) * LN2 / MAX(rare, 1);
    /* Halfway from m to 2m is 1.5 m. */
    while (ideal > UINT64_C(3) << (FRACTION_BITS - 1 + model.shift))
        model.shift++;
    return model;
}

/* A string that ends with a closing bit has no last, open run. */
static size_t count_runs(const struct gaps *gaps)
{
    return gaps->closed + (gaps->lengths[gaps->closed] > 0);
}

uint64_t llim_golomb_cost(struct golomb_model model, const struct gaps *gaps)
{
    size_t runs = count_runs(gaps);
    uint32_t quotients = 0;
    for (size_t i = 0; i < runs; i++)
        quotients += gaps->lengths[i] >> model.shift;
    /* The 2 is for the common bit, and the flag after the last run. */
    return 2 + quotients + (uint64_t)runs * (1 + model.shift);
}

void llim_golomb_write(struct golomb_model model, const struct gaps *gaps,
                       struct bit_writer *writer)
{
    struct bit_writer local = *writer;
    const uint32_t *lengths = gaps->lengths;
    size_t runs = count_runs(gaps);
    write_bits(&local, model.common, 1);
    for (size_t i = 0; i < runs; i++)
        write_golomb(&local, lengths[i], model.shift);
    write_bits(&local, runs == gaps->closed, 1);
    *writer = local;
}

bool llim_golomb_read(unsigned shift, struct bit_reader *reader, const struct bitstring *bits)
{
    bool common = read_bits(reader, 1);
    bitstring_clear(bits);
    struct golomb_reader runs = {.bits = *reader};
    struct bit_setter setter = {.bytes = bits->bytes};
    const uint64_t length = bits->length;
    uint64_t position = 0;
    bool closed = true;
    while (position < length) {
        position += read_golomb(&runs, shift);
        closed = position < length;
        if (closed)
            set_bit(&setter, (size_t)position++);
    }
    *reader = runs.bits;
    if (common)
        llim_bitstring_invert(bits);
    return position == length && read_bits(reader, 1) == closed && !bits_overrun(reader);
}
