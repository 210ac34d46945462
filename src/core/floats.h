/*
 * Vectors of floats, for *_kernels.c files. Formats depend on every bit of these results, so use
 * only +, -, *, / and what is here, and never add across lanes. m4/llim_floats.m4 stops the
 * compiler from fusing or reordering them.
 */
#ifndef LLIM_CORE_FLOATS_H
#define LLIM_CORE_FLOATS_H

#include "core/compiler.h"

#include <float.h>

#if defined(__FAST_MATH__) || FLT_EVAL_METHOD == 1 || FLT_EVAL_METHOD == 2
#error "llim needs floats that are rounded to single precision at each step"
#endif

#if defined(KERNEL_SCALAR)
#define FLOATS 1
#define FROM_LAST 0
#elif defined(__AVX512F__)
#include <immintrin.h>
#define FLOATS 16
#define FROM_LAST 15, 16, 17, 18, 19, 20, 21, 22, 23, 24, 25, 26, 27, 28, 29, 30
#define X86_FLOATS(operation) _mm512_##operation##_ps
#elif defined(__AVX2__)
#include <immintrin.h>
#define FLOATS 8
#define FROM_LAST 7, 8, 9, 10, 11, 12, 13, 14
#define X86_FLOATS(operation) _mm256_##operation##_ps
#else
#define FLOATS 4
#define FROM_LAST 3, 4, 5, 6
#ifdef __SSE2__
#include <emmintrin.h>
#define X86_FLOATS(operation) _mm_##operation##_ps
#endif
#endif

typedef float floats __attribute__((vector_size(4 * FLOATS)));
typedef int32_t ints __attribute__((vector_size(4 * FLOATS)));
typedef uint32_t words __attribute__((vector_size(4 * FLOATS)));

ALWAYS_INLINE floats all(float value)
{
    return value - (floats){0};
}

/* `mask` is the result of a comparison. */
ALWAYS_INLINE floats blend(ints mask, floats if_set, floats if_clear)
{
    return (floats)((mask & (ints)if_set) | (~mask & (ints)if_clear));
}

ALWAYS_INLINE floats one_if(ints mask)
{
    return blend(mask, all(1), all(0));
}

/* Both give `limit` for a NaN. */
ALWAYS_INLINE floats at_least(floats value, floats limit)
{
#ifdef X86_FLOATS
    return X86_FLOATS(max)(value, limit);
#else
    return blend(value > limit, value, limit);
#endif
}

ALWAYS_INLINE floats at_most(floats value, floats limit)
{
#ifdef X86_FLOATS
    return X86_FLOATS(min)(value, limit);
#else
    return blend(value < limit, value, limit);
#endif
}

ALWAYS_INLINE floats within(floats value, float least, float most)
{
    return at_most(at_least(value, all(least)), all(most));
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

/* The last lane of `before`, then all but the last of `value`. */
ALWAYS_INLINE floats shift_in(floats before, floats value)
{
#ifdef __clang__
    return __builtin_shufflevector(before, value, FROM_LAST);
#else
    return __builtin_shuffle(before, value, (ints){FROM_LAST});
#endif
}

/* 2^value, for values kept within ±24, to about four digits and without steps. */
ALWAYS_INLINE floats power_of_two(floats value)
{
    value = within(value, -24, 24);
    ints exponent = to_ints(value + 127);
    floats part = value - to_floats(exponent - 127);
    return (1 + part * (0.6953125F + part * (0.2265625F + part * 0.078125F))) *
           (floats)(exponent << 23);
}

/* log2 of a positive value, by straight lines between the powers of two. */
ALWAYS_INLINE floats rough_log2(floats value)
{
    return to_floats((ints)value - (127 << 23)) * 0x1p-23F;
}

/* 1 / sqrt of a positive value, to within 4%: the exponent is halved and negated. */
ALWAYS_INLINE floats rough_inverse_root(floats value)
{
    return (floats)(0x5f376000 - ((ints)value >> 1));
}

#endif
