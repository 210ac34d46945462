/*
 * One stack of bits for each lane of a step, all spilling into one stream of 16-bit words. A stack
 * is a number from 2^16 to 2^32 - 1, which starts and ends at 2^16.
 *
 * The encoder pushes in reverse, and writes its words from the end of the stream to the start, so
 * the decoder finds each word just as its lane runs low.
 */
#ifndef LLIM_ENTROPY_LANE_STREAM_H
#define LLIM_ENTROPY_LANE_STREAM_H

#include "core/lanes.h"

/* A step moves at most two words a lane, and a stream starts with the stacks themselves. */
enum { STEP_MAX_BYTES = 4 * STEP_LANES, LANE_STATES_BYTES = 4 * STEP_LANES };

#define FOR_EACH_PART_BACKWARD(part) for (size_t part = PARTS; (part)-- > 0;)

struct lane_writer {
    struct lanes32 stacks[PARTS];
    uint8_t *start; /* of what is written so far */
};

ALWAYS_INLINE void lane_writer_start(struct lane_writer *writer, uint8_t *end)
{
    FOR_EACH_PART (part)
        writer->stacks[part] = (struct lanes32){splat(0), splat(1)};
    writer->start = end;
}

/* Takes a word off each stack whose high half is above `most`. */
ALWAYS_INLINE struct lanes32 spill(struct lane_writer *writer, size_t part, lanes most)
{
    struct lanes32 stack = writer->stacks[part];
    lane_mask full = is_less(most, stack.high);
    compress_words(&writer->start, full, stack.low);
    return (struct lanes32){blend(full, stack.high, stack.low), blend(full, splat(0), stack.high)};
}

/* `count` is up to 16, and `bits` has no more than that. */
ALWAYS_INLINE void push_bits(struct lane_writer *writer, size_t part, lanes bits, lanes count)
{
    struct lanes32 stack = spill(writer, part, shift_right_each(splat(0xffff), count));
    writer->stacks[part].high =
        shift_left_each(stack.high, count) | shift_right_each(stack.low, 16 - count);
    writer->stacks[part].low = shift_left_each(stack.low, count) | bits;
}

ALWAYS_INLINE uint8_t *lane_writer_finish(struct lane_writer *writer)
{
    lane_mask all = is_equal(splat(0), splat(0));
    FOR_EACH_PART_BACKWARD (part)
        compress_words(&writer->start, all, writer->stacks[part].high);
    FOR_EACH_PART_BACKWARD (part)
        compress_words(&writer->start, all, writer->stacks[part].low);
    return writer->start;
}

/* Reads without checking; a decoder must test for an overrun before every step. */
struct lane_reader {
    struct lanes32 stacks[PARTS];
    const uint8_t *next;
    const uint8_t *end;
};

/* `in` has at least STACKS_BYTES. */
ALWAYS_INLINE void lane_reader_start(struct lane_reader *reader, struct cursor in)
{
    lane_mask all = is_equal(splat(0), splat(0));
    reader->next = in.next;
    reader->end = in.next + in.left;
    FOR_EACH_PART (part)
        reader->stacks[part].low = expand_words(&reader->next, all, splat(0));
    FOR_EACH_PART (part)
        reader->stacks[part].high = expand_words(&reader->next, all, splat(0));
}

ALWAYS_INLINE bool lanes_overrun(const struct lane_reader *reader)
{
    return reader->next > reader->end;
}

/* Stores a stack, with another word under it if it has run low. */
ALWAYS_INLINE void refill(struct lane_reader *reader, size_t part, struct lanes32 stack)
{
    lane_mask low = is_equal(stack.high, splat(0));
    reader->stacks[part].high = blend(low, stack.low, stack.high);
    reader->stacks[part].low = expand_words(&reader->next, low, stack.low);
}

ALWAYS_INLINE void drop_bits(struct lane_reader *reader, size_t part, lanes count)
{
    struct lanes32 stack = reader->stacks[part];
    stack.low = shift_right_each(stack.low, count) | shift_left_each(stack.high, 16 - count);
    stack.high = shift_right_each(stack.high, count);
    refill(reader, part, stack);
}

ALWAYS_INLINE lanes pop_bits(struct lane_reader *reader, size_t part, lanes count)
{
    lanes bits = reader->stacks[part].low & low_mask(count);
    drop_bits(reader, part, count);
    return bits;
}

ALWAYS_INLINE bool lane_reader_finished(const struct lane_reader *reader)
{
    bool finished = reader->next == reader->end;
    FOR_EACH_PART (part) {
        lanes wrong = reader->stacks[part].low | (reader->stacks[part].high ^ 1);
        finished = finished && !any_lane(is_less(splat(0), wrong));
    }
    return finished;
}

#endif
