#include "entropy/golomb.h"

enum {
    LN2_NUMERATOR = 45426, /* over 2^16 */
    /* This many ones, a zero and the longest remainder fit one write or peek. */
    SHORT_QUOTIENT = BITS_AT_ONCE - 1 - GOLOMB_MAX_SHIFT
};

struct golomb_model llim_golomb_model(const struct bitstring *bits)
{
    size_t ones = llim_bitstring_count_ones(bits);
    struct golomb_model model = {.common = ones > bits->length - ones};
    uint64_t rare = model.common ? bits->length - ones : ones;
    uint64_t ideal = (bits->length - rare) * LN2_NUMERATOR / MAX(rare, 1);
    /* Halfway from m to 2m is 1.5 m. */
    while (ideal > UINT64_C(3) << (15 + model.shift))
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
    return 2 + quotients + (uint64_t)runs * (1 + model.shift);
}

static inline void write_run(struct bit_writer *writer, uint32_t run, unsigned shift)
{
    uint32_t quotient = run >> shift;
    for (; UNLIKELY(quotient > SHORT_QUOTIENT); quotient -= SHORT_QUOTIENT)
        write_bits(writer, (1U << SHORT_QUOTIENT) - 1, SHORT_QUOTIENT);
    uint64_t unary = (UINT64_C(2) << quotient) - 2;
    write_bits(writer, unary << shift | (run & ((1U << shift) - 1)), quotient + 1 + shift);
}

void llim_golomb_write(struct golomb_model model, const struct gaps *gaps,
                       struct bit_writer *writer)
{
    struct bit_writer local = *writer;
    const uint32_t *lengths = gaps->lengths;
    size_t runs = count_runs(gaps);
    write_bits(&local, model.common, 1);
    for (size_t i = 0; i < runs; i++)
        write_run(&local, lengths[i], model.shift);
    write_bits(&local, runs == gaps->closed, 1);
    *writer = local;
}

/* Runs are short, so one peek serves several: `window` holds `held` bits from the reader's place.
 */
struct run_reader {
    struct bit_reader bits;
    uint64_t window;
    unsigned held;
};

/* After an overrun, gives a run that is too long for any string. */
static inline uint64_t read_run(struct run_reader *reader, unsigned shift)
{
    uint64_t quotient = 0;
    unsigned ones = leading_zeros(~reader->window | 1);
    while (ones + 1 + shift > reader->held) {
        unsigned known = MIN(ones, reader->held);
        quotient += known;
        skip_bits(&reader->bits, known);
        if (bits_overrun(&reader->bits) || quotient > UINT32_MAX)
            return UINT32_MAX;
        reader->window = peek_bits(&reader->bits);
        reader->held = BITS_AT_ONCE;
        ones = leading_zeros(~reader->window | 1);
    }
    uint64_t remainder = top_bits(reader->window << ones << 1, shift);
    unsigned length = ones + 1 + shift;
    reader->window <<= length;
    reader->held -= length;
    skip_bits(&reader->bits, length);
    return (quotient + ones) << shift | remainder;
}

bool llim_golomb_read(unsigned shift, struct bit_reader *reader, const struct bitstring *bits)
{
    bool common = read_bits(reader, 1);
    bitstring_clear(bits);
    struct run_reader runs = {.bits = *reader};
    struct bit_setter setter = {.bytes = bits->bytes};
    const uint64_t length = bits->length;
    uint64_t position = 0;
    bool closed = true;
    while (position < length) {
        position += read_run(&runs, shift);
        closed = position < length;
        if (closed)
            set_bit(&setter, (size_t)position++);
    }
    *reader = runs.bits;
    if (common)
        llim_bitstring_invert(bits);
    return position == length && read_bits(reader, 1) == closed && !bits_overrun(reader);
}
