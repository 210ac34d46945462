/*
 * The operations of generic.inc.h that all x86 targets share.
 *
 * Code to be included by their headers alone. They first define `native`, `native_float`, X86(name)
 * and load_eights, and later the functions that are declared here.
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

/* Half of a vector's lanes, widened to 32 bits. Which half, and in what order, is up to the target.
 */
typedef uint32_t pairs __attribute__((vector_size(2 * LANES)));

ALWAYS_INLINE pairs join_first(lanes low, lanes high);
ALWAYS_INLINE pairs join_second(lanes low, lanes high);

/* These undo that; the second for values that fit a lane. */
ALWAYS_INLINE struct lanes32 split(pairs first, pairs second);
ALWAYS_INLINE lanes narrow(pairs first, pairs second);

/* For values that are below 2^31. */
ALWAYS_INLINE native_float to_float(pairs value)
{
    return X86(cvtepi32_ps)((native)value);
}

/* A float's exponent and leading bits are such a code. Converting 16 bits is exact. */
ALWAYS_INLINE lanes quantise_log(lanes value, int octave_bits)
{
    enum { MANTISSA_BITS = 23, EXPONENT_BIAS = 127 };
    const int dropped = MANTISSA_BITS - octave_bits;
    const lanes code = narrow((pairs)to_float(join_first(value, splat(0))) >> dropped,
                              (pairs)to_float(join_second(value, splat(0))) >> dropped) -
                       splat((EXPONENT_BIAS + octave_bits - 1) << octave_bits);
    return max_signed(code, min_unsigned(value, splat(1 << octave_bits)));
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
ALWAYS_INLINE void transpose_eights(native rows[8])
{
    UNROLLED
    for (size_t round = 0; round < 3; round++) {
        native mixed[8];
        UNROLLED
        for (size_t i = 0; i < 4; i++) {
            mixed[2 * i] = X86(unpacklo_epi16)(rows[i], rows[i + 4]);
            mixed[2 * i + 1] = X86(unpackhi_epi16)(rows[i], rows[i + 4]);
        }
        UNROLLED
        for (size_t i = 0; i < 8; i++)
            rows[i] = mixed[i];
    }
}

ALWAYS_INLINE void transpose_square(uint16_t *restrict to, const uint16_t *restrict from)
{
    for (size_t x = 0; x < STEP_LANES; x += 8) {
        for (size_t y = 0; y < STEP_LANES; y += LANES) {
            native rows[8];
            UNROLLED
            for (size_t i = 0; i < 8; i++)
                rows[i] = load_eights(from + (y + i) * STEP_LANES + x, 8 * STEP_LANES);
            transpose_eights(rows);
            UNROLLED
            for (size_t i = 0; i < 8; i++)
                store_lanes(to + (x + i) * STEP_LANES + y, (lanes)rows[i]);
        }
    }
}

#endif
