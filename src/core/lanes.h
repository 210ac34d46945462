/*
 * Vectors of 16-bit lanes, for *_kernels.c files. `lanes` takes C's operators, which wrap modulo
 * 65536. This file and lanes/generic.inc.h define and document the other operations; each target
 * gives the same results. They are mostly those that x86 and NEON do in one instruction.
 *
 * A format must not depend on the width of a machine's vectors. So formats are laid out in steps of
 * STEP_LANES values, and a step is PARTS vectors on any target.
 */
#ifndef LLIM_CORE_LANES_H
#define LLIM_CORE_LANES_H

#include "core/bytes.h"

#if defined(KERNEL_SCALAR)
#define LANES 1
#elif defined(__AVX512VBMI2__)
#define LANES 32
#elif defined(__AVX2__)
#define LANES 16
#else
#define LANES 8
#endif

/* A step fills the widest vector, AVX-512's. Fixed by the format. */
enum { STEP_LANES = 32, PARTS = STEP_LANES / LANES };

/* A fraction as a fixed-point factor: for multiply_rounded, and for multiply_high. */
#define Q15(numerator, denominator) (32768 * (numerator) / (denominator))
#define Q16(numerator, denominator) (65536 * (numerator) / (denominator))

/* What load_columns transposes: the words of 128 bits. */
enum { COLUMNS_AT_ONCE = 8 };

/* How far divide_approx may be from the true quotient. */
enum { DIVIDE_MAX_ERROR = 1 };

typedef uint16_t lanes __attribute__((vector_size(2 * LANES)));
typedef int16_t signed_lanes __attribute__((vector_size(2 * LANES)));

/* 32-bit numbers, as their halves. */
struct lanes32 {
    lanes low, high;
};

/* Unrolling lets the parts' work overlap. Plain C would gain little, and take long to compile. */
#if LANES > 1 && (defined(__SSE4_1__) || defined(__aarch64__) || defined(__wasm_simd128__))
#define PARTS_UNROLLED UNROLLED
#else
#define PARTS_UNROLLED
#endif

#define FOR_EACH_PART(part) PARTS_UNROLLED for (size_t part = 0; (part) < PARTS; (part)++)
#define FOR_EACH_PART_BACKWARD(part)                                                               \
    PARTS_UNROLLED for (size_t part = PARTS - 1; (part) < PARTS; (part)--)

/* The same value in every lane. */
ALWAYS_INLINE lanes splat(int value)
{
    return (lanes){0} + (uint16_t)value;
}

/* Neither this nor store_lanes needs alignment. */
ALWAYS_INLINE lanes load_lanes(const uint16_t *from)
{
    lanes value;
    memcpy(&value, from, sizeof value);
    return value;
}

ALWAYS_INLINE void store_lanes(uint16_t *to, lanes value)
{
    memcpy(to, &value, sizeof value);
}

ALWAYS_INLINE lanes shift_right_signed(lanes value, int count)
{
    return (lanes)((signed_lanes)value >> count);
}

#if LANES == 32
#include "core/lanes/avx512.inc.h"
#elif LANES == 16
#include "core/lanes/avx2.inc.h"
#elif LANES == 8 && defined(__SSE4_1__) && defined(__x86_64__)
#include "core/lanes/sse4.inc.h"
#elif LANES == 8 && defined(__aarch64__) && !BIG_ENDIAN_HOST
#include "core/lanes/neon.inc.h"
#elif LANES == 8 && defined(__wasm_simd128__)
#include "core/lanes/wasm.inc.h"
#else
#include "core/lanes/generic.inc.h"
#endif

#ifndef LLIM_CORE_LANES_X86_INC_H
/* Values below 2 << octave_bits are themselves, and each further octave has 1 << octave_bits codes.
 */
ALWAYS_INLINE lanes quantise_log(lanes value, int octave_bits)
{
    lanes dropped = bit_widths(value >> (octave_bits + 1));
    return (dropped << octave_bits) + shift_right_each(value, dropped);
}

/* The same, for values of at least 1 << octave_bits. */
ALWAYS_INLINE lanes quantise_large(lanes value, int octave_bits)
{
    return quantise_log(value, octave_bits);
}

ALWAYS_INLINE bool is_all_zero(lanes value)
{
    return !any_lane(is_less(splat(0), value));
}

/* The bits needed to write each lane, less its `count` lowest. */
ALWAYS_INLINE lanes bit_widths_above(lanes value, lanes count)
{
    return subtract_saturated(bit_widths(value), count);
}

/* For 0, any count up to 16. */
ALWAYS_INLINE lanes trailing_zeros(lanes value)
{
    return bit_widths(~value & (value - 1));
}

/* Stands for the shifts that take the top bits of some lanes to bit 14. */
struct normaliser {
    lanes shift;   /* in a form that is up to the target */
    lanes top_bit; /* of each of those lanes, alone */
};

/* For values from 2 to 32767. */
ALWAYS_INLINE struct normaliser normaliser_of(lanes value)
{
    const lanes top = bit_widths(value) - 1;
    return (struct normaliser){14 - top, shift_left_each(splat(1), top)};
}

ALWAYS_INLINE lanes normalise(lanes value, struct normaliser normaliser)
{
    return shift_left_each(value, normaliser.shift);
}

/* As gather, for indexes that are in memory. */
ALWAYS_INLINE struct lanes32 gather_stored(const uint32_t *table, const uint16_t *indexes)
{
    return gather(table, load_lanes(indexes));
}
#endif

#ifndef LLIM_CORE_LANES_X86_UNMASKED_INC_H
/* 2^count, or 0 for 16. */
ALWAYS_INLINE lanes power_of_two(lanes count)
{
    return shift_left_each(splat(1), count);
}

/* As shift_right_each, but for counts from 1 to 16. */
ALWAYS_INLINE lanes shift_right_some(lanes value, lanes count)
{
    return shift_right_each(value, count);
}

/* The bits that shift_left_each drops; for a count of 16, any value. */
ALWAYS_INLINE lanes shift_out_left(lanes value, lanes count)
{
    return shift_right_each(value, 16 - count);
}

/* Those that shift_right_each drops, at the top of the lane. */
ALWAYS_INLINE lanes shift_out_right(lanes value, lanes count)
{
    return shift_left_each(value, 16 - count);
}
#endif

/* Within ±limit. */
ALWAYS_INLINE lanes clamp_signed(lanes value, lanes limit)
{
    return max_signed(min_signed(value, limit), -limit);
}

#if LANES != 32
ALWAYS_INLINE lane_mask is_at_most(lanes a, lanes b)
{
    return is_equal(min_unsigned(a, b), a);
}
#endif

/* Whether each of a step's lanes in memory has that value. */
ALWAYS_INLINE bool step_is_uniform(const uint16_t *step, lanes value)
{
    lanes differences = splat(0);
    FOR_EACH_PART (part)
        differences |= load_lanes(step + part * LANES) ^ value;
    return is_all_zero(differences);
}

ALWAYS_INLINE lane_mask first_lane(void)
{
    return is_equal((lanes){1}, splat(1));
}

/* Stops the compiler from picking an array's elements out of registers, which is slower. */
ALWAYS_INLINE void keep_in_memory(void *array)
{
    __asm__ volatile("" : : "r"(array) : "memory");
}

/* 2^count - 1, for counts up to 16. */
ALWAYS_INLINE lanes low_mask(lanes count)
{
    return power_of_two(count) - 1;
}

#endif
