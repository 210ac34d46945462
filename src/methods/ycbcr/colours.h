/* JFIF's conversion between YCbCr and RGB, rounded as libjpeg rounds it. */
#ifndef LLIM_METHODS_YCBCR_COLOURS_H
#define LLIM_METHODS_YCBCR_COLOURS_H

#include "methods/ycbcr/ycbcr.h"

enum { NEUTRAL_CHROMA = 128, FACTOR_BITS = 16, FACTOR_HALF = 1 << (FACTOR_BITS - 1) };

/* By component, or by colour. */
struct triple {
    int32_t of[COMPONENTS];
};

ALWAYS_INLINE uint8_t clip_byte(int32_t value)
{
    return (uint8_t)MIN(MAX(value, 0), UINT8_MAX);
}

ALWAYS_INLINE bool is_at_limit(uint8_t sample)
{
    return (uint8_t)(sample + 1) < 2;
}

ALWAYS_INLINE bool may_be_clipped(const uint8_t *pixel)
{
    return (MIN(MIN(pixel[RED], pixel[GREEN]), pixel[BLUE]) == 0) |
           (MAX(MAX(pixel[RED], pixel[GREEN]), pixel[BLUE]) == UINT8_MAX);
}

/* Not yet clipped. Fixed by the format. */
ALWAYS_INLINE struct triple to_rgb(int32_t luma, int32_t blue_chroma, int32_t red_chroma)
{
    const int32_t cb = blue_chroma - NEUTRAL_CHROMA, cr = red_chroma - NEUTRAL_CHROMA;
    return (struct triple){{luma + ((91881 * cr + FACTOR_HALF) >> FACTOR_BITS),
                            luma + ((-22554 * cb - 46802 * cr + FACTOR_HALF) >> FACTOR_BITS),
                            luma + ((116130 * cb + FACTOR_HALF) >> FACTOR_BITS)}};
}

/* It undoes to_rgb exactly, where nothing was clipped. All three results are bytes. */
ALWAYS_INLINE struct triple to_ycbcr(const uint8_t *pixel)
{
    enum { CHROMA_BIAS = (NEUTRAL_CHROMA << FACTOR_BITS) + FACTOR_HALF - 1 };
    const int32_t red = pixel[RED], green = pixel[GREEN], blue = pixel[BLUE];
    return (struct triple){
        {(19595 * red + 38470 * green + 7471 * blue + FACTOR_HALF) >> FACTOR_BITS,
         (-11058 * red - 21710 * green + 32768 * blue + CHROMA_BIAS) >> FACTOR_BITS,
         (32768 * red - 27439 * green - 5329 * blue + CHROMA_BIAS) >> FACTOR_BITS}};
}

#endif
