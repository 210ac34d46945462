/*
 * The operations of generic.inc.h that AVX2 and AVX-512 share.
 *
 * Code to be included by avx2.inc.h and avx512.inc.h alone. They first define `native`,
 * `native_float`, X86(name), gather_native and load_eights.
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

/* Even and odd lanes widen to 32 bits by masks and shifts, which spares the shuffle port. */
typedef uint32_t pairs __attribute__((vector_size(2 * LANES)));

ALWAYS_INLINE pairs join_even(lanes low, lanes high)
{
    return ((pairs)low & 0xffff) | (pairs)high << 16;
}

ALWAYS_INLINE pairs join_odd(lanes low, lanes high)
{
    return (pairs)low >> 16 | ((pairs)high & 0xffff0000);
}

/* Joining is a transposition of two by two, and so undoes itself. */
ALWAYS_INLINE struct lanes32 split(pairs even, pairs odd)
{
    return (struct lanes32){(lanes)join_even((lanes)even, (lanes)odd),
                            (lanes)join_odd((lanes)even, (lanes)odd)};
}

ALWAYS_INLINE struct lanes32 gather(const uint32_t *table, lanes index)
{
    return split((pairs)gather_native(table, (native)((pairs)index & 0xffff)),
                 (pairs)gather_native(table, (native)((pairs)index >> 16)));
}

/* The reciprocal need not wait for the value. The error is under 2 in any rounding mode. */
ALWAYS_INLINE pairs divide_pairs(pairs value, pairs divisor)
{
    native_float dividend = X86(cvtepi32_ps)((native)(value >> 16)) * 65536 +
                            X86(cvtepi32_ps)((native)(value & 0xffff));
    return (pairs)X86(cvttps_epi32)(dividend * (1 / X86(cvtepi32_ps)((native)divisor)));
}

ALWAYS_INLINE struct lanes32 divide_approx(struct lanes32 value, lanes divisor)
{
    return split(divide_pairs(join_even(value.low, value.high), (pairs)divisor & 0xffff),
                 divide_pairs(join_odd(value.low, value.high), (pairs)divisor >> 16));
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
