/*
 * The operations of generic.inc.h, for AVX2.
 *
 * Code to be included by core/lanes.h alone.
 */
#ifndef LLIM_CORE_LANES_AVX2_INC_H
#define LLIM_CORE_LANES_AVX2_INC_H

#include "core/lanes/shuffles.h"

#include <immintrin.h>

typedef __m256i native;
typedef __m256 native_float;
typedef signed_lanes lane_mask;

#define X86(name) _mm256_##name

ALWAYS_INLINE native gather_native(const uint32_t *table, native index)
{
    return _mm256_i32gather_epi32((const int *)table, index, 4);
}

ALWAYS_INLINE native load_halves(const void *first, const void *second)
{
    return _mm256_inserti128_si256(_mm256_castsi128_si256(_mm_loadu_si128(first)),
                                   _mm_loadu_si128(second), 1);
}

/* Groups of eight lanes, `spacing` apart. */
ALWAYS_INLINE native load_eights(const uint16_t *from, size_t spacing)
{
    return load_halves(from, from + spacing);
}

#include "core/lanes/x86.inc.h"

ALWAYS_INLINE lanes shuffle_bytes(__m128i table, lanes indexes)
{
    return (lanes)_mm256_shuffle_epi8(_mm256_broadcastsi128_si256(table), (native)indexes);
}

/*
 * AVX2 cannot shift 16-bit lanes by their own counts, so this multiplies by 2^count from a table.
 * The low byte looks up count, and the high byte count - 8. A byte shuffle gives 0 for an index
 * with its top bit set: adding 0x70 sets it for a count of 16, and adding 0xf8, which is -8, for
 * counts below 8.
 */
ALWAYS_INLINE lanes shift_left_each(lanes value, lanes count)
{
    const __m128i powers = _mm_setr_epi8(1, 2, 4, 8, 16, 32, 64, -128, 0, 0, 0, 0, 0, 0, 0, 0);
    return value * shuffle_bytes(powers, count * 0x0101 + 0xf870);
}

/* Even and odd lanes are shifted apart, as 32-bit numbers; 0xaa picks the odd ones. */
ALWAYS_INLINE lanes shift_right_each(lanes value, lanes count)
{
    pairs even = ((pairs)value & 0xffff) >> ((pairs)count & 0xffff);
    pairs odd = (pairs)value >> ((pairs)count >> 16);
    return (lanes)_mm256_blend_epi16((native)even, (native)odd, 0xaa);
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
    return (lanes)_mm256_blendv_epi8((native)if_clear, (native)if_set, (native)mask);
}

ALWAYS_INLINE bool any_lane(lane_mask mask)
{
    return _mm256_movemask_epi8((native)mask) != 0;
}

/* Each byte's width comes from its nibbles; a high byte that is not 0 then gains 8. */
ALWAYS_INLINE lanes bit_widths(lanes value)
{
    const __m128i of_low = _mm_setr_epi8(0, 1, 2, 2, 3, 3, 3, 3, 4, 4, 4, 4, 4, 4, 4, 4);
    const __m128i of_high = _mm_setr_epi8(0, 5, 6, 6, 7, 7, 7, 7, 8, 8, 8, 8, 8, 8, 8, 8);
    lanes bytes = (lanes)_mm256_max_epu8((native)shuffle_bytes(of_low, value),
                                         (native)shuffle_bytes(of_high, value >> 4 & 0x0f0f));
    lanes high = bytes >> 8;
    return max_signed(bytes & 0xff, (lanes)_mm256_sign_epi16((native)(high + 8), (native)high));
}

/* A byte shift stays within 128-bit halves, so each half is first paired with the one before it. */
ALWAYS_INLINE void shift_lanes(lanes *to, const lanes *from, uint32_t *slot)
{
    native before = _mm256_set1_epi32((int)*slot);
    *slot = (uint32_t)_mm256_extract_epi32((native)from[PARTS - 1], 7);
    FOR_EACH_PART (part) {
        native earlier = _mm256_permute2x128_si256(before, (native)from[part], 0x21);
        to[part] = (lanes)_mm256_alignr_epi8((native)from[part], earlier, 14);
        before = (native)from[part];
    }
}

/* Bits 0 to 7 for the first half, and 16 to 23 for the second. */
ALWAYS_INLINE unsigned mask_bits(lane_mask mask)
{
    return (unsigned)_mm256_movemask_epi8(_mm256_packs_epi16((native)mask, _mm256_setzero_si256()));
}

ALWAYS_INLINE lanes expand_words(const uint8_t **next, lane_mask mask, lanes others)
{
    unsigned bits = mask_bits(mask), first = bits & 0xff;
    native words = load_halves(*next, *next + 2 * (size_t)__builtin_popcount(first));
    native shuffle = load_halves(llim_expand_shuffles[first], llim_expand_shuffles[bits >> 16]);
    *next += 2 * (size_t)__builtin_popcount(bits);
    return blend(mask, (lanes)_mm256_shuffle_epi8(words, shuffle), others);
}

ALWAYS_INLINE void compress_words(uint8_t **start, lane_mask mask, lanes words)
{
    unsigned bits = mask_bits(mask), second = bits >> 16;
    native shuffle =
        load_halves(llim_compress_shuffles[bits & 0xff], llim_compress_shuffles[second]);
    native packed = _mm256_shuffle_epi8((native)words, shuffle);
    _mm_storeu_si128((void *)(*start - 16), _mm256_extracti128_si256(packed, 1));
    _mm_storeu_si128((void *)(*start - 16 - 2 * (size_t)__builtin_popcount(second)),
                     _mm256_castsi256_si128(packed));
    *start -= 2 * (size_t)__builtin_popcount(bits);
}

#endif
