/* The GCC and Clang extensions that the code relies on, and small integer helpers. */
#ifndef LLIM_CORE_COMPILER_H
#define LLIM_CORE_COMPILER_H

#include <assert.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/*
 * For bodies that are written once and specialised by constant arguments. With AddressSanitizer's
 * checks in every copy, the kernels would take minutes to compile.
 */
#ifdef __SANITIZE_ADDRESS__
#define ALWAYS_INLINE static inline
#define UNROLLED
#define UNROLLED_BY_4
#define UNROLLED_BY_8
#else
#define ALWAYS_INLINE static inline __attribute__((always_inline))
#define UNROLLED _Pragma("GCC unroll 32")
#define UNROLLED_BY_4 _Pragma("GCC unroll 4")
#define UNROLLED_BY_8 _Pragma("GCC unroll 8")
#endif

/* Unrolling is only advice, but Clang warns where it does not take it. */
#ifdef __clang__
#pragma clang diagnostic ignored "-Wpass-failed"
#endif

#define NEVER_INLINE static __attribute__((noinline))
#define LIKELY(condition) __builtin_expect(!!(condition), 1)
#define COLD __attribute__((cold)) /* so that its callers keep no registers free for it */
#define UNLIKELY(condition) __builtin_expect(!!(condition), 0)
#define PRINTF_LIKE(format_index) __attribute__((format(printf, format_index, (format_index) + 1)))

#define BIG_ENDIAN_HOST (__BYTE_ORDER__ == __ORDER_BIG_ENDIAN__)

#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))
#define MIN(a, b) ((a) < (b) ? (a) : (b))
#define MAX(a, b) ((a) > (b) ? (a) : (b))

/* The bits needed to write `value`, which is below 2^63; 0 for 0. */
static inline unsigned bit_width(uint64_t value)
{
    return 63 - (unsigned)__builtin_clzll(2 * value + 1);
}

/* 16 log2(value), by straight lines between the powers of two. `value` is not 0. */
static inline unsigned log2_sixteenths(uint32_t value)
{
    unsigned whole = bit_width(value >> 1);
    return 16 * whole + (unsigned)((uint64_t)value << 4 >> whole) - 16;
}

/* `value` is not 0. */
static inline unsigned leading_zeros(uint64_t value)
{
    return (unsigned)__builtin_clzll(value);
}

static inline size_t divide_up(size_t value, size_t divisor)
{
    return value / divisor + (value % divisor != 0);
}

static inline size_t round_up(size_t value, size_t multiple)
{
    return divide_up(value, multiple) * multiple;
}

#endif
