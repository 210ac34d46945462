/*
 * Rice's code: a symbol's quotient by m = 2^shift in unary, then its remainder. It needs no table,
 * and suits symbols that get steadily rarer as they grow.
 */
#include "entropy/coders/coder.h"
#include "entropy/golomb_code.h"

static uint64_t cost(struct symbols symbols, unsigned shift)
{
    uint64_t bits = (uint64_t)symbols.count * (1 + shift);
    for (size_t i = 0; i < symbols.count; i++)
        bits += (unsigned)symbols.values[i] >> shift;
    return bits;
}

static llim_status encode(struct symbols symbols, struct workspace *workspace, struct buffer *out)
{
    (void)workspace;
    /* The cost falls to its least and then only rises. */
    unsigned shift = 0;
    uint64_t bits = cost(symbols, 0);
    for (uint64_t next; (next = cost(symbols, shift + 1)) < bits; shift++)
        bits = next;

    llim_buffer_append_u8(out, shift);
    struct bit_writer writer;
    if (!begin_bits(&writer, out, bits))
        return LLIM_ERROR_MEMORY;
    for (size_t i = 0; i < symbols.count; i++)
        write_golomb(&writer, symbols.values[i], shift);
    end_bits(&writer, out);
    return LLIM_OK;
}

static llim_status decode(struct cursor in, struct symbols symbols, struct workspace *workspace)
{
    (void)workspace;
    unsigned shift = take_u8(&in);
    if (in.failed || shift >= symbols.bits)
        return LLIM_ERROR_DAMAGED;
    struct golomb_reader reader = {.bits = bit_reader_over(in)};
    for (size_t i = 0; i < symbols.count; i++) {
        uint64_t symbol = read_golomb(&reader, shift);
        if (symbol >> symbols.bits != 0)
            return LLIM_ERROR_DAMAGED;
        symbols.values[i] = (uint16_t)symbol;
    }
    return damaged_unless(bits_finished(&reader.bits));
}

const struct symbol_coder llim_coder_rice = {encode, decode};
