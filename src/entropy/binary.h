/* Binary arithmetic coding, with probabilities that adapt. */
#ifndef LLIM_ENTROPY_BINARY_H
#define LLIM_ENTROPY_BINARY_H

#include "core/buffer.h"
#include "core/bytes.h"

/*
 * One type codes in both directions, so that a model is written once: it passes the bit if it is
 * encoding, and gets the bit back either way. `decoding` should be a constant.
 *
 * The range has 64 bits and moves by 32, so that renormalising is rare. The encoder's `value` is
 * the low end of the range; the decoder's is the code's distance from there.
 */
struct binary_coder {
    uint64_t value;
    uint64_t range;
    struct binary_stream *stream;
};

/* What the coder touches only when it renormalises. */
struct binary_stream {
    struct buffer *out;
    size_t start; /* of the code in `out` */
    struct cursor in;
    size_t missing; /* bytes read past the end of `in`, as zeros */
};

struct binary_coder llim_binary_start_encoding(struct binary_stream *stream, struct buffer *out);
llim_status llim_binary_finish_encoding(struct binary_coder coder);

/* The code is the whole of `in`. */
struct binary_coder llim_binary_start_decoding(struct binary_stream *stream, struct cursor in);
llim_status llim_binary_finish_decoding(struct binary_coder coder);

/* For a code that other data follows: its size goes before it, as a varint. */
llim_status llim_binary_finish_sized(struct binary_coder coder);
struct binary_coder llim_binary_start_sized(struct binary_stream *stream, struct cursor *in);

/* The encoder leaves off at most this many zeros, so a decoder that misses more can stop. */
enum { BINARY_MAX_MISSING = 8 };

static inline bool binary_overrun(const struct binary_coder *coder)
{
    return coder->stream->missing > BINARY_MAX_MISSING;
}

void llim_binary_carry(struct binary_stream *stream);
void llim_binary_put_word(struct binary_stream *stream, uint32_t word);
uint32_t llim_binary_take_word(struct binary_stream *stream);

/* `chance` is that of a 1, from 1 to 65535 in 65536. */
ALWAYS_INLINE bool code_bit(struct binary_coder *coder, unsigned chance, bool bit, bool decoding)
{
    uint64_t split = (coder->range >> 16) * chance;
    if (decoding)
        bit = coder->value < split;
    /* By masks, since a branch on the bit would often be mispredicted. */
    uint64_t if_zero = (uint64_t)bit - 1, skipped = split & if_zero;
    coder->range = split + ((coder->range - 2 * split) & if_zero);
    if (decoding)
        coder->value -= skipped;
    else if (UNLIKELY(__builtin_add_overflow(coder->value, skipped, &coder->value)))
        llim_binary_carry(coder->stream);
    if (UNLIKELY(coder->range <= UINT32_MAX)) {
        if (!decoding)
            llim_binary_put_word(coder->stream, (uint32_t)(coder->value >> 32));
        coder->value = coder->value << 32 | (decoding ? llim_binary_take_word(coder->stream) : 0);
        coder->range <<= 32;
    }
    return bit;
}

/* An estimate of a bit, which moves by 1/(seen + 2) until `seen` stops. All zeros is a new one. */
struct counter {
    int16_t lean; /* the chance of a 1, less 32768 */
    uint16_t seen;
};

enum { COUNTER_MAX_SEEN = 255 };

/* 65536 / (seen + 2). */
extern const uint16_t llim_counter_rates[COUNTER_MAX_SEEN + 1];

static inline unsigned counter_chance(struct counter counter)
{
    return (unsigned)(counter.lean + 32768);
}

/* The chance stays from 1 to 65535. */
ALWAYS_INLINE void counter_update(struct counter *counter, bool bit, unsigned most_seen)
{
    int64_t distance = (bit ? 32767 : -32767) - counter->lean;
    counter->lean =
        (int16_t)(counter->lean + ((distance * llim_counter_rates[counter->seen] + 32768) >> 16));
    counter->seen = (uint16_t)(counter->seen + (counter->seen < most_seen));
}

ALWAYS_INLINE bool code_counted(struct binary_coder *coder, struct counter *counter, bool bit,
                                bool decoding)
{
    bit = code_bit(coder, counter_chance(*counter), bit, decoding);
    counter_update(counter, bit, COUNTER_MAX_SEEN);
    return bit;
}

/* For numbers below 2^NUMBER_BITS - 1. */
enum { NUMBER_BITS = 24 };

struct number_model {
    struct counter wider[NUMBER_BITS];
    struct counter leading[NUMBER_BITS][4];
};

/* Of number + 1: its width in unary, two leading bits by counters, and the rest at even odds. */
ALWAYS_INLINE uint32_t code_number(struct binary_coder *coder, struct number_model *model,
                                   uint32_t number, bool decoding)
{
    uint32_t whole = number + 1, known = 1;
    unsigned rest = 0;
    while (rest < NUMBER_BITS - 1 &&
           code_counted(coder, &model->wider[rest], whole >> rest > 1, decoding))
        rest++;
    for (unsigned place = rest; place-- > 0;) {
        bool bit = whole >> place & 1;
        known = 2 * known + (known < 4
                                 ? code_counted(coder, &model->leading[rest][known], bit, decoding)
                                 : code_bit(coder, 32768, bit, decoding));
    }
    return known - 1;
}

/* The same, out of line, for tables and headers. */
uint32_t llim_code_number(struct binary_coder *coder, struct number_model *model, uint32_t number,
                          bool decoding);

/* 0, -1, 1, -2 and so on are numbers 0, 1, 2, 3. */
static inline uint32_t fold_sign(int32_t value)
{
    return 2 * (uint32_t)value ^ -(uint32_t)(value < 0);
}

static inline int32_t unfold_sign(uint32_t number)
{
    return (int32_t)(number / 2) ^ -(int32_t)(number % 2);
}

#endif
