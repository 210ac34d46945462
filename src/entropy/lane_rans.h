/* A value for every lane of a step, coded by rANS (Duda) under the frequencies of its context. */
#ifndef LLIM_ENTROPY_LANE_RANS_H
#define LLIM_ENTROPY_LANE_RANS_H

#include "entropy/frequencies.h"
#include "entropy/lane_stream.h"

/* The value's token, under its number of raw bits. */
ALWAYS_INLINE lanes rans_token(lanes value, lanes context)
{
    lanes raw = bit_widths(value >> 3);
    return (raw << RANS_FIELD_BITS | context << RANS_SYMBOL_BITS) + (raw << 2) +
           shift_right_each(value, raw);
}

ALWAYS_INLINE void rans_count_step(uint32_t *counts, const uint16_t *tokens)
{
    UNROLLED
    for (size_t lane = 0; lane < STEP_LANES; lane++)
        counts[tokens[lane] & RANS_FIELD_MASK]++;
}

ALWAYS_INLINE void push_symbol(struct lane_writer *writer, size_t part, struct lanes32 entry)
{
    lanes frequency = entry.high;
    struct lanes32 stack = spill(writer, part, (frequency << (16 - RANS_BITS)) - 1);
    struct lanes32 quotient = divide_approx(stack, frequency);
    lanes remainder = stack.low - quotient.low * frequency;

    /* stack = quotient * RANS_SLOTS + offset, where the offset also corrects the quotient. */
    lanes slack = RANS_SLOTS - frequency, offset = entry.low + remainder;
    UNROLLED
    for (uint16_t error = 0; error < 2; error++) {
        offset = blend(is_less_signed(remainder, -frequency * error), offset - slack, offset);
        offset =
            blend(is_less_signed(remainder, frequency * error + frequency), offset, offset + slack);
    }
    lanes top =
        (quotient.low & ((1 << (16 - RANS_BITS)) - 1)) + shift_right_signed(offset, RANS_BITS);
    writer->stacks[part].low = (quotient.low << RANS_BITS) + offset;
    writer->stacks[part].high = (quotient.high << RANS_BITS | quotient.low >> (16 - RANS_BITS)) +
                                shift_right_signed(top, 16 - RANS_BITS);
}

/* For values that are known to be below 8, and so have no raw bits. */
ALWAYS_INLINE void rans_push_small_step(struct lane_writer *writer, const uint32_t *table,
                                        const uint16_t *tokens)
{
    FOR_EACH_PART_BACKWARD (part)
        push_symbol(writer, part,
                    gather(table, load_lanes(tokens + part * LANES) & RANS_FIELD_MASK));
}

/* `table` is from llim_frequencies_write. */
ALWAYS_INLINE void rans_push_step(struct lane_writer *writer, const uint32_t *table,
                                  const uint16_t *values, const uint16_t *tokens)
{
    FOR_EACH_PART_BACKWARD (part) {
        lanes raw = load_lanes(tokens + part * LANES) >> RANS_FIELD_BITS;
        push_bits(writer, part, load_lanes(values + part * LANES) & low_mask(raw), raw);
    }
    rans_push_small_step(writer, table, tokens);
}

ALWAYS_INLINE struct lanes32 pop_symbol(struct lane_reader *reader, size_t part,
                                        const uint32_t *table, lanes context)
{
    struct lanes32 stack = reader->stacks[part];
    struct lanes32 entry = gather(table, context << RANS_BITS | (stack.low & (RANS_SLOTS - 1)));
    lanes frequency = entry.high & RANS_FIELD_MASK, place = entry.low & RANS_FIELD_MASK;
    lanes low = stack.low >> RANS_BITS | stack.high << (16 - RANS_BITS);
    lanes high = multiply_high(low, frequency) + (stack.high >> RANS_BITS) * frequency;
    low = low * frequency + place;
    refill(reader, part, (struct lanes32){low, blend(is_less(low, place), high + 1, high)});
    return entry;
}

ALWAYS_INLINE void rans_pop_small_step(struct lane_reader *reader, const uint32_t *table,
                                       const lanes *contexts, lanes *values)
{
    FOR_EACH_PART (part)
        values[part] = pop_symbol(reader, part, table, contexts[part]).low >> RANS_FIELD_BITS;
}

ALWAYS_INLINE void rans_pop_step(struct lane_reader *reader, const uint32_t *table,
                                 const lanes *contexts, lanes *values)
{
    struct lanes32 entries[PARTS];
    FOR_EACH_PART (part)
        entries[part] = pop_symbol(reader, part, table, contexts[part]);
    FOR_EACH_PART (part) {
        lanes raw = entries[part].high >> RANS_FIELD_BITS;
        values[part] = shift_left_each(entries[part].low >> RANS_FIELD_BITS, raw) |
                       pop_bits(reader, part, raw);
    }
}

#endif
