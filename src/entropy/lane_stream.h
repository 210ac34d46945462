/*
 * Interleaved entropy coding: a coder state for each lane of a step, all sharing one stream of
 * 16-bit words. lane_rans.h and lane_rice.h build their codes on it. For *_kernels.c files.
 *
 * A state is a stack of bits, as in rANS: a number from 2^16 to 2^32 - 1, which starts and ends at
 * 2^16. With that range no push or pop of up to 16 bits moves more than one word, so renormalising
 * is one masked load or store, without a loop.
 *
 * The encoder pushes in reverse, and writes its words from the end of the stream to the start. So
 * the decoder finds each word just as its lane runs low, and the stream needs no lengths or offsets
 * for the lanes.
 */
#ifndef LLIM_ENTROPY_LANE_STREAM_H
#define LLIM_ENTROPY_LANE_STREAM_H

#include "core/buffer.h"
#include "core/lanes.h"

#include <assert.h>

/* Coding a value in each lane takes at most two passes, each moving up to a word a lane. */
enum { STEP_MAX_BYTES = 2 * sizeof(uint16_t) * STEP_LANES };

/* A stream starts with the encoder's final states. */
enum { CODER_STATES_BYTES = sizeof(uint32_t) * STEP_LANES };

_Static_assert((int)STEP_MAX_BYTES <= BUFFER_SLACK, "a step may be read before its bounds check");

struct lane_writer {
    struct lanes32 states[PARTS];
    uint8_t *start; /* of what is written so far */
};

ALWAYS_INLINE void lane_writer_start(struct lane_writer *writer, uint8_t *end)
{
    FOR_EACH_PART (part)
        writer->states[part] = (struct lanes32){splat(0), splat(1)};
    writer->start = end;
}

/* Takes a word off each state that is `full`, to make room for a push. */
ALWAYS_INLINE struct lanes32 spill(struct lane_writer *writer, size_t part, lane_mask full)
{
    struct lanes32 state = writer->states[part];
    compress_words(&writer->start, full, state.low);
    return (struct lanes32){blend(full, state.high, state.low), blend(full, splat(0), state.high)};
}

/* `count` is up to 15, and `bits` has no more than that. */
ALWAYS_INLINE void push_few_bits(struct lane_writer *writer, size_t part, lanes bits, lanes count)
{
    lanes overflow = shift_out_left(writer->states[part].high, count);
    struct lanes32 state = spill(writer, part, is_less_signed(splat(0), overflow));
    writer->states[part].high =
        shift_left_each(state.high, count) | shift_out_left(state.low, count);
    writer->states[part].low = shift_left_each(state.low, count) | bits;
}

/* The same, up to 16. */
ALWAYS_INLINE void push_bits(struct lane_writer *writer, size_t part, lanes bits, lanes count)
{
    lane_mask whole = is_equal(count, splat(16));
    lanes overflow = shift_out_left(writer->states[part].high, count);
    struct lanes32 state = spill(writer, part, whole | is_less_signed(splat(0), overflow));
    writer->states[part].high = blend(
        whole, state.low, shift_left_each(state.high, count) | shift_out_left(state.low, count));
    writer->states[part].low = shift_left_each(state.low, count) | bits;
}

/* Returns the start of the stream. */
ALWAYS_INLINE uint8_t *lane_writer_finish(struct lane_writer *writer)
{
    lane_mask all = is_equal(splat(0), splat(0));
    FOR_EACH_PART_BACKWARD (part)
        compress_words(&writer->start, all, writer->states[part].high);
    FOR_EACH_PART_BACKWARD (part)
        compress_words(&writer->start, all, writer->states[part].low);
    return writer->start;
}

/* Reads without checking; a decoder must test for an overrun before every two passes. */
struct lane_reader {
    struct lanes32 states[PARTS];
    const uint8_t *next;
    const uint8_t *end;
};

/* The caller has checked the size of `in`, which has BUFFER_SLACK after it. */
ALWAYS_INLINE void lane_reader_start(struct lane_reader *reader, struct cursor in)
{
    lane_mask all = is_equal(splat(0), splat(0));
    assert(in.left >= CODER_STATES_BYTES);
    reader->next = in.next;
    reader->end = in.next + in.left;
    FOR_EACH_PART (part)
        reader->states[part].low = expand_words(&reader->next, all, splat(0));
    FOR_EACH_PART (part)
        reader->states[part].high = expand_words(&reader->next, all, splat(0));
}

ALWAYS_INLINE bool lane_reader_overrun(const struct lane_reader *reader)
{
    return reader->next > reader->end;
}

/* Stores a state, with another word under it if it has fallen below 2^16. */
ALWAYS_INLINE void refill(struct lane_reader *reader, size_t part, struct lanes32 state)
{
    lane_mask low = is_equal(state.high, splat(0));
    reader->states[part].high = blend(low, state.low, state.high);
    reader->states[part].low = expand_words(&reader->next, low, state.low);
}

ALWAYS_INLINE void drop_bits(struct lane_reader *reader, size_t part, lanes count)
{
    struct lanes32 state = reader->states[part];
    state.low = shift_right_each(state.low, count) | shift_out_right(state.high, count);
    state.high = shift_right_each(state.high, count);
    refill(reader, part, state);
}

/* The same, for counts from 1 to 16. */
ALWAYS_INLINE void drop_some_bits(struct lane_reader *reader, size_t part, lanes count)
{
    struct lanes32 state = reader->states[part];
    state.low = shift_right_some(state.low, count) | shift_out_right(state.high, count);
    state.high = shift_right_some(state.high, count);
    refill(reader, part, state);
}

ALWAYS_INLINE lanes pop_bits(struct lane_reader *reader, size_t part, lanes count)
{
    lanes bits = reader->states[part].low & low_mask(count);
    drop_bits(reader, part, count);
    return bits;
}

/* Whether every word is used, and every state is back where the encoder began. */
ALWAYS_INLINE bool lane_reader_finished(const struct lane_reader *reader)
{
    bool finished = reader->next == reader->end;
    FOR_EACH_PART (part) {
        lanes wrong = reader->states[part].low | (reader->states[part].high ^ 1);
        finished = finished && !any_lane(is_less(splat(0), wrong));
    }
    return finished;
}

#endif
