/* Places at which to sample an image, such that any first few of them cover it evenly. */
#ifndef LLIM_METHODS_YCBCR_SCATTER_H
#define LLIM_METHODS_YCBCR_SCATTER_H

#include "core/compiler.h"

struct spot {
    size_t x, y;
};

/* The steps are 2^32 over the plastic number, and over its square. */
static inline struct spot scattered_spot(size_t index, size_t width, size_t height)
{
    const uint32_t across = (uint32_t)(index + 1) * 0xc13fa9a9U,
                   down = (uint32_t)(index + 1) * 0x91e10da5U;
    return (struct spot){(size_t)((uint64_t)across * width >> 32),
                         (size_t)((uint64_t)down * height >> 32)};
}

#endif
