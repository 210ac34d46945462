/*
 * A value for every lane of a step, in a Rice code that needs no tables.
 *
 * From the low end of a stack: value >> k zeros, a one, and the value's low k bits. If that would
 * pass 16 bits, it is 16 - k zeros, and the whole value follows in a second round.
 */
#ifndef LLIM_ENTROPY_LANE_RICE_H
#define LLIM_ENTROPY_LANE_RICE_H

#include "entropy/lane_stream.h"

/* The k of a lane that codes nothing; its value is 0. */
enum { RICE_IDLE = 16 };

ALWAYS_INLINE void rice_push_step(struct lane_writer *writer, lanes depth, const uint16_t *values,
                                  const uint16_t *orders)
{
    lanes codes[PARTS], lengths[PARTS];
    FOR_EACH_PART_BACKWARD (part) {
        lanes value = load_lanes(values + part * LANES), k = load_lanes(orders + part * LANES);
        lanes zeros = min_unsigned(shift_right_each(value, k), 16 - k);
        lane_mask fits = is_less(zeros, 16 - k);
        codes[part] = blend(fits, shift_left_each((value & low_mask(k)) * 2 + 1, zeros), splat(0));
        lengths[part] = blend(fits, zeros + 1 + k, zeros);
        lane_mask escapes = is_less(k, splat(RICE_IDLE)) & ~fits;
        if (UNLIKELY(any_lane(escapes)))
            push_bits(writer, part, blend(escapes, value, splat(0)),
                      blend(escapes, depth, splat(0)));
    }
    FOR_EACH_PART_BACKWARD (part)
        push_bits(writer, part, codes[part], lengths[part]);
}

ALWAYS_INLINE void rice_pop_step(struct lane_reader *reader, lanes depth, const lanes *orders,
                                 lanes *values)
{
    lane_mask escapes[PARTS];
    FOR_EACH_PART (part) {
        lanes bits = reader->stacks[part].low, k = orders[part];
        lanes zeros = trailing_zeros(bits);
        lane_mask fits = is_less(zeros, 16 - k);
        lanes rest = shift_right_each(bits >> 1, zeros) & low_mask(k);
        values[part] = blend(fits, shift_left_each(zeros, k) | rest, splat(0));
        escapes[part] = is_less(k, splat(RICE_IDLE)) & ~fits;
        drop_bits(reader, part, blend(fits, zeros + 1 + k, 16 - k));
    }
    FOR_EACH_PART (part)
        if (UNLIKELY(any_lane(escapes[part])))
            values[part] |= pop_bits(reader, part, blend(escapes[part], depth, splat(0)));
}

#endif
