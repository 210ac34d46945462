/*
 * Binary arithmetic coding, with probabilities that adapt.
 *
 * It is a range coder. Each bit splits the range in proportion to its probability, and a 1 takes
 * the lower part. A carry goes back into the bytes already written, which the buffer still holds,
 * so no precision is given up to avoid one. docs/format.md fixes every constant here.
 */
#ifndef LLIM_ENTROPY_BINARY_H
#define LLIM_ENTROPY_BINARY_H

#include "core/buffer.h"
#include "core/bytes.h"

/* A probability is that of a 1, from 1 to PROBABILITY_ONE - 1. */
enum {
    PROBABILITY_BITS = 16,
    PROBABILITY_ONE = 1 << PROBABILITY_BITS,
    PROBABILITY_HALF = PROBABILITY_ONE / 2
};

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

/* The encoder leaves off at most the eight bytes of `value`; a decoder that misses more can stop.
 */
enum { BINARY_MAX_MISSING = 8 };

static inline bool binary_overrun(const struct binary_coder *coder)
{
    return coder->stream->missing > BINARY_MAX_MISSING;
}

COLD void llim_binary_carry(struct binary_stream *stream);
COLD void llim_binary_put_word(struct binary_stream *stream, uint32_t word);
COLD uint32_t llim_binary_take_word(struct binary_stream *stream);

/* The part of the range that a 1 takes. The range is at least 2^32, so neither part is empty. */
ALWAYS_INLINE uint64_t split_range(const struct binary_coder *coder, unsigned probability)
{
    return (coder->range >> PROBABILITY_BITS) * probability;
}

ALWAYS_INLINE bool decoded_bit(const struct binary_coder *coder, uint64_t split)
{
    return coder->value < split;
}

/*
 * By a mask, which is all ones for a 1, since a branch on the bit would often be mispredicted. The
 * range becomes `split` for a 1 and the rest for a 0, in the fewest steps from what is known last.
 */
ALWAYS_INLINE void narrow_by_mask(struct binary_coder *coder, uint64_t split, uint64_t if_one,
                                  bool decoding)
{
    const uint64_t rest = coder->range - split, skipped = split & ~if_one;
    coder->range =
        decoding ? rest ^ ((split ^ rest) & if_one) : (split & if_one) | (rest & ~if_one);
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
}

ALWAYS_INLINE void narrow_range(struct binary_coder *coder, uint64_t split, bool bit, bool decoding)
{
    narrow_by_mask(coder, split, -(uint64_t)bit, decoding);
}

/* As code_bit, where a 1 is -1. A probability of 0 is allowed: it gives a 0, and codes nothing. */
ALWAYS_INLINE int32_t code_mask(struct binary_coder *coder, unsigned probability, int32_t mask,
                                bool decoding)
{
    const uint64_t split = split_range(coder, probability);
    const int64_t if_one = decoding ? -(int64_t)decoded_bit(coder, split) : mask;
    narrow_by_mask(coder, split, (uint64_t)if_one, decoding);
    return (int32_t)if_one;
}

ALWAYS_INLINE bool code_bit(struct binary_coder *coder, unsigned probability, bool bit,
                            bool decoding)
{
    const uint64_t split = split_range(coder, probability);
    if (decoding)
        bit = decoded_bit(coder, split);
    narrow_range(coder, split, bit, decoding);
    return bit;
}

/*
 * An adaptive probability. It moves 1/(count + 2) of the way to each bit, which makes it the
 * Krichevsky-Trofimov estimate, (ones + 1/2) / (count + 1). Once `count` stops it is a moving
 * average, and can follow a change. All zeros is a new one, at even odds.
 */
struct counter {
    int16_t centered; /* the probability, less PROBABILITY_HALF */
    uint16_t count;
};

enum { COUNTER_MAX_COUNT = 255 };

/* PROBABILITY_ONE / (count + 2), which saves a division. */
extern const uint16_t llim_counter_rates[COUNTER_MAX_COUNT + 1];

static inline unsigned counter_probability(struct counter counter)
{
    return (unsigned)(counter.centered + PROBABILITY_HALF);
}

/* It aims one short of certainty, so that the other bit can always be coded. */
ALWAYS_INLINE void counter_update(struct counter *counter, bool bit, unsigned max_count)
{
    int64_t distance = (bit ? PROBABILITY_HALF - 1 : 1 - PROBABILITY_HALF) - counter->centered;
    int64_t step =
        (distance * llim_counter_rates[counter->count] + PROBABILITY_HALF) >> PROBABILITY_BITS;
    counter->centered = (int16_t)(counter->centered + step);
    counter->count = (uint16_t)(counter->count + (counter->count < max_count));
}

ALWAYS_INLINE bool code_counted(struct binary_coder *coder, struct counter *counter, bool bit,
                                bool decoding)
{
    bit = code_bit(coder, counter_probability(*counter), bit, decoding);
    counter_update(counter, bit, COUNTER_MAX_COUNT);
    return bit;
}

/* For numbers below 2^NUMBER_BITS - 1. */
enum { NUMBER_BITS = 24 };

struct number_model {
    struct counter unary[NUMBER_BITS];
    struct counter leading[NUMBER_BITS][4];
};

/*
 * An adaptive Exp-Golomb code. Of number + 1 it sends the width in unary, the two bits after the
 * leading 1 under counters, and the rest at even odds.
 */
ALWAYS_INLINE uint32_t code_number(struct binary_coder *coder, struct number_model *model,
                                   uint32_t number, bool decoding)
{
    uint32_t biased = number + 1, prefix = 1;
    unsigned low_bits = 0;
    while (low_bits < NUMBER_BITS - 1 &&
           code_counted(coder, &model->unary[low_bits], biased >> low_bits > 1, decoding))
        low_bits++;
    for (unsigned place = low_bits; place-- > 0;) {
        bool bit = biased >> place & 1;
        prefix = 2 * prefix +
                 (prefix < 4 ? code_counted(coder, &model->leading[low_bits][prefix], bit, decoding)
                             : code_bit(coder, PROBABILITY_HALF, bit, decoding));
    }
    return prefix - 1;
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
