/* Work on lines that have a byte for each pixel, several pixels at once. */
#ifndef LLIM_METHODS_BILEVEL_PIXEL_BYTES_H
#define LLIM_METHODS_BILEVEL_PIXEL_BYTES_H

#include "core/bytes.h"
#include "core/plane.h"

#define EACH_BYTE(value) ((value)*UINT64_C(0x0101010101010101))

enum { SLIDING_SLACK = 16 }; /* the bytes that load_sliding_words may read beyond its count */

#if !defined(__AVX2__) || defined(KERNEL_SCALAR)
enum { BYTES_AT_ONCE = 8, FLAG_BITS = 8 };

/* FLAG_BITS for each byte, the first lowest: not all 0 if it differs from `fill` under `mask`. */
ALWAYS_INLINE uint64_t flag_mismatches(const uint8_t *bytes, uint8_t fill, uint8_t mask)
{
    return (load_le64(bytes) ^ EACH_BYTE(fill)) & EACH_BYTE(mask);
}

/* Word i is load_le64(bytes + i). `count` is a multiple of 8. */
ALWAYS_INLINE void load_sliding_words(uint64_t *words, const uint8_t *bytes, size_t count)
{
    UNROLLED
    for (size_t i = 0; i < count; i++)
        words[i] = load_le64(bytes + i);
}

ALWAYS_INLINE void unpack_pixels(uint8_t *bytes, const uint8_t *bits, size_t width)
{
    llim_unpack_row(bytes, bits, width);
}

ALWAYS_INLINE void pack_pixels(uint8_t *bits, const uint8_t *bytes, size_t width)
{
    llim_pack_row(bits, bytes, width);
}
#else
#include <immintrin.h>

enum { BYTES_AT_ONCE = 32, FLAG_BITS = 1 };

#define ASCENDING_BYTES INT64_C(0x0706050403020100)

/* Each byte of word i is i. */
ALWAYS_INLINE __m256i word_numbers(void)
{
    return _mm256_setr_epi64x(0, EACH_BYTE(1), EACH_BYTE(2), EACH_BYTE(3));
}

ALWAYS_INLINE uint64_t flag_mismatches(const uint8_t *bytes, uint8_t fill, uint8_t mask)
{
    const __m256i masked = _mm256_loadu_si256((const void *)bytes) & _mm256_set1_epi8((char)mask);
    const __m256i equal = _mm256_cmpeq_epi8(masked, _mm256_set1_epi8((char)(fill & mask)));
    return ~(uint32_t)_mm256_movemask_epi8(equal);
}

ALWAYS_INLINE void load_sliding_words(uint64_t *words, const uint8_t *bytes, size_t count)
{
    const __m256i order = word_numbers() + _mm256_set1_epi64x(ASCENDING_BYTES);
    UNROLLED
    for (size_t i = 0; i < count; i += 8) {
        const __m128i near = _mm_loadu_si128((const void *)(bytes + i));
        const __m256i later = order + _mm256_set1_epi8(4);
#ifdef __AVX512BW__ /* a wide load of two narrower stores would have to wait for them */
        const __m512i both = _mm512_inserti64x4(_mm512_castsi256_si512(order), later, 1);
        _mm512_storeu_si512(words + i, _mm512_shuffle_epi8(_mm512_broadcast_i32x4(near), both));
#else
        const __m256i twice = _mm256_broadcastsi128_si256(near);
        _mm256_storeu_si256((void *)(words + i), _mm256_shuffle_epi8(twice, order));
        _mm256_storeu_si256((void *)(words + i + 4), _mm256_shuffle_epi8(twice, later));
#endif
    }
}

ALWAYS_INLINE void unpack_pixels(uint8_t *bytes, const uint8_t *bits, size_t width)
{
    const __m256i high_bit_first = _mm256_set1_epi64x(0x0102040810204080);
    size_t x = 0;
    for (; x + BYTES_AT_ONCE <= width; x += BYTES_AT_ONCE) {
        const __m256i spread =
            _mm256_shuffle_epi8(_mm256_set1_epi32((int)load_le32(bits + x / 8)), word_numbers());
        _mm256_storeu_si256((void *)(bytes + x),
                            _mm256_min_epu8(spread & high_bit_first, _mm256_set1_epi8(1)));
    }
    llim_unpack_row(bytes + x, bits + x / 8, width - x);
}

ALWAYS_INLINE void pack_pixels(uint8_t *bits, const uint8_t *bytes, size_t width)
{
    const __m256i reversal = _mm256_broadcastsi128_si256(
        _mm_setr_epi8(7, 6, 5, 4, 3, 2, 1, 0, 15, 14, 13, 12, 11, 10, 9, 8));
    size_t x = 0;
    for (; x + BYTES_AT_ONCE <= width; x += BYTES_AT_ONCE) {
        const __m256i reversed =
            _mm256_shuffle_epi8(_mm256_loadu_si256((const void *)(bytes + x)), reversal);
        store_le32(bits + x / 8, (uint32_t)_mm256_movemask_epi8(_mm256_slli_epi16(reversed, 7)));
    }
    llim_pack_row(bits + x / 8, bytes + x, width - x);
}
#endif

#endif
