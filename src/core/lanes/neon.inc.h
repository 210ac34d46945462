/*
 * The operations of generic.inc.h, for little-endian AArch64.
 *
 * Code to be included by core/lanes.h alone.
 */
#ifndef LLIM_CORE_LANES_NEON_INC_H
#define LLIM_CORE_LANES_NEON_INC_H

#include "core/lanes/shuffles.h"

#include <arm_neon.h>

typedef lanes lane_mask;

#define LANE_OPERATION(name, type, intrinsic)                                                      \
    ALWAYS_INLINE lanes name(lanes a, lanes b)                                                     \
    {                                                                                              \
        return (lanes)intrinsic((type)a, (type)b);                                                 \
    }

LANE_OPERATION(min_signed, int16x8_t, vminq_s16)
LANE_OPERATION(max_signed, int16x8_t, vmaxq_s16)
LANE_OPERATION(min_unsigned, uint16x8_t, vminq_u16)
LANE_OPERATION(multiply_rounded, int16x8_t, vqrdmulhq_s16)
LANE_OPERATION(add_saturated, uint16x8_t, vqaddq_u16)
LANE_OPERATION(subtract_saturated, uint16x8_t, vqsubq_u16)
LANE_OPERATION(average, uint16x8_t, vrhaddq_u16)
LANE_OPERATION(is_equal, uint16x8_t, vceqq_u16)
LANE_OPERATION(is_less, uint16x8_t, vcltq_u16)
LANE_OPERATION(is_less_signed, int16x8_t, vcltq_s16)
LANE_OPERATION(join_first, uint16x8_t, vzip1q_u16)
LANE_OPERATION(join_second, uint16x8_t, vzip2q_u16)

ALWAYS_INLINE struct lanes32 split(uint32x4_t first, uint32x4_t second)
{
    return (struct lanes32){vuzp1q_u16((uint16x8_t)first, (uint16x8_t)second),
                            vuzp2q_u16((uint16x8_t)first, (uint16x8_t)second)};
}

ALWAYS_INLINE lanes multiply_high(lanes a, lanes b)
{
    return split(vmull_u16(vget_low_u16(a), vget_low_u16(b)), vmull_high_u16(a, b)).high;
}

ALWAYS_INLINE lanes multiply_high_signed(lanes a, lanes b)
{
    int16x8_t x = (int16x8_t)a, y = (int16x8_t)b;
    return split((uint32x4_t)vmull_s16(vget_low_s16(x), vget_low_s16(y)),
                 (uint32x4_t)vmull_high_s16(x, y))
        .high;
}

ALWAYS_INLINE lanes shift_left_each(lanes value, lanes count)
{
    return vshlq_u16(value, (int16x8_t)count);
}

ALWAYS_INLINE lanes shift_right_each(lanes value, lanes count)
{
    return vshlq_u16(value, (int16x8_t)-count);
}

ALWAYS_INLINE lanes blend(lane_mask mask, lanes if_set, lanes if_clear)
{
    return vbslq_u16(mask, if_set, if_clear);
}

ALWAYS_INLINE bool any_lane(lane_mask mask)
{
    return vmaxvq_u16(mask) != 0;
}

ALWAYS_INLINE lanes magnitude(lanes value)
{
    return (lanes)vabsq_s16((int16x8_t)value);
}

ALWAYS_INLINE lanes bit_widths(lanes value)
{
    return 16 - (lanes)vclzq_u16(value);
}

ALWAYS_INLINE void shift_lanes(lanes *to, const lanes *from, uint32_t *slot)
{
    lanes before = (lanes)vld1q_dup_u32(slot);
    vst1q_lane_u32(slot, (uint32x4_t)from[PARTS - 1], 3);
    FOR_EACH_PART (part) {
        to[part] = vextq_u16(before, from[part], 7);
        before = from[part];
    }
}

ALWAYS_INLINE unsigned slot_lane(uint32_t slot)
{
    return slot >> 16;
}

/* The mask's bits, and above them how many are set. */
ALWAYS_INLINE size_t mask_bits_and_count(lane_mask mask)
{
    return vaddvq_u16(mask & ((lanes){1, 2, 4, 8, 16, 32, 64, 128} + 256));
}

ALWAYS_INLINE uint8x16_t shuffle(uint8x16_t bytes, const uint16_t *indexes)
{
    return vqtbl1q_u8(bytes, (uint8x16_t)vld1q_u16(indexes));
}

ALWAYS_INLINE lanes expand_words(const uint8_t **next, lane_mask mask, lanes others)
{
    size_t bits_and_count = mask_bits_and_count(mask);
    lanes words = (lanes)shuffle(vld1q_u8(*next), llim_expand_shuffles[bits_and_count % 256]);
    *next += 2 * (bits_and_count / 256);
    return blend(mask, words, others);
}

ALWAYS_INLINE void compress_words(uint8_t **start, lane_mask mask, lanes words)
{
    size_t bits_and_count = mask_bits_and_count(mask);
    vst1q_u8(*start - 16, shuffle((uint8x16_t)words, llim_compress_shuffles[bits_and_count % 256]));
    *start -= 2 * (bits_and_count / 256);
}

ALWAYS_INLINE struct lanes32 gather(const uint32_t *table, lanes index)
{
    return split((uint32x4_t){table[index[0]], table[index[1]], table[index[2]], table[index[3]]},
                 (uint32x4_t){table[index[4]], table[index[5]], table[index[6]], table[index[7]]});
}

ALWAYS_INLINE uint32x4_t divide_four(uint16x8_t halves, uint32x4_t divisor)
{
    return vcvtq_u32_f32(vdivq_f32(vcvtq_f32_u32((uint32x4_t)halves), vcvtq_f32_u32(divisor)));
}

ALWAYS_INLINE struct lanes32 divide_approx(struct lanes32 value, lanes divisor)
{
    return split(divide_four(join_first(value.low, value.high), vmovl_u16(vget_low_u16(divisor))),
                 divide_four(join_second(value.low, value.high), vmovl_high_u16(divisor)));
}

#include "core/lanes/transpose.inc.h"

#endif
