/*
 * Byte shuffles that do for eight lanes what AVX-512's expand and compress do, indexed by the mask.
 */
#ifndef LLIM_CORE_LANES_SHUFFLES_H
#define LLIM_CORE_LANES_SHUFFLES_H

#include <stdint.h>

/* For little-endian machines. The first words go to the picked lanes; the others get 0. */
extern const uint16_t llim_expand_shuffles[256][8];

/* The picked lanes go to the last words. */
extern const uint16_t llim_compress_shuffles[256][8];

#endif
