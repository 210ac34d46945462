#include "entropy/binary.h"

#include "core/error.h"

#define RATE(count) (PROBABILITY_ONE / ((count) + 2))
#define RATES_4(n) RATE(n), RATE((n) + 1), RATE((n) + 2), RATE((n) + 3)
#define RATES_16(n) RATES_4(n), RATES_4((n) + 4), RATES_4((n) + 8), RATES_4((n) + 12)
#define RATES_64(n) RATES_16(n), RATES_16((n) + 16), RATES_16((n) + 32), RATES_16((n) + 48)

const uint16_t llim_counter_rates[COUNTER_MAX_COUNT + 1] = {RATES_64(0), RATES_64(64),
                                                            RATES_64(128), RATES_64(192)};

struct binary_coder llim_binary_start_encoding(struct binary_stream *stream, struct buffer *out)
{
    *stream = (struct binary_stream){.out = out, .start = out->size};
    return (struct binary_coder){0, UINT64_MAX, stream};
}

void llim_binary_carry(struct binary_stream *stream)
{
    for (size_t i = stream->out->size; i > stream->start && ++stream->out->data[i - 1] == 0; i--)
        continue;
}

void llim_binary_put_word(struct binary_stream *stream, uint32_t word)
{
    llim_buffer_append_le32(stream->out, __builtin_bswap32(word));
}

/* Writes the number in the range that needs the fewest bytes, the rest being zeros. */
llim_status llim_binary_finish_encoding(struct binary_coder coder)
{
    unsigned bytes = 0;
    uint64_t dropped = UINT64_MAX;
    for (; (-coder.value & dropped) >= coder.range; dropped >>= 8)
        bytes++;
    if (__builtin_add_overflow(coder.value, -coder.value & dropped, &coder.value))
        llim_binary_carry(coder.stream);
    for (unsigned i = 0; i < bytes; i++)
        llim_buffer_append_u8(coder.stream->out, (uint8_t)(coder.value >> (56 - 8 * i)));
    return buffer_status(coder.stream->out);
}

llim_status llim_binary_finish_sized(struct binary_coder coder)
{
    TRY(llim_binary_finish_encoding(coder));
    struct buffer *out = coder.stream->out;
    size_t start = coder.stream->start, size = out->size - start;
    uint8_t varint[VARINT_MAX_BYTES];
    size_t length = store_varint(varint, size);
    if (!llim_buffer_extend(out, length))
        return LLIM_ERROR_MEMORY;
    memmove(out->data + start + length, out->data + start, size);
    memcpy(out->data + start, varint, length);
    return LLIM_OK;
}

struct binary_coder llim_binary_start_sized(struct binary_stream *stream, struct cursor *in)
{
    return llim_binary_start_decoding(stream, take_span(in, take_varint(in, SIZE_MAX)));
}

uint32_t llim_binary_take_word(struct binary_stream *stream)
{
    if (stream->in.left >= 4)
        return __builtin_bswap32(take_le32(&stream->in));
    uint32_t word = 0;
    for (size_t i = 0; i < 4; i++) {
        stream->missing += stream->in.left == 0;
        word = word << 8 | (stream->in.left > 0 ? take_u8(&stream->in) : 0);
    }
    return word;
}

struct binary_coder llim_binary_start_decoding(struct binary_stream *stream, struct cursor in)
{
    *stream = (struct binary_stream){.in = in};
    uint64_t high = llim_binary_take_word(stream);
    return (struct binary_coder){high << 32 | llim_binary_take_word(stream), UINT64_MAX, stream};
}

llim_status llim_binary_finish_decoding(struct binary_coder coder)
{
    return cursor_finished(&coder.stream->in) && !binary_overrun(&coder) ? LLIM_OK
                                                                         : LLIM_ERROR_DAMAGED;
}

uint32_t llim_code_number(struct binary_coder *coder, struct number_model *model, uint32_t number,
                          bool decoding)
{
    return code_number(coder, model, number, decoding);
}
