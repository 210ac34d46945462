/*
 * A value for every lane of a step, in a Rice code, which needs no tables and so no gathers. For
 * *_kernels.c files.
 *
 * From the low end of a state, the code with parameter k is value >> k zeros, a one, and the
 * value's low k bits. A pass pops at most a lane's 16 bits. So a longer code is replaced by an
 * escape of 16 - k zeros, and the whole value follows in a second pass, which few steps need.
 */
#ifndef LLIM_ENTROPY_LANE_RICE_H
#define LLIM_ENTROPY_LANE_RICE_H

#include "entropy/lane_stream.h"

/* The k of a lane that codes nothing, since its escape is 0 bits long. Its value is 0. */
enum { RICE_IDLE = 16 };

ALWAYS_INLINE void rice_push_step(struct lane_writer *writer, lanes depth, const uint16_t *values,
                                  const uint16_t *parameters)
{
    lanes codes[PARTS], lengths[PARTS];
    FOR_EACH_PART_BACKWARD (part) {
        lanes value = load_lanes(values + part * LANES), k = load_lanes(parameters + part * LANES);
        lanes zeros = min_unsigned(shift_right_each(value, k), 16 - k);
        lane_mask fits = is_less_signed(zeros, 16 - k);
        codes[part] = blend(fits, shift_left_each((value & low_mask(k)) * 2 + 1, zeros), splat(0));
        lengths[part] = blend(fits, zeros + 1 + k, zeros);
        lane_mask escapes = is_less_signed(k, splat(RICE_IDLE)) & ~fits;
        if (UNLIKELY(any_lane(escapes)))
            push_bits(writer, part, blend(escapes, value, splat(0)),
                      blend(escapes, depth, splat(0)));
    }
    FOR_EACH_PART_BACKWARD (part)
        push_bits(writer, part, codes[part], lengths[part]);
}

ALWAYS_INLINE void rice_pop_step(struct lane_reader *reader, lanes depth, const lanes *parameters,
                                 lanes *values)
{
    lane_mask escapes[PARTS];
    FOR_EACH_PART (part) {
        lanes bits = reader->states[part].low, k = parameters[part];
        lanes zeros = trailing_zeros(bits);
        lane_mask fits = is_less_signed(zeros, 16 - k);
        lanes rest = shift_right_some(bits, min_signed(zeros + 1, splat(16))) & low_mask(k);
        values[part] = blend(fits, shift_left_each(zeros, k) | rest, splat(0));
        escapes[part] = is_less_signed(k, splat(RICE_IDLE)) & ~fits;
        drop_bits(reader, part, blend(fits, zeros + 1 + k, 16 - k));
    }
    FOR_EACH_PART (part)
        if (UNLIKELY(any_lane(escapes[part])))
            values[part] |= pop_bits(reader, part, blend(escapes[part], depth, splat(0)));
}

#endif
