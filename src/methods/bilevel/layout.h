/* Where the recurring shapes of a page stand: what the glyph method sends before the pixels. */
#ifndef LLIM_METHODS_BILEVEL_LAYOUT_H
#define LLIM_METHODS_BILEVEL_LAYOUT_H

#include "core/plane.h"
#include "entropy/binary.h"

/* The format's limits, which bound a decoder's memory. */
enum {
    MAX_GLYPH_SIDE = 256,
    MAX_GLYPHS = 1 << 15,
    MAX_PLACEMENTS = 1 << 20,
    MAX_GLYPH_CELLS = 1 << 24, /* the area of all the glyphs' boxes */
    MAX_COVERAGE = 4           /* the area of all the placements, over that of the plane */
};

/* A kind of shape. Only its box is sent; its prototype is learnt from the page. */
struct glyph {
    int32_t width, height;
};

/* The box's top left corner, which is at most a side outside the plane. */
struct placement {
    int32_t x, y;
    uint32_t glyph;
    bool starts_line;
};

/* Glyphs are numbered in the order of their first placements. The arrays are scratch memory. */
struct layout {
    struct glyph *glyphs;
    struct placement *placements;
    size_t glyph_count, placement_count;
};

/* Bounds the work of painting them, whatever a file says. */
static inline uint64_t max_placed_area(const struct plane *plane)
{
    return MAX_COVERAGE * (uint64_t)plane_samples(plane);
}

/* For putting placements in order of row, and then of index, which is the key's low half. */
static inline uint64_t row_key(int32_t y, size_t index)
{
    return (uint64_t)(y + MAX_GLYPH_SIDE) << 32 | index;
}

void llim_sort_keys(uint64_t *keys, size_t count);

/* Finds the shapes that recur, and lists their placements in reading order. */
llim_status llim_layout_search(struct layout *layout, const struct plane *plane,
                               struct workspace *workspace);

/* Writes the layout, or reads and checks it. */
llim_status llim_layout_code(struct layout *layout, const struct plane *plane,
                             struct binary_coder *coder, struct workspace *workspace,
                             bool decoding);

#endif
