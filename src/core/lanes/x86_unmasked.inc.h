/*
 * The operations of generic.inc.h that SSE4.1 and AVX2 share. They have no mask registers, and
 * cannot shift 16-bit lanes by their own counts.
 *
 * Code to be included by sse4.inc.h and avx2.inc.h alone, after x86.inc.h and repeat_eights.
 */
#ifndef LLIM_CORE_LANES_X86_UNMASKED_INC_H
#define LLIM_CORE_LANES_X86_UNMASKED_INC_H

ALWAYS_INLINE lanes shuffle_bytes(__m128i table, lanes indexes)
{
    return (lanes)X86(shuffle_epi8)(repeat_eights(table), (native)indexes);
}

/* The first four lanes of each eight, and the last four. */
ALWAYS_INLINE pairs join_first(lanes low, lanes high)
{
    return (pairs)X86(unpacklo_epi16)((native)low, (native)high);
}

ALWAYS_INLINE pairs join_second(lanes low, lanes high)
{
    return (pairs)X86(unpackhi_epi16)((native)low, (native)high);
}

ALWAYS_INLINE struct lanes32 split(pairs first, pairs second)
{
    const native lows_then_highs =
        repeat_eights(_mm_setr_epi8(0, 1, 4, 5, 8, 9, 12, 13, 2, 3, 6, 7, 10, 11, 14, 15));
    const native a = X86(shuffle_epi8)((native)first, lows_then_highs),
                 b = X86(shuffle_epi8)((native)second, lows_then_highs);
    return (struct lanes32){(lanes)X86(unpacklo_epi64)(a, b), (lanes)X86(unpackhi_epi64)(a, b)};
}

ALWAYS_INLINE lanes narrow(pairs first, pairs second)
{
    return (lanes)X86(packus_epi32)((native)first, (native)second);
}

/* Each lane's low byte, in both its bytes. */
ALWAYS_INLINE lanes double_bytes(lanes value)
{
    const __m128i low_bytes = _mm_setr_epi8(0, 0, 2, 2, 4, 4, 6, 6, 8, 8, 10, 10, 12, 12, 14, 14);
    return (lanes)X86(shuffle_epi8)((native)value, repeat_eights(low_bytes));
}

/*
 * 2^count, or 0 for 16. The low byte looks up count, and the high byte count - 8. A byte shuffle
 * gives 0 for an index with its top bit set: adding 0x70 sets it for a count of 16, and adding
 * 0xf8, which is -8, for counts below 8.
 */
ALWAYS_INLINE lanes power_of_two(lanes count)
{
    const __m128i powers = _mm_setr_epi8(1, 2, 4, 8, 16, 32, 64, -128, 0, 0, 0, 0, 0, 0, 0, 0);
    return shuffle_bytes(powers, double_bytes(count) + 0xf870);
}

/* 2^(16 - count), or 0 for 0: the same table backwards, by count - 1 and count - 9. */
ALWAYS_INLINE lanes inverse_power_of_two(lanes count)
{
    const __m128i powers = _mm_setr_epi8(-128, 64, 32, 16, 8, 4, 2, 1, 0, 0, 0, 0, 0, 0, 0, 0);
    return shuffle_bytes(powers,
                         (lanes)X86(sub_epi8)((native)double_bytes(count), (native)splat(0x0109)));
}

ALWAYS_INLINE lanes shift_left_each(lanes value, lanes count)
{
    return value * power_of_two(count);
}

ALWAYS_INLINE lanes shift_right_some(lanes value, lanes count)
{
    return multiply_high(value, inverse_power_of_two(count));
}

ALWAYS_INLINE lanes shift_right_each(lanes value, lanes count)
{
    return shift_right_some(value, count) | (value & (lanes)(count == 0));
}

ALWAYS_INLINE lanes shift_out_left(lanes value, lanes count)
{
    return multiply_high(value, power_of_two(count));
}

ALWAYS_INLINE lanes shift_out_right(lanes value, lanes count)
{
    return value * inverse_power_of_two(count);
}

ALWAYS_INLINE lane_mask is_equal(lanes a, lanes b)
{
    return a == b;
}

ALWAYS_INLINE lane_mask is_less(lanes a, lanes b)
{
    return a < b;
}

ALWAYS_INLINE lane_mask is_less_signed(lanes a, lanes b)
{
    return (signed_lanes)a < (signed_lanes)b;
}

ALWAYS_INLINE lanes blend(lane_mask mask, lanes if_set, lanes if_clear)
{
    return (lanes)X86(blendv_epi8)((native)if_clear, (native)if_set, (native)mask);
}

ALWAYS_INLINE bool any_lane(lane_mask mask)
{
    return X86(movemask_epi8)((native)mask) != 0;
}

/* Each byte's width comes from its nibbles; a high byte that is not 0 then gains 8. */
ALWAYS_INLINE lanes bit_widths(lanes value)
{
    const __m128i of_low = _mm_setr_epi8(0, 1, 2, 2, 3, 3, 3, 3, 4, 4, 4, 4, 4, 4, 4, 4);
    const __m128i of_high = _mm_setr_epi8(0, 5, 6, 6, 7, 7, 7, 7, 8, 8, 8, 8, 8, 8, 8, 8);
    lanes bytes = (lanes)X86(max_epu8)((native)shuffle_bytes(of_low, value),
                                       (native)shuffle_bytes(of_high, value >> 4 & 0x0f0f));
    lanes high = bytes >> 8;
    return max_signed(bytes & 0xff, (lanes)X86(sign_epi16)((native)(high + 8), (native)high));
}

ALWAYS_INLINE unsigned slot_lane(uint32_t slot)
{
    return slot >> 16;
}

/* Loading the lanes back is cheaper than extracting them, which the compiler would do. */
ALWAYS_INLINE void store_through_memory(uint16_t *to, lanes value)
{
    store_lanes(to, value);
    __asm__("" : "+m"(*(uint16_t(*)[LANES])to));
}

ALWAYS_INLINE __m128i gather_four(const uint32_t *table, const uint16_t *indexes)
{
    return _mm_setr_epi32((int)table[indexes[0]], (int)table[indexes[1]], (int)table[indexes[2]],
                          (int)table[indexes[3]]);
}

#endif
