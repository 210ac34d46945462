/*
 * The operations of generic.inc.h that all x86 targets share.
 *
 * Code to be included by their headers alone. They first define `native`, `native_float`,
 * X86(name), load_eights, store_eights and repeat_eights.
 */
#ifndef LLIM_CORE_LANES_X86_INC_H
#define LLIM_CORE_LANES_X86_INC_H

#define LANE_OPERATION(name, intrinsic)                                                            \
    ALWAYS_INLINE lanes name(lanes a, lanes b)                                                     \
    {                                                                                              \
        return (lanes)X86(intrinsic)((native)a, (native)b);                                        \
    }

LANE_OPERATION(min_signed, min_epi16)
LANE_OPERATION(max_signed, max_epi16)
LANE_OPERATION(min_unsigned, min_epu16)
LANE_OPERATION(multiply_high, mulhi_epu16)
LANE_OPERATION(multiply_high_signed, mulhi_epi16)
LANE_OPERATION(multiply_rounded, mulhrs_epi16)
LANE_OPERATION(add_saturated, adds_epu16)
LANE_OPERATION(subtract_saturated, subs_epu16)
LANE_OPERATION(average, avg_epu16)

ALWAYS_INLINE lanes magnitude(lanes value)
{
    return (lanes)X86(abs_epi16)((native)value);
}

ALWAYS_INLINE lanes shuffle_bytes(__m128i table, lanes indexes)
{
    return (lanes)X86(shuffle_epi8)(repeat_eights(table), (native)indexes);
}

/* Half of a vector's lanes, widened to 32 bits. */
typedef uint32_t pairs __attribute__((vector_size(2 * LANES)));

/* The first four lanes of each eight, and the last four. */
ALWAYS_INLINE pairs join_first(lanes low, lanes high)
{
    return (pairs)X86(unpacklo_epi16)((native)low, (native)high);
}

ALWAYS_INLINE pairs join_second(lanes low, lanes high)
{
    return (pairs)X86(unpackhi_epi16)((native)low, (native)high);
}

/* These undo that; the second for values that fit a lane. */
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

/* For values that are below 2^31. */
ALWAYS_INLINE native_float to_float(pairs value)
{
    return X86(cvtepi32_ps)((native)value);
}

enum { FLOAT_MANTISSA_BITS = 23, FLOAT_BIAS = 127 };

/* The exponent of each lane as a float, above that many bits of its mantissa. This is exact. */
ALWAYS_INLINE lanes float_heads(lanes value, int mantissa_bits)
{
    const int dropped = FLOAT_MANTISSA_BITS - mantissa_bits;
    return narrow((pairs)to_float(join_first(value, splat(0))) >> dropped,
                  (pairs)to_float(join_second(value, splat(0))) >> dropped);
}

ALWAYS_INLINE lanes bit_widths_above(lanes value, lanes count)
{
    return subtract_saturated(float_heads(value, 0), count + (FLOAT_BIAS - 1));
}

ALWAYS_INLINE lanes quantise_large(lanes value, int octave_bits)
{
    return float_heads(value, octave_bits) - splat((FLOAT_BIAS + octave_bits - 1) << octave_bits);
}

ALWAYS_INLINE lanes quantise_log(lanes value, int octave_bits)
{
    return max_signed(quantise_large(value, octave_bits),
                      min_unsigned(value, splat(1 << octave_bits)));
}

/* The compiler would otherwise gather adjacent slots into a vector, which is slower. */
ALWAYS_INLINE void store_slot(uint32_t *slot, int value)
{
    *slot = (uint32_t)value;
    __asm__("" : "+m"(*slot));
}

ALWAYS_INLINE __m128i gather_four(const uint32_t *table, const uint16_t *indexes)
{
    return _mm_setr_epi32((int)table[indexes[0]], (int)table[indexes[1]], (int)table[indexes[2]],
                          (int)table[indexes[3]]);
}

/*
 * Halving the value, and then rounding it in any mode, moves it by no more than the divisor.
 * Rounding the quotient cannot take it past a whole number.
 */
ALWAYS_INLINE pairs divide_pairs(pairs value, pairs divisor)
{
    return (pairs)X86(cvttps_epi32)(to_float(value >> 1) / (to_float(divisor) * 0.5F));
}

ALWAYS_INLINE struct lanes32 divide_approx(struct lanes32 value, lanes divisor)
{
    return split(divide_pairs(join_first(value.low, value.high), join_first(divisor, splat(0))),
                 divide_pairs(join_second(value.low, value.high), join_second(divisor, splat(0))));
}

/* Transposes each 128-bit column of eight vectors, by three perfect shuffles. */
ALWAYS_INLINE void transpose_eights(lanes rows[8])
{
    UNROLLED
    for (size_t round = 0; round < 3; round++) {
        lanes mixed[8];
        UNROLLED
        for (size_t i = 0; i < 4; i++) {
            mixed[2 * i] = (lanes)join_first(rows[i], rows[i + 4]);
            mixed[2 * i + 1] = (lanes)join_second(rows[i], rows[i + 4]);
        }
        UNROLLED
        for (size_t i = 0; i < 8; i++)
            rows[i] = mixed[i];
    }
}

ALWAYS_INLINE void load_columns(lanes columns[COLUMNS_AT_ONCE], const uint8_t *rows, size_t stride)
{
    UNROLLED
    for (size_t y = 0; y < 8; y++)
        columns[y] = (lanes)load_eights(rows + y * stride, 8 * stride);
    transpose_eights(columns);
}

ALWAYS_INLINE void store_columns(uint8_t *rows, size_t stride, lanes columns[COLUMNS_AT_ONCE])
{
    transpose_eights(columns);
    UNROLLED
    for (size_t y = 0; y < 8; y++)
        store_eights(rows + y * stride, 8 * stride, (native)columns[y]);
}

#endif
