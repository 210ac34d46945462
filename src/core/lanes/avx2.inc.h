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

ALWAYS_INLINE native load_halves(const void *first, const void *second)
{
    return _mm256_inserti128_si256(_mm256_castsi128_si256(_mm_loadu_si128(first)),
                                   _mm_loadu_si128(second), 1);
}

/* Groups of eight lanes, `spacing` bytes apart. */
ALWAYS_INLINE native load_eights(const uint8_t *from, size_t spacing)
{
    return load_halves(from, from + spacing);
}

ALWAYS_INLINE void store_eights(uint8_t *to, size_t spacing, native value)
{
    _mm_storeu_si128((void *)to, _mm256_castsi256_si128(value));
    _mm_storeu_si128((void *)(to + spacing), _mm256_extracti128_si256(value, 1));
}

/* The same eight lanes in each group. */
ALWAYS_INLINE native repeat_eights(__m128i eight)
{
    return _mm256_broadcastsi128_si256(eight);
}

#include "core/lanes/x86.inc.h"
#include "core/lanes/x86_unmasked.inc.h"

/* The gather instruction is slow on Intel's processors with microcode for Downfall. */
ALWAYS_INLINE struct lanes32 gather_stored(const uint32_t *table, const uint16_t *indexes)
{
    return split(
        (pairs)_mm256_setr_m128i(gather_four(table, indexes), gather_four(table, indexes + 8)),
        (pairs)_mm256_setr_m128i(gather_four(table, indexes + 4),
                                 gather_four(table, indexes + 12)));
}

/* A byte shift stays within 128-bit halves, so each half is first paired with the one before it. */
ALWAYS_INLINE void shift_lanes(lanes *to, const lanes *from, uint32_t *slot)
{
    native before = _mm256_set1_epi32((int)*slot);
    store_slot(slot, _mm256_extract_epi32((native)from[PARTS - 1], 7));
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

ALWAYS_INLINE bool is_all_zero(lanes value)
{
    return _mm256_testz_si256((native)value, (native)value);
}

ALWAYS_INLINE lanes expand_words(const uint8_t **next, lane_mask mask, lanes others)
{
    unsigned bits = mask_bits(mask), first = bits & 0xff;
    native words = load_halves(*next, *next + 2 * (size_t)__builtin_popcount(first));
    native shuffle = load_halves(llim_expand_shuffles[first], llim_expand_shuffles[bits >> 16]);
    *next += 2 * (size_t)__builtin_popcount(bits);
    return (lanes)_mm256_shuffle_epi8(words, shuffle) | (others & ~(lanes)mask);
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
