/*
 * The operations of generic.inc.h, for WebAssembly's 128-bit vectors.
 *
 * Code to be included by core/lanes.h alone.
 */
#ifndef LLIM_CORE_LANES_WASM_INC_H
#define LLIM_CORE_LANES_WASM_INC_H

#include "core/lanes/shuffles.h"

#include <wasm_simd128.h>

#if __clang_major__ < 19
#error "use Clang 19 or later: Clang 14 miscompiles the wavefront for WebAssembly"
#endif

typedef lanes lane_mask;

#define LANE_OPERATION(name, intrinsic)                                                            \
    ALWAYS_INLINE lanes name(lanes a, lanes b)                                                     \
    {                                                                                              \
        return (lanes)wasm_##intrinsic((v128_t)a, (v128_t)b);                                      \
    }

LANE_OPERATION(min_signed, i16x8_min)
LANE_OPERATION(max_signed, i16x8_max)
LANE_OPERATION(min_unsigned, u16x8_min)
LANE_OPERATION(multiply_rounded, i16x8_q15mulr_sat)
LANE_OPERATION(add_saturated, u16x8_add_sat)
LANE_OPERATION(subtract_saturated, u16x8_sub_sat)
LANE_OPERATION(average, u16x8_avgr)
LANE_OPERATION(is_equal, i16x8_eq)
LANE_OPERATION(is_less, u16x8_lt)
LANE_OPERATION(is_less_signed, i16x8_lt)
LANE_OPERATION(shuffle_bytes, i8x16_swizzle) /* an index past 15 gives 0 */

/* The first four lanes of each, in turn; and the last four. */
ALWAYS_INLINE lanes join_first(lanes low, lanes high)
{
    return __builtin_shufflevector(low, high, 0, 8, 1, 9, 2, 10, 3, 11);
}

ALWAYS_INLINE lanes join_second(lanes low, lanes high)
{
    return __builtin_shufflevector(low, high, 4, 12, 5, 13, 6, 14, 7, 15);
}

ALWAYS_INLINE struct lanes32 split(v128_t first, v128_t second)
{
    return (struct lanes32){
        __builtin_shufflevector((lanes)first, (lanes)second, 0, 2, 4, 6, 8, 10, 12, 14),
        __builtin_shufflevector((lanes)first, (lanes)second, 1, 3, 5, 7, 9, 11, 13, 15)};
}

ALWAYS_INLINE lanes multiply_high(lanes a, lanes b)
{
    return split(wasm_u32x4_extmul_low_u16x8((v128_t)a, (v128_t)b),
                 wasm_u32x4_extmul_high_u16x8((v128_t)a, (v128_t)b))
        .high;
}

ALWAYS_INLINE lanes multiply_high_signed(lanes a, lanes b)
{
    return split(wasm_i32x4_extmul_low_i16x8((v128_t)a, (v128_t)b),
                 wasm_i32x4_extmul_high_i16x8((v128_t)a, (v128_t)b))
        .high;
}

ALWAYS_INLINE lanes blend(lane_mask mask, lanes if_set, lanes if_clear)
{
    return (lanes)wasm_v128_bitselect((v128_t)if_set, (v128_t)if_clear, (v128_t)mask);
}

ALWAYS_INLINE bool any_lane(lane_mask mask)
{
    return wasm_v128_any_true((v128_t)mask);
}

ALWAYS_INLINE lanes magnitude(lanes value)
{
    return (lanes)wasm_i16x8_abs((v128_t)value);
}

/* Lanes cannot shift by their own counts, but can multiply. The high byte looks up count - 8. */
ALWAYS_INLINE lanes shift_left_each(lanes value, lanes count)
{
    const v128_t powers = wasm_u8x16_const(1, 2, 4, 8, 16, 32, 64, 128, 0, 0, 0, 0, 0, 0, 0, 0);
    return value * shuffle_bytes((lanes)powers, count * 0x0101 - 0x0800);
}

ALWAYS_INLINE lanes shift_right_each(lanes value, lanes count)
{
    return multiply_high(value, shift_left_each(splat(1), 16 - count)) |
           (value & is_equal(count, splat(0)));
}

/* The greatest of what the four nibbles look up. */
ALWAYS_INLINE lanes bit_widths(lanes value)
{
    const v128_t of_low = wasm_u8x16_const(0, 1, 2, 2, 3, 3, 3, 3, 4, 4, 4, 4, 4, 4, 4, 4);
    const v128_t of_high = wasm_u8x16_const(0, 5, 6, 6, 7, 7, 7, 7, 8, 8, 8, 8, 8, 8, 8, 8);
    const lanes of_bytes =
        (lanes)wasm_u8x16_max(wasm_i8x16_swizzle(of_low, (v128_t)(value & 0x0f0f)),
                              wasm_i8x16_swizzle(of_high, (v128_t)(value >> 4 & 0x0f0f)));
    return blend(is_equal(value >> 8, splat(0)), of_bytes, (of_bytes >> 8) + 8);
}

ALWAYS_INLINE void shift_lanes(lanes *to, const lanes *from, uint32_t *slot)
{
    lanes before = (lanes)wasm_u32x4_splat(*slot);
    *slot = wasm_u32x4_extract_lane((v128_t)from[PARTS - 1], 3);
    FOR_EACH_PART (part) {
        to[part] = __builtin_shufflevector(before, from[part], 7, 8, 9, 10, 11, 12, 13, 14);
        before = from[part];
    }
}

ALWAYS_INLINE unsigned slot_lane(uint32_t slot)
{
    return slot >> 16;
}

ALWAYS_INLINE lanes expand_words(const uint8_t **next, lane_mask mask, lanes others)
{
    const unsigned bits = wasm_i16x8_bitmask((v128_t)mask);
    const lanes words =
        shuffle_bytes((lanes)wasm_v128_load(*next), load_lanes(llim_expand_shuffles[bits]));
    *next += 2 * (size_t)__builtin_popcount(bits);
    return words | (others & ~mask);
}

ALWAYS_INLINE void compress_words(uint8_t **start, lane_mask mask, lanes words)
{
    const unsigned bits = wasm_i16x8_bitmask((v128_t)mask);
    wasm_v128_store(*start - sizeof words,
                    (v128_t)shuffle_bytes(words, load_lanes(llim_compress_shuffles[bits])));
    *start -= 2 * (size_t)__builtin_popcount(bits);
}

ALWAYS_INLINE struct lanes32 gather(const uint32_t *table, lanes index)
{
    return split(
        wasm_u32x4_make(table[index[0]], table[index[1]], table[index[2]], table[index[3]]),
        wasm_u32x4_make(table[index[4]], table[index[5]], table[index[6]], table[index[7]]));
}

ALWAYS_INLINE v128_t divide_four(lanes halves, lanes divisor)
{
    return wasm_u32x4_trunc_sat_f32x4(wasm_f32x4_div(wasm_f32x4_convert_u32x4((v128_t)halves),
                                                     wasm_f32x4_convert_u32x4((v128_t)divisor)));
}

ALWAYS_INLINE struct lanes32 divide_approx(struct lanes32 value, lanes divisor)
{
    return split(divide_four(join_first(value.low, value.high), join_first(divisor, splat(0))),
                 divide_four(join_second(value.low, value.high), join_second(divisor, splat(0))));
}

#include "core/lanes/transpose.inc.h"

#endif
