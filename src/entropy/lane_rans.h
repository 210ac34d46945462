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

ALWAYS_INLINE lanes rans_token(lanes value, lanes context)
{
    return context << RANS_SYMBOL_BITS | quantise_log(value, RANS_OCTAVE_BITS);
}

ALWAYS_INLINE void rans_count(uint32_t *counts, const uint16_t *tokens, size_t count)
{
    UNROLLED
    for (size_t i = 0; i < count; i++)
        counts[tokens[i]]++;
}

/* state = state / frequency * RANS_SLOTS + first slot + state % frequency. */
ALWAYS_INLINE void push_symbol(struct lane_writer *writer, size_t part, struct lanes32 entry)
{
    const lanes frequency = entry.high, first_slot = entry.low & RANS_FIELD_MASK;
    /* The new state fits 32 bits if this one is below frequency << (32 - RANS_BITS). */
    struct lanes32 state = spill(
        writer, part, is_less_signed(frequency - 1, writer->states[part].high >> (16 - RANS_BITS)));
    struct lanes32 quotient = divide_approx(state, frequency);
    const lanes product = quotient.low * frequency, remainder = state.low - product;

    /* The quotient is 1 too large if the remainder is negative, and too small if that is too large.
     */
    _Static_assert(DIVIDE_MAX_ERROR == 1, "one correction either way is enough");
    const lanes correction = shift_right_signed(remainder, 15) -
                             shift_right_signed(frequency - 1 - state.low + product, 15);
    const lanes carry = shift_right_signed(
        (quotient.low & ((1 << (16 - RANS_BITS)) - 1)) + correction, 16 - RANS_BITS);
    writer->states[part].high =
        (quotient.high << RANS_BITS | quotient.low >> (16 - RANS_BITS)) + carry;
    writer->states[part].low = (quotient.low << RANS_BITS) + first_slot + remainder +
                               correction * (RANS_SLOTS - frequency);
}

/* Gets the tokens' entries from a table that llim_frequencies_write made. */
ALWAYS_INLINE void rans_look_up_tokens(struct lanes32 *entries, const uint32_t *table,
                                       const uint16_t *tokens)
{
    /* A blank area needs no gather. */
    if (UNLIKELY(step_is_uniform(tokens, splat(tokens[0])))) {
        const uint32_t entry = table[tokens[0]];
        FOR_EACH_PART (part)
            entries[part] =
                (struct lanes32){splat((int)(entry & 0xffff)), splat((int)(entry >> 16))};
        return;
    }
    FOR_EACH_PART_BACKWARD (part)
        entries[part] = gather_stored(table, tokens + part * LANES);
}

/* For values that are below 2^RANS_LEADING_BITS, and so have no raw bits. */
ALWAYS_INLINE void rans_push_small_step(struct lane_writer *writer, const struct lanes32 *entries)
{
    FOR_EACH_PART_BACKWARD (part)
        push_symbol(writer, part, entries[part]);
}

ALWAYS_INLINE void rans_push_step(struct lane_writer *writer, const struct lanes32 *entries,
                                  const uint16_t *values)
{
    FOR_EACH_PART_BACKWARD (part) {
        lanes raw = entries[part].low >> RANS_FIELD_BITS;
        push_few_bits(writer, part, load_lanes(values + part * LANES) & low_mask(raw), raw);
    }
    rans_push_small_step(writer, entries);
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

/* The next slot's entry in a table that llim_frequencies_read made. */
ALWAYS_INLINE struct lanes32 rans_look_up_slot(const struct lane_reader *reader, size_t part,
                                               const uint32_t *table, lanes context)
{
    return gather(table, context << RANS_BITS | next_slot(reader, part));
}

/* A part's first pass. */
ALWAYS_INLINE void rans_pop_symbol(struct lane_reader *reader, size_t part, struct lanes32 entry)
{
    drop_symbol(reader, part, entry.high & RANS_FIELD_MASK, entry.low & RANS_FIELD_MASK);
}

/* Its second, which gives the value. */
ALWAYS_INLINE lanes rans_pop_value(struct lane_reader *reader, size_t part, struct lanes32 entry)
{
    lanes raw = entry.high >> RANS_FIELD_BITS;
    return shift_left_each(entry.low >> RANS_FIELD_BITS, raw) | pop_bits(reader, part, raw);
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

ALWAYS_INLINE void rans_pop_step(struct lane_reader *reader, const uint32_t *table,
                                 const lanes *contexts, lanes *values, bool small)
{
    struct lanes32 entries[PARTS];
    FOR_EACH_PART (part)
        entries[part] = rans_look_up_slot(reader, part, table, contexts[part]);
    FOR_EACH_PART (part)
        rans_pop_symbol(reader, part, entries[part]);
    FOR_EACH_PART (part)
        values[part] = small ? entries[part].low >> RANS_FIELD_BITS
                             : rans_pop_value(reader, part, entries[part]);
}

#endif
