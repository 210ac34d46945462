/* Finds a colour's index in a source file's palette. */
#ifndef LLIM_RECIPE_PALETTE_INDEX_H
#define LLIM_RECIPE_PALETTE_INDEX_H

#include "core/buffer.h"
#include "recipe/layout.h"

/* A colour is its samples of 16 bits each, with that of the first plane highest. */
enum { MAX_COLOR_PLANES = 4, PALETTE_CACHE_BITS = 12 };

struct palette_entry {
    uint64_t color;
    uint32_t index;
};

/* All zeros is empty. */
struct palette_index {
    struct buffer entries;                   /* sorted by colour, then by index */
    uint16_t cache[1 << PALETTE_CACHE_BITS]; /* by a colour's hash: where among them it last was */
};

llim_status llim_palette_index_build(struct palette_index *palette,
                                     const struct pixel_layout *layout);

/* The first index that has the colour, or else 0. The palette is not empty. */
uint32_t llim_palette_index_find(struct palette_index *palette, uint64_t color);

#endif
