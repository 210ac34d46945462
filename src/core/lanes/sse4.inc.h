/*
 * The operations of generic.inc.h, for SSE4.1.
 *
 * Code to be included by core/lanes.h alone.
 */
#ifndef LLIM_CORE_LANES_SSE4_INC_H
#define LLIM_CORE_LANES_SSE4_INC_H

#include "core/lanes/shuffles.h"

#include <smmintrin.h>

typedef __m128i native;
typedef __m128 native_float;
typedef signed_lanes lane_mask;

#define X86(name) _mm_##name

ALWAYS_INLINE native load_eights(const uint8_t *from, size_t spacing)
{
    (void)spacing;
    return _mm_loadu_si128((const void *)from);
}

ALWAYS_INLINE void store_eights(uint8_t *to, size_t spacing, native value)
{
    (void)spacing;
    _mm_storeu_si128((void *)to, value);
}

ALWAYS_INLINE native repeat_eights(__m128i eight)
{
    return eight;
}

#include "core/lanes/x86.inc.h"
#include "core/lanes/x86_unmasked.inc.h"

ALWAYS_INLINE struct lanes32 gather_stored(const uint32_t *table, const uint16_t *indexes)
{
    return split((pairs)gather_four(table, indexes), (pairs)gather_four(table, indexes + 4));
}

ALWAYS_INLINE void shift_lanes(lanes *to, const lanes *from, uint32_t *slot)
{
    native before = _mm_set1_epi32((int)*slot);
    store_slot(slot, _mm_extract_epi32((native)from[PARTS - 1], 3));
    UNROLLED
    for (size_t part = 0; part < PARTS; part++) {
        to[part] = (lanes)_mm_alignr_epi8((native)from[part], before, 14);
        before = (native)from[part];
    }
}

ALWAYS_INLINE unsigned mask_bits(lane_mask mask)
{
    return (unsigned)_mm_movemask_epi8(_mm_packs_epi16((native)mask, _mm_setzero_si128()));
}

ALWAYS_INLINE bool is_all_zero(lanes value)
{
    return _mm_testz_si128((native)value, (native)value);
}

ALWAYS_INLINE lanes expand_words(const uint8_t **next, lane_mask mask, lanes others)
{
    unsigned bits = mask_bits(mask);
    lanes words =
        shuffle_bytes(_mm_loadu_si128((const void *)*next), load_lanes(llim_expand_shuffles[bits]));
    *next += 2 * (size_t)__builtin_popcount(bits);
    return words | (others & ~(lanes)mask);
}

ALWAYS_INLINE void compress_words(uint8_t **start, lane_mask mask, lanes words)
{
    unsigned bits = mask_bits(mask);
    _mm_storeu_si128(
        (void *)(*start - 16),
        (native)shuffle_bytes((native)words, load_lanes(llim_compress_shuffles[bits])));
    *start -= 2 * (size_t)__builtin_popcount(bits);
}

#endif
