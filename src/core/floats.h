/*
 * Vectors of floats, for *_kernels.c files. Formats depend on every bit of these results, so use
 * only +, -, *, / and what is here, and never add across lanes. m4/llim_floats.m4 stops the
 * compiler from fusing or reordering them.
 */
#ifndef LLIM_CORE_FLOATS_H
#define LLIM_CORE_FLOATS_H

#include "core/compiler.h"

#include <float.h>
#include <string.h>

#if defined(__FAST_MATH__) || FLT_EVAL_METHOD == 1 || FLT_EVAL_METHOD == 2
#error "llim needs floats that are rounded to single precision at each step"
#endif

/* A kernel that has work for only eight lanes defines AT_MOST_8_FLOATS first. */
#if defined(KERNEL_SCALAR)
#define FLOATS 1
#define SHIFT_IN_INDEXES 0
#elif defined(__AVX512F__) && !defined(AT_MOST_8_FLOATS)
#include <immintrin.h>
#define FLOATS 16
#define SHIFT_IN_INDEXES 15, 16, 17, 18, 19, 20, 21, 22, 23, 24, 25, 26, 27, 28, 29, 30
#define X86_FLOATS(operation) _mm512_##operation##_ps
#elif defined(__AVX2__)
#include <immintrin.h>
#define FLOATS 8
#define SHIFT_IN_INDEXES 7, 8, 9, 10, 11, 12, 13, 14
#define X86_FLOATS(operation) _mm256_##operation##_ps
#else
#define FLOATS 4
#define SHIFT_IN_INDEXES 3, 4, 5, 6
#ifdef __SSE2__
#include <emmintrin.h>
#define X86_FLOATS(operation) _mm_##operation##_ps
#endif
#endif

typedef float floats __attribute__((vector_size(4 * FLOATS)));
typedef int32_t ints __attribute__((vector_size(4 * FLOATS)));
typedef uint32_t uints __attribute__((vector_size(4 * FLOATS)));

/* Subtracting 0 keeps the sign of -0, which adding would not. */
ALWAYS_INLINE floats splat(float value)
{
    return value - (floats){0};
}

/* `mask` is the result of a comparison. */
ALWAYS_INLINE ints blend_ints(ints mask, ints if_set, ints if_clear)
{
    return (mask & if_set) | (~mask & if_clear);
}

ALWAYS_INLINE floats blend(ints mask, floats if_set, floats if_clear)
{
    return (floats)blend_ints(mask, (ints)if_set, (ints)if_clear);
}

ALWAYS_INLINE ints min_ints(ints value, int32_t limit)
{
    return blend_ints(value < limit, value, (ints){0} + limit);
}

ALWAYS_INLINE floats one_if(ints mask)
{
    return blend(mask, splat(1), splat(0));
}

/* Both give `limit` for a NaN. */
ALWAYS_INLINE floats max_floats(floats value, floats limit)
{
#ifdef X86_FLOATS
    return X86_FLOATS(max)(value, limit);
#else
    return blend(value > limit, value, limit);
#endif
}

ALWAYS_INLINE floats min_floats(floats value, floats limit)
{
#ifdef X86_FLOATS
    return X86_FLOATS(min)(value, limit);
#else
    return blend(value < limit, value, limit);
#endif
}

ALWAYS_INLINE floats clamp(floats value, float min, float max)
{
    return min_floats(max_floats(value, splat(min)), splat(max));
}

ALWAYS_INLINE floats magnitude(floats value)
{
    return (floats)((ints)value & INT32_MAX);
}

/* Toward zero. The value must fit. */
ALWAYS_INLINE ints to_ints(floats value)
{
    return __builtin_convertvector(value, ints);
}

ALWAYS_INLINE floats to_floats(ints value)
{
    return __builtin_convertvector(value, floats);
}

/* Picks lanes from `a` followed by `b`. `mask_type` is a vector of as many integers. */
#ifdef __clang__
#define SHUFFLE(mask_type, a, b, ...) __builtin_shufflevector(a, b, __VA_ARGS__)
#else
#define SHUFFLE(mask_type, a, b, ...) __builtin_shuffle(a, b, (mask_type){__VA_ARGS__})
#endif

/* The last lane of `before`, then all but the last of `value`. */
ALWAYS_INLINE floats shift_in(floats before, floats value)
{
    return SHUFFLE(ints, before, value, SHIFT_IN_INDEXES);
}

ALWAYS_INLINE ints shift_in_ints(ints before, ints value)
{
    return SHUFFLE(ints, before, value, SHIFT_IN_INDEXES);
}

/* The floats that move together in a transposition: 128 bits, within which shuffles are cheap. */
enum { GROUP_FLOATS = FLOATS == 1 ? 1 : 4 };

/* In each group, takes lanes from `a` and `b` in turn: from their first halves, or their second. */
ALWAYS_INLINE floats interleave_floats(floats a, floats b, bool second)
{
#if defined(X86_FLOATS)
    return second ? X86_FLOATS(unpackhi)(a, b) : X86_FLOATS(unpacklo)(a, b);
#elif FLOATS == 4
    return second ? SHUFFLE(ints, a, b, 2, 6, 3, 7) : SHUFFLE(ints, a, b, 0, 4, 1, 5);
#else
    return second ? b : a;
#endif
}

/* Transposes GROUP_FLOATS rows of one vector each, by perfect shuffles. Strides count floats. */
ALWAYS_INLINE void transpose_floats(float *to, size_t to_stride, const float *from,
                                    size_t from_stride)
{
    floats rows[GROUP_FLOATS], mixed[GROUP_FLOATS];
    UNROLLED
    for (size_t i = 0; i < GROUP_FLOATS; i++)
        rows[i] = *(const floats *)(from + i * from_stride);
    UNROLLED
    for (size_t round = 1; round < GROUP_FLOATS; round *= 2) {
        UNROLLED
        for (size_t i = 0; i < GROUP_FLOATS; i++)
            mixed[i] = interleave_floats(rows[i / 2], rows[i / 2 + GROUP_FLOATS / 2], i % 2);
        UNROLLED
        for (size_t i = 0; i < GROUP_FLOATS; i++)
            rows[i] = mixed[i];
    }
    UNROLLED
    for (size_t i = 0; i < FLOATS; i++) {
        const floats row = rows[i % GROUP_FLOATS];
        memcpy(to + i * to_stride, (const float *)&row + (i - i % GROUP_FLOATS),
               GROUP_FLOATS * sizeof(float));
    }
}

/* Of IEEE 754 binary32. */
enum { MANTISSA_BITS = 23, EXPONENT_BIAS = 127 };

/* A float has 24 significant bits, so powers beyond ±24 vanish beside 1, or swamp it. */
enum { EXP2_LIMIT = MANTISSA_BITS + 1 };

/*
 * 2^value, for values kept within ±EXP2_LIMIT, to about four digits. A cubic gives 2^fraction; its
 * coefficients add up to 1, so it meets the next power of two without a jump.
 */
ALWAYS_INLINE floats exp2_approx(floats value)
{
    value = clamp(value, -EXP2_LIMIT, EXP2_LIMIT);
    ints exponent = to_ints(value + EXPONENT_BIAS);
    floats fraction = value - to_floats(exponent - EXPONENT_BIAS);
    return (1 + fraction * (89 / 128.0F + fraction * (29 / 128.0F + fraction * (10 / 128.0F)))) *
           (floats)(exponent << MANTISSA_BITS);
}

/* log2 of a positive value, by straight lines between the powers of two. */
ALWAYS_INLINE floats log2_approx(floats value)
{
    return to_floats((ints)value - (EXPONENT_BIAS << MANTISSA_BITS)) *
           (1.0F / (1 << MANTISSA_BITS));
}

/*
 * Halving and negating a float's exponent takes its bits to 0x5f400000 - bits / 2, where that
 * number is 3/2 of EXPONENT_BIAS << MANTISSA_BITS. The result is never too low, so a slightly
 * smaller number centres the error.
 */
enum { RSQRT_MAGIC = 0x5f376000 };

/* 1 / sqrt of a positive value, to within 4%. */
ALWAYS_INLINE floats rsqrt_approx(floats value)
{
    return (floats)(RSQRT_MAGIC - ((ints)value >> 1));
}

#endif
