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

/* For a value whose code is no escape. */
ALWAYS_INLINE lanes rice_code(lanes value, lanes zeros, lanes k)
{
    return shift_left_each((value & low_mask(k)) * 2 + 1, zeros);
}

ALWAYS_INLINE void rice_push_with_escapes(struct lane_writer *writer, lanes depth,
                                          const uint16_t *values, const uint16_t *parameters)
{
    lanes codes[PARTS], lengths[PARTS];
    FOR_EACH_PART_BACKWARD (part) {
        lanes value = load_lanes(values + part * LANES), k = load_lanes(parameters + part * LANES);
        lanes zeros = min_unsigned(shift_right_each(value, k), 16 - k);
        lane_mask fits = is_less_signed(zeros, 16 - k);
        codes[part] = blend(fits, rice_code(value, zeros, k), splat(0));
        lengths[part] = blend(fits, zeros + 1 + k, zeros);
        lane_mask escapes = is_less_signed(k, splat(RICE_IDLE)) & ~fits;
        if (any_lane(escapes))
            push_bits(writer, part, blend(escapes, value, splat(0)),
                      blend(escapes, depth, splat(0)));
    }
    FOR_EACH_PART_BACKWARD (part)
        push_bits(writer, part, codes[part], lengths[part]);
}

ALWAYS_INLINE void rice_push_step(struct lane_writer *writer, lanes depth, const uint16_t *values,
                                  const uint16_t *parameters)
{
    lanes zeros[PARTS], lengths[PARTS], longest = splat(0);
    FOR_EACH_PART (part) {
        const lanes k = load_lanes(parameters + part * LANES);
        zeros[part] = shift_right_each(load_lanes(values + part * LANES), k);
        lengths[part] = add_saturated(zeros[part], k + 1);
        longest |= lengths[part];
    }
    if (UNLIKELY(!is_all_zero(longest / 16))) {
        rice_push_with_escapes(writer, depth, values, parameters);
        return;
    }
    FOR_EACH_PART_BACKWARD (part)
        push_few_bits(writer, part,
                      rice_code(load_lanes(values + part * LANES), zeros[part],
                                load_lanes(parameters + part * LANES)),
                      lengths[part]);
}

/* Not 0 where the next code is no escape. */
ALWAYS_INLINE lanes rice_fit(const struct lane_reader *reader, size_t part, lanes k)
{
    return shift_left_each(reader->states[part].low, k);
}

/*
 * Of a code that is no escape. The first form waits less for k, and the second has fewer operations
 * where shifts are multiplications.
 */
ALWAYS_INLINE lanes rice_value(lanes bits, lanes zeros, lanes length, lanes k)
{
    const lanes low_bits = PARTS == 1
                               ? shift_right_each(bits >> 1, zeros) & ~shift_left_each(splat(-1), k)
                               : shift_out_left(shift_out_right(bits, length), k);
    return shift_left_each(zeros, k) | low_bits;
}

ALWAYS_INLINE void rice_pop_with_escapes(struct lane_reader *reader, lanes depth,
                                         const lanes *parameters, lanes *values)
{
    lane_mask escapes[PARTS];
    FOR_EACH_PART (part) {
        const lanes bits = reader->states[part].low, k = parameters[part];
        const lane_mask no_code = is_equal(rice_fit(reader, part, k), splat(0));
        const lanes zeros = trailing_zeros(bits), length = blend(no_code, 16 - k, zeros + (k + 1));
        values[part] = blend(no_code, splat(0), rice_value(bits, zeros, length, k));
        escapes[part] = is_less_signed(k, splat(RICE_IDLE)) & no_code;
        drop_bits(reader, part, length);
    }
    FOR_EACH_PART (part)
        if (any_lane(escapes[part]))
            values[part] |= pop_bits(reader, part, blend(escapes[part], depth, splat(0)));
}

ALWAYS_INLINE void rice_pop_step(struct lane_reader *reader, lanes depth, const lanes *parameters,
                                 lanes *values)
{
    lanes least_fit = splat(-1);
    FOR_EACH_PART (part)
        least_fit = min_unsigned(least_fit, rice_fit(reader, part, parameters[part]));
    if (UNLIKELY(any_lane(is_equal(least_fit, splat(0))))) {
        rice_pop_with_escapes(reader, depth, parameters, values);
        return;
    }
    FOR_EACH_PART (part) {
        const lanes bits = reader->states[part].low, k = parameters[part];
        const lanes zeros = trailing_zeros(bits), length = zeros + (k + 1);
        drop_some_bits(reader, part, length);
        values[part] = rice_value(bits, zeros, length, k);
    }
}

#endif
