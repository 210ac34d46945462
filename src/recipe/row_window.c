#include "recipe/row_window.h"

#include <assert.h>

void llim_window_start(struct row_window *window, const llim_image *image, llim_sample_type type)
{
    *window = (struct row_window){.image = *image,
                                  .type = type,
                                  .stride = llim_typed_row_bytes(image, type),
                                  .keep_from = KEEP_NO_ROWS,
                                  .kept = window->kept};
    buffer_clear(&window->kept);
}

void llim_window_borrow(struct row_window *window, const void *rows, uint32_t count)
{
    assert(window->first_borrowed == window->end && count <= window->image.height - window->end);
    window->borrowed = rows;
    window->end += count;
}

llim_status llim_window_give_back(struct row_window *window)
{
    if (!window_can_keep_from(window, window->keep_from))
        return LLIM_ERROR_LIMIT;
    const uint32_t first = MIN(MAX(window->keep_from, window->first), window->end);
    const uint32_t first_new = MAX(first, window->first_borrowed);
    llim_buffer_remove(&window->kept, 0,
                       (MIN(first, window->first_borrowed) - window->first) * window->stride);
    if (first_new < window->end)
        llim_buffer_append(&window->kept, window_row(window, first_new),
                           (window->end - first_new) * window->stride);
    window->first = first;
    window->first_borrowed = window->end;
    window->borrowed = NULL;
    return buffer_status(&window->kept);
}
