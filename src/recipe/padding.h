/*
 * Many writers put each tile into the same buffer, so that the part of one that lies outside the
 * image has whatever the tile before it left there.
 */
#ifndef LLIM_RECIPE_PADDING_H
#define LLIM_RECIPE_PADDING_H

#include "core/bytes.h"
#include "recipe/layout.h"

enum { MAX_REMEMBERED_BYTES = 16 << 20 };

/* These are written in files. */
enum leftover {
    LEFTOVER_PIXELS, /* the tile's bytes before its filter */
    LEFTOVER_RAW,    /* after it, as the writer filtered them in place */
    LEFTOVERS
};

/* The padding is all of a grid but for the start of its first rows. */
struct padding {
    enum leftover leftover;
    uint32_t inside_rows, inside_bytes;
};

/* Whether the grid is upright, and passes the image's right or lower edge. */
static inline bool overhangs(const struct pixel_grid *grid, const llim_image *image)
{
    return grid->column_dx == 1 && grid->column_dy == 0 && grid->row_dx == 0 && grid->row_dy == 1 &&
           (grid->x + grid->columns > image->width || grid->y + grid->rows > image->height);
}

/* Whether the layout has no filter, or one that can be undone here. */
bool llim_can_pad(const struct pixel_layout *layout);

/* `rows` are the grid's raw bytes. `before` has as many of the tile before, at the same places. */
void llim_pad(uint8_t *rows, const uint8_t *before, const struct pixel_layout *layout,
              const struct pixel_grid *grid, struct padding padding);

#endif
