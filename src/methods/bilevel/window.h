/*
 * The pixels around the one being coded, in a form from which any template is a mask.
 *
 * Each column has a byte that holds its last eight rows, the nearest in the low bit. So one load
 * gives a window of eight columns by eight rows. Pixels outside the plane are 0.
 */
#ifndef LLIM_METHODS_BILEVEL_WINDOW_H
#define LLIM_METHODS_BILEVEL_WINDOW_H

#include "methods/bilevel/pixel_bytes.h"

enum {
    WINDOW_LEFT = 4, /* the columns of a window on each side of its pixel */
    WINDOW_RIGHT = 3,
    LINE_MARGIN = 128 /* more than any read reaches past an end; it keeps lines aligned */
};

/* A window's mask, given how many rows up it reaches in each column, from the left. */
#define TEMPLATE(a, b, c, d, e, f, g, h)                                                           \
    (REACH(a, 0) | REACH(b, 1) | REACH(c, 2) | REACH(d, 3) | REACH(e, 4) | REACH(f, 5) |           \
     REACH(g, 6) | REACH(h, 7))
#define REACH(rows, column) (((UINT64_C(1) << (rows)) - 1) << 8 * (column))

struct row_history {
    uint8_t *columns; /* the rows above, a byte a column */
    uint8_t *row;     /* the current one, a byte a pixel */
    size_t width;
};

/* A cleared line of bytes, with LINE_MARGIN more on each side; NULL if there is no memory. */
static inline uint8_t *new_line(size_t width, struct workspace *workspace)
{
    uint8_t *line = llim_scratch_cleared(workspace, width + 2 * (size_t)LINE_MARGIN, 1);
    return line ? line + LINE_MARGIN : NULL;
}

static inline llim_status start_history(struct row_history *history, size_t width,
                                        struct workspace *workspace)
{
    *history = (struct row_history){.width = width};
    history->columns = new_line(width, workspace);
    history->row = new_line(width, workspace);
    return history->columns && history->row ? LLIM_OK : LLIM_ERROR_MEMORY;
}

ALWAYS_INLINE uint64_t window_at(const uint8_t *columns, size_t x)
{
    return load_le64(columns + x - WINDOW_LEFT);
}

ALWAYS_INLINE void push_row(uint8_t *restrict columns, const uint8_t *restrict row, size_t width)
{
    for (size_t x = 0; x < width; x++)
        columns[x] = (uint8_t)(2 * columns[x] + row[x]);
}

ALWAYS_INLINE void begin_row(const struct row_history *history, const struct plane *plane, size_t y,
                             bool decoding)
{
    if (!decoding)
        unpack_pixels(history->row, plane_row(plane, y), history->width);
}

ALWAYS_INLINE void end_row(const struct row_history *history, const struct plane *plane, size_t y,
                           bool decoding)
{
    if (decoding)
        pack_pixels(plane_row(plane, y), history->row, history->width);
    push_row(history->columns, history->row, history->width);
}

#endif
