/*
 * The operations of generic.inc.h that SSE4.1 and AVX2 share. They have no mask registers, and
 * cannot shift 16-bit lanes by their own counts.
 *
 * Code to be included by sse4.inc.h and avx2.inc.h alone, after x86.inc.h and repeat_eights.
 */
#ifndef LLIM_CORE_LANES_X86_UNMASKED_INC_H
#define LLIM_CORE_LANES_X86_UNMASKED_INC_H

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

/* The lowest set bit, times a de Bruijn sequence, has four top bits that tell it from the others.
 */
ALWAYS_INLINE lanes trailing_zeros(lanes value)
{
    enum { DE_BRUIJN = 0x09af };
    const __m128i zeros = _mm_setr_epi8(0, 1, 2, 5, 3, 9, 6, 11, 15, 4, 8, 10, 14, 7, 13, 12);
    return shuffle_bytes(zeros, (value & -value) * DE_BRUIJN >> 12);
}

struct normaliser {
    lanes factor, top_bit;
};

/*
 * An odd lane is made a float with the even one under it, which is too small to round it up. Each
 * exponent goes to both bytes of its lane. Its low four bits, which are the top bit's place less 1,
 * look up the low byte of a power of two; with 8 added, they look up the high byte.
 */
ALWAYS_INLINE struct normaliser normaliser_of(lanes value)
{
    const __m128i high_bytes = _mm_setr_epi8(1, 1, 3, 3, 5, 5, 7, 7, 9, 9, 11, 11, 13, 13, 15, 15);
    const __m128i factors = _mm_setr_epi8(0, 0, 0, 0, 0, 0, -128, 64, 32, 16, 8, 4, 2, 1, 0, 0);
    const __m128i top_bits = _mm_setr_epi8(2, 4, 8, 16, 32, 64, -128, 0, 0, 0, 0, 0, 0, 0, 0, 1);
    const pairs even = (pairs)to_float((pairs)value & 0xffff), odd = (pairs)to_float((pairs)value);
    const native exponents = X86(blend_epi16)((native)(even >> 15), (native)(odd + odd), 0xaa);
    const lanes indexes = (lanes)X86(shuffle_epi8)(exponents, repeat_eights(high_bytes)) ^ 0x8880;
    return (struct normaliser){shuffle_bytes(factors, indexes), shuffle_bytes(top_bits, indexes)};
}

ALWAYS_INLINE lanes normalise(lanes value, struct normaliser normaliser)
{
    return value * normaliser.factor;
}

ALWAYS_INLINE unsigned slot_lane(uint32_t slot)
{
    return slot >> 16;
}

ALWAYS_INLINE struct lanes32 gather_stored(const uint32_t *table, const uint16_t *indexes);

/* Loading the lanes back is cheaper than extracting them, which the compiler would do. */
ALWAYS_INLINE struct lanes32 gather(const uint32_t *table, lanes index)
{
    uint16_t indexes[LANES];
    store_lanes(indexes, index);
    __asm__("" : "+m"(indexes));
    return gather_stored(table, indexes);
}

#endif
