/*
 * A value for every lane of a step, coded by rANS (Duda) under the frequencies of its context. For
 * *_kernels.c files.
 *
 * A step takes two passes: one for the values' symbols, and one for their raw bits (see
 * frequencies.h). The "small" functions leave out the second. States are handled as 16-bit halves,
 * so that the coder has as many lanes in a vector as the model that feeds it.
 */
#ifndef LLIM_ENTROPY_LANE_RANS_H
#define LLIM_ENTROPY_LANE_RANS_H

#include "entropy/frequencies.h"
#include "entropy/lane_stream.h"

/* The value's token, under its number of raw bits. */
ALWAYS_INLINE lanes rans_token(lanes value, lanes context)
{
    lanes symbol = quantise_log(value, RANS_OCTAVE_BITS);
    lanes raw = subtract_saturated(symbol >> RANS_OCTAVE_BITS, splat(1));
    return raw << RANS_FIELD_BITS | context << RANS_SYMBOL_BITS | symbol;
}

ALWAYS_INLINE void rans_count_step(uint32_t *counts, const uint16_t *tokens)
{
    UNROLLED
    for (size_t lane = 0; lane < STEP_LANES; lane++)
        counts[tokens[lane] & RANS_FIELD_MASK]++;
}

/* state = state / frequency * RANS_SLOTS + first slot + state % frequency. */
ALWAYS_INLINE void push_symbol(struct lane_writer *writer, size_t part, struct lanes32 entry)
{
    lanes frequency = entry.high;
    /* The new state fits 32 bits if this one is below frequency << (32 - RANS_BITS). */
    struct lanes32 state = spill(
        writer, part, is_less_signed(frequency - 1, writer->states[part].high >> (16 - RANS_BITS)));
    struct lanes32 quotient = divide_approx(state, frequency);
    lanes remainder = state.low - quotient.low * frequency;

    /* state = quotient * RANS_SLOTS + offset, where the offset also corrects the quotient. */
    lanes other_slots = RANS_SLOTS - frequency, offset = entry.low + remainder;
    _Static_assert(DIVIDE_MAX_ERROR == 1, "one correction either way is enough");
    offset += blend(is_less_signed(remainder, frequency), splat(0), other_slots) -
              blend(is_less_signed(remainder, splat(0)), other_slots, splat(0));
    /* The offset is signed, and may carry into the high half or borrow from it. */
    lanes top =
        (quotient.low & ((1 << (16 - RANS_BITS)) - 1)) + shift_right_signed(offset, RANS_BITS);
    writer->states[part].low = (quotient.low << RANS_BITS) + offset;
    writer->states[part].high = (quotient.high << RANS_BITS | quotient.low >> (16 - RANS_BITS)) +
                                shift_right_signed(top, 16 - RANS_BITS);
}

/* For values that are below 2^RANS_LEADING_BITS, and so have no raw bits. */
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
    /* A blank area needs neither raw bits nor a gather. */
    if (UNLIKELY(step_is_uniform(tokens, splat(tokens[0] & RANS_FIELD_MASK)))) {
        const uint32_t entry = table[tokens[0]];
        FOR_EACH_PART_BACKWARD (part)
            push_symbol(writer, part,
                        (struct lanes32){splat((int)(entry & 0xffff)), splat((int)(entry >> 16))});
        return;
    }
    FOR_EACH_PART_BACKWARD (part) {
        lanes raw = load_lanes(tokens + part * LANES) >> RANS_FIELD_BITS;
        push_few_bits(writer, part, load_lanes(values + part * LANES) & low_mask(raw), raw);
    }
    rans_push_small_step(writer, table, tokens);
}

/* state = (state >> RANS_BITS) * frequency + the slot's offset among its symbol's. */
ALWAYS_INLINE void drop_symbol(struct lane_reader *reader, size_t part, lanes frequency,
                               lanes slot_offset)
{
    struct lanes32 state = reader->states[part];
    lanes low = state.low >> RANS_BITS | state.high << (16 - RANS_BITS);
    lanes high = multiply_high(low, frequency) + (state.high >> RANS_BITS) * frequency;
    low = low * frequency + slot_offset;
    refill(
        reader, part,
        (struct lanes32){low, high + min_unsigned(subtract_saturated(slot_offset, low), splat(1))});
}

ALWAYS_INLINE lanes next_slot(const struct lane_reader *reader, size_t part)
{
    return reader->states[part].low & (RANS_SLOTS - 1);
}

/* Returns the slot's entry. */
ALWAYS_INLINE struct lanes32 pop_symbol(struct lane_reader *reader, size_t part,
                                        const uint32_t *table, lanes context)
{
    struct lanes32 entry = gather(table, context << RANS_BITS | next_slot(reader, part));
    drop_symbol(reader, part, entry.high & RANS_FIELD_MASK, entry.low & RANS_FIELD_MASK);
    return entry;
}

/* The frequency of the value 0, which has the first slots if it has any. */
static inline unsigned rans_zero_frequency(const uint32_t *table, unsigned context)
{
    const uint32_t entry = table[context << RANS_BITS];
    return (entry & 0xffff) >> RANS_FIELD_BITS == 0 ? entry >> 16 : 0;
}

/* Pops a step of a single context if all its values are 0, and says whether they are. */
ALWAYS_INLINE bool rans_pop_zeros(struct lane_reader *reader, unsigned zero_frequency)
{
    const lanes frequency = splat((int)zero_frequency);
    lanes last_slot = splat(0);
    FOR_EACH_PART (part)
        last_slot = max_signed(last_slot, next_slot(reader, part));
    if (any_lane(is_less_signed(frequency - 1, last_slot)))
        return false;
    FOR_EACH_PART (part)
        drop_symbol(reader, part, frequency, next_slot(reader, part));
    return true;
}

ALWAYS_INLINE void rans_pop_small_step(struct lane_reader *reader, const uint32_t *table,
                                       const lanes *contexts, lanes *values)
{
    FOR_EACH_PART (part)
        values[part] = pop_symbol(reader, part, table, contexts[part]).low >> RANS_FIELD_BITS;
}

/* `table` is from llim_frequencies_read. */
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
