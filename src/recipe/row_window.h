/* The rows of an image that a recipe can draw on: the latest strip, and some kept from before. */
#ifndef LLIM_RECIPE_ROW_WINDOW_H
#define LLIM_RECIPE_ROW_WINDOW_H

#include "core/buffer.h"

/* A turned or interlaced image is kept whole, so this limits those, and only those. */
enum { MAX_KEPT_ROW_BYTES = 1 << 30 };

#define KEEP_NO_ROWS UINT32_MAX

/* All zeros has no image. The rows from `first` up to `end` are at hand. */
struct row_window {
    llim_image image;
    llim_sample_type type;
    size_t stride;
    uint32_t first, first_borrowed, end;
    uint32_t keep_from; /* the rows from this one on outlast their strip */
    struct buffer kept;
    const uint8_t *borrowed;
};

void llim_window_start(struct row_window *window, const llim_image *image, llim_sample_type type);

/* The rows must last until llim_window_give_back, which fails past MAX_KEPT_ROW_BYTES. */
void llim_window_borrow(struct row_window *window, const void *rows, uint32_t count);
llim_status llim_window_give_back(struct row_window *window);

static inline bool window_can_keep_from(const struct row_window *window, uint32_t row)
{
    return row >= window->end ||
           (uint64_t)(window->end - MAX(row, window->first)) * window->stride <= MAX_KEPT_ROW_BYTES;
}

static inline const uint8_t *window_row(const struct row_window *window, uint32_t y)
{
    return y >= window->first_borrowed
               ? window->borrowed + (y - window->first_borrowed) * window->stride
               : window->kept.data + (y - window->first) * window->stride;
}

#endif
