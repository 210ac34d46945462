/*
 * The operations of generic.inc.h, for AVX-512.
 *
 * Code to be included by core/lanes.h alone.
 */
#ifndef LLIM_CORE_LANES_AVX512_INC_H
#define LLIM_CORE_LANES_AVX512_INC_H

#include <immintrin.h>

typedef __m512i native;
typedef __m512 native_float;
typedef __mmask32 lane_mask;

#define X86(name) _mm512_##name

/* Groups of eight lanes, `spacing` bytes apart. */
ALWAYS_INLINE native load_eights(const uint8_t *from, size_t spacing)
{
    native value = _mm512_castsi128_si512(_mm_loadu_si128((const void *)from));
    value =
        _mm512_mask_broadcast_i32x4(value, 0x00f0, _mm_loadu_si128((const void *)(from + spacing)));
    value = _mm512_mask_broadcast_i32x4(value, 0x0f00,
                                        _mm_loadu_si128((const void *)(from + 2 * spacing)));
    return _mm512_mask_broadcast_i32x4(value, 0xf000,
                                       _mm_loadu_si128((const void *)(from + 3 * spacing)));
}

ALWAYS_INLINE void store_eights(uint8_t *to, size_t spacing, native value)
{
    _mm_storeu_si128((void *)to, _mm512_castsi512_si128(value));
    _mm_storeu_si128((void *)(to + spacing), _mm512_extracti32x4_epi32(value, 1));
    _mm_storeu_si128((void *)(to + 2 * spacing), _mm512_extracti32x4_epi32(value, 2));
    _mm_storeu_si128((void *)(to + 3 * spacing), _mm512_extracti32x4_epi32(value, 3));
}

/* The same eight lanes in each group. */
ALWAYS_INLINE native repeat_eights(__m128i eight)
{
    return _mm512_broadcast_i32x4(eight);
}

#include "core/lanes/x86.inc.h"

LANE_OPERATION(shift_left_each, sllv_epi16)
LANE_OPERATION(shift_right_each, srlv_epi16)

ALWAYS_INLINE pairs gather_pairs(const uint32_t *table, pairs index)
{
/* Without optimisation GCC's intrinsic is a macro that converts its own mask. */
#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wsign-conversion"
    return (pairs)_mm512_i32gather_epi32((native)index, table, 4);
#pragma GCC diagnostic pop
}

ALWAYS_INLINE struct lanes32 gather(const uint32_t *table, lanes index)
{
    return split(gather_pairs(table, join_first(index, splat(0))),
                 gather_pairs(table, join_second(index, splat(0))));
}

/* The first four of each eight. */
ALWAYS_INLINE pairs gather_fours(const uint32_t *table, const uint16_t *indexes)
{
    const __m256i low = _mm256_setr_m128i(gather_four(table, indexes),
                                          gather_four(table, indexes + 8)),
                  high = _mm256_setr_m128i(gather_four(table, indexes + 16),
                                           gather_four(table, indexes + 24));
    return (pairs)_mm512_inserti64x4(_mm512_castsi256_si512(low), high, 1);
}

/* The gather instruction would wait for the work before it; plain loads can run ahead. */
ALWAYS_INLINE struct lanes32 gather_stored(const uint32_t *table, const uint16_t *indexes)
{
    return split(gather_fours(table, indexes), gather_fours(table, indexes + 4));
}

ALWAYS_INLINE lane_mask is_equal(lanes a, lanes b)
{
    return _mm512_cmpeq_epi16_mask((native)a, (native)b);
}

ALWAYS_INLINE lane_mask is_less(lanes a, lanes b)
{
    return _mm512_cmplt_epu16_mask((native)a, (native)b);
}

ALWAYS_INLINE lane_mask is_at_most(lanes a, lanes b)
{
    return _mm512_cmple_epu16_mask((native)a, (native)b);
}

ALWAYS_INLINE lane_mask is_less_signed(lanes a, lanes b)
{
    return _mm512_cmplt_epi16_mask((native)a, (native)b);
}

ALWAYS_INLINE lanes blend(lane_mask mask, lanes if_set, lanes if_clear)
{
    return (lanes)_mm512_mask_blend_epi16(mask, (native)if_clear, (native)if_set);
}

ALWAYS_INLINE bool any_lane(lane_mask mask)
{
    return mask != 0;
}

struct normaliser {
    lanes shift, top_bit;
};

/* Leading zeros are counted only in 32-bit lanes, so the odd and even lanes go apart. */
ALWAYS_INLINE struct normaliser normaliser_of(lanes value)
{
    const native even = _mm512_lzcnt_epi32((native)((pairs)value << 17)),
                 odd = _mm512_lzcnt_epi32((native)((pairs)value << 1));
    const lanes shift = (lanes)((pairs)even | (pairs)odd << 16);
    return (struct normaliser){shift, shift_right_each(splat(1 << 14), shift)};
}

ALWAYS_INLINE lanes normalise(lanes value, struct normaliser normaliser)
{
    return shift_left_each(value, normaliser.shift);
}

ALWAYS_INLINE lanes trailing_zeros(lanes value)
{
    return (lanes)_mm512_popcnt_epi16((native)(~value & (value - 1)));
}

ALWAYS_INLINE void shift_lanes(lanes *to, const lanes *from, uint32_t *slot)
{
    const lanes earlier = {31, 0,  1,  2,  3,  4,  5,  6,  7,  8,  9,  10, 11, 12, 13, 14,
                           15, 16, 17, 18, 19, 20, 21, 22, 23, 24, 25, 26, 27, 28, 29, 30};
    /* Lane i is bytes 2 i and 2 i + 1, and the slot's follow the last lane's. */
    const native bytes = (native)(earlier * 0x0202 + 0x0100), after_last = (native)(lanes){0x0202};
    *to = (lanes)_mm512_permutex2var_epi8((native)*from, (native)((lanes)bytes + (lanes)after_last),
                                          _mm512_set1_epi32((int)*slot));
    const native rotated = _mm512_permutexvar_epi8(bytes, (native)*from);
    store_slot(slot, _mm_cvtsi128_si32(_mm512_castsi512_si128(rotated)));
}

ALWAYS_INLINE unsigned slot_lane(uint32_t slot)
{
    return slot & 0xffff;
}

ALWAYS_INLINE bool is_all_zero(lanes value)
{
    return _mm512_test_epi16_mask((native)value, (native)value) == 0;
}

ALWAYS_INLINE lanes expand_words(const uint8_t **next, lane_mask mask, lanes others)
{
    native words = _mm512_loadu_si512(*next);
    *next += 2 * (size_t)__builtin_popcount(mask);
    return (lanes)_mm512_mask_expand_epi16((native)others, mask, words);
}

ALWAYS_INLINE void compress_words(uint8_t **start, lane_mask mask, lanes words)
{
    unsigned count = (unsigned)__builtin_popcount(mask);
    *start -= 2 * (size_t)count;
    /* Compressing straight to memory is slow on AMD's processors. */
    _mm512_mask_storeu_epi16(*start, _bzhi_u32(UINT32_MAX, count),
                             _mm512_maskz_compress_epi16(mask, (native)words));
}

#endif
