/*
 * The pixels around the one being coded, in a form from which any template is a mask.
 *
 * Each column has a byte that holds its last eight rows, the nearest in the low bit. So one load
 * gives a window of eight columns by eight rows. Pixels outside the plane are 0.
 */
#ifndef LLIM_METHODS_BILEVEL_WINDOW_H
#define LLIM_METHODS_BILEVEL_WINDOW_H

#include "core/plane.h"
#include "entropy/binary.h"

enum { LINE_MARGIN = 64, WINDOW_LEFT = 4 };

#define EACH_BYTE(value) ((value)*UINT64_C(0x0101010101010101))

/* How many rows up a template reaches in each column, from four to the left to three to the right.
 */
#define TEMPLATE(a, b, c, d, e, f, g, h)                                                           \
    (REACH(a, 0) | REACH(b, 1) | REACH(c, 2) | REACH(d, 3) | REACH(e, 4) | REACH(f, 5) |           \
     REACH(g, 6) | REACH(h, 7))
#define REACH(rows, column) (((UINT64_C(1) << (rows)) - 1) << 8 * (column))

struct row_history {
    uint8_t *columns;
    uint8_t *row; /* the current one, a byte a pixel */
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
        llim_unpack_row(history->row, plane_row(plane, y), history->width);
}

ALWAYS_INLINE void end_row(const struct row_history *history, const struct plane *plane, size_t y,
                           bool decoding)
{
    if (decoding)
        llim_pack_row(plane_row(plane, y), history->row, history->width);
    push_row(history->columns, history->row, history->width);
}

/* How many bytes, up to `most`, match those of `fill` in the bits of `mask`. */
ALWAYS_INLINE size_t count_matching(const uint8_t *bytes, size_t most, uint64_t fill, uint64_t mask)
{
    size_t count = 0;
    uint64_t other;
    while ((other = (load_le64(bytes + count) ^ fill) & mask) == 0 && count < most)
        count += 8;
    count += other ? (size_t)__builtin_ctzll(other) / 8 : 0;
    return MIN(count, most);
}

/* ---- Blank stretches ---- */

/* How far the pixels around one must be of one colour for it to count as blank. */
struct blankness {
    unsigned rows, left, right;
};

/*
 * How many pixels from `x` on are blank, if the row goes on in the same colour; 0 if the first is
 * not. `recent` holds the row so far, the nearest pixel lowest. *end, 0 at the start of a row,
 * remembers where the stretch ends, or a busy row under blank ones would take quadratic time.
 */
ALWAYS_INLINE size_t blank_stretch(const struct row_history *history, size_t x, uint64_t window,
                                   uint64_t recent, struct blankness blank, size_t *end)
{
    const uint64_t rows = EACH_BYTE((1U << blank.rows) - 1), fill = -(recent & 1);
    const uint64_t columns =
        UINT64_MAX << 8 * (WINDOW_LEFT - blank.left) & UINT64_MAX >> 8 * (3 - blank.right);
    if ((((window ^ fill) & rows & columns) | ((recent ^ fill) & ((1U << blank.left) - 1))) != 0)
        return 0;
    if (x >= *end)
        *end =
            x + count_matching(history->columns + x + blank.right, history->width - x, fill, rows);
    return *end - x;
}

struct stretch_model {
    struct counter broken[2][2][NUMBER_BITS];
    struct number_model lengths[NUMBER_BITS];
};

/* Returns how many of the next `most` pixels keep `color`. If that is fewer, the next has the
 * other. */
ALWAYS_INLINE size_t code_stretch(struct binary_coder *coder, struct stretch_model *model,
                                  const struct row_history *history, size_t x, size_t most,
                                  bool color, bool decoding)
{
    size_t length =
        decoding ? 0 : count_matching(history->row + x, most, EACH_BYTE(color), UINT64_MAX);
    size_t size = bit_width(most) - 1;
    if (code_counted(coder, &model->broken[color][x + most == history->width][size], length < most,
                     decoding)) {
        length = code_number(coder, &model->lengths[size], (uint32_t)length, decoding);
        length = MIN(length, most - 1);
    } else {
        length = most;
    }
    if (decoding) {
        memset(history->row + x, color, length);
        history->row[x + length] = length < most && !color;
    }
    return length;
}

ALWAYS_INLINE size_t hash_window(uint64_t window, unsigned bits)
{
    return (size_t)(window * 0x9e3779b97f4a7c15 >> (64 - bits));
}

#endif
