/* Turns an image's pixels into the raw bytes that a layout and a grid describe. */
#ifndef LLIM_RECIPE_RENDER_H
#define LLIM_RECIPE_RENDER_H

#include "recipe/palette_index.h"
#include "recipe/row_window.h"

/* All zeros has no layout. */
struct renderer {
    struct pixel_layout layout; /* without its palette pointer */
    unsigned pixel_bits;
    struct palette_index palette;
    struct buffer row, above; /* before they are filtered */
};

/* LLIM_ERROR_DAMAGED if the layout makes no sense; the renderer then has none. */
llim_status llim_renderer_set_layout(struct renderer *renderer, const struct pixel_layout *layout);

/* From `first` up to `end`. If there are none, `first` is KEEP_NO_ROWS and `end` is 0. */
struct row_range {
    uint32_t first, end;
};

/* The rows of the image that the grid's rows from `first` up to `end` lie in. */
struct row_range llim_grid_reach(const struct pixel_grid *grid, uint32_t first, uint32_t end,
                                 uint32_t image_height);

/* Of each row, with the byte that names PNG's filter. */
static inline size_t filtered_row_bytes(const struct pixel_layout *layout,
                                        const struct pixel_grid *grid)
{
    return (size_t)grid->row_bytes + (layout->filter == FILTER_PNG);
}

/*
 * Writes all the grid's rows, and may touch BUFFER_SLACK more. With FILTER_PNG, `filters` has a
 * byte for each, and the row above the first is zeros, unless the grid `continues` the last.
 * LLIM_ERROR_DAMAGED if the layout, the grid and the rows at hand do not fit one another.
 */
llim_status llim_render(struct renderer *renderer, const struct row_window *window,
                        const struct pixel_grid *grid, const uint8_t *filters, bool continues,
                        uint8_t *to);

void llim_renderer_free(struct renderer *renderer);

#endif
