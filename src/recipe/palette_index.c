#include "recipe/palette_index.h"

#include "core/hash.h"

#include <stdlib.h>
#include <string.h>

static int compare_entries(const void *left, const void *right)
{
    const struct palette_entry *a = left, *b = right;
    if (a->color != b->color)
        return a->color < b->color ? -1 : 1;
    return a->index < b->index ? -1 : 1;
}

llim_status llim_palette_index_build(struct palette_index *palette,
                                     const struct pixel_layout *layout)
{
    buffer_clear(&palette->entries);
    if (layout->colors == 0)
        return LLIM_OK;
    struct palette_entry *entries = (struct palette_entry *)llim_buffer_extend(
        &palette->entries, layout->colors * sizeof *entries);
    if (!entries)
        return LLIM_ERROR_MEMORY;
    const uint16_t *sample = layout->palette;
    for (uint32_t i = 0; i < layout->colors; i++) {
        entries[i] = (struct palette_entry){0, i};
        for (unsigned plane = 0; plane < layout->color_planes; plane++)
            entries[i].color = entries[i].color << 16 | *sample++;
    }
    qsort(entries, layout->colors, sizeof *entries, compare_entries);
    memset(palette->cache, 0, sizeof palette->cache);
    return LLIM_OK;
}

/* A search, behind a cache: no palette can make that slow, as one could a hash table. */
uint32_t llim_palette_index_find(struct palette_index *palette, uint64_t color)
{
    const struct palette_entry *entries = (const struct palette_entry *)palette->entries.data;
    uint16_t *cached = &palette->cache[hash_to_bits(color, PALETTE_CACHE_BITS)];
    if (entries[*cached].color == color)
        return entries[*cached].index;
    size_t low = 0;
    for (size_t high = palette->entries.size / sizeof *entries - 1; low < high;) {
        const size_t middle = (low + high) / 2;
        if (entries[middle].color < color)
            low = middle + 1;
        else
            high = middle;
    }
    if (entries[low].color != color)
        return 0;
    *cached = (uint16_t)low;
    return entries[low].index;
}
