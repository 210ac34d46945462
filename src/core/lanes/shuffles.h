/* Byte shuffles that spread or pack the lanes that a mask picks from eight, by that mask. */
#ifndef LLIM_CORE_LANES_SHUFFLES_H
#define LLIM_CORE_LANES_SHUFFLES_H

#include <stdint.h>

/* For little-endian machines. The first words go to the picked lanes; the others are undefined. */
extern const uint16_t llim_expand_shuffles[256][8];

/* The picked lanes go to the last words. */
extern const uint16_t llim_compress_shuffles[256][8];

#endif
