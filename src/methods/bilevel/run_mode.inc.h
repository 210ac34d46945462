/*
 * Code to be included by context's and glyph's kernels.
 *
 * Most of a page is blank, and a model would spend most of its time there on pixels that cost next
 * to nothing. So, as in JPEG-LS, where all the pixels around are of one colour the coder goes into
 * run mode. The run can go on only as far as the rows above stay uniform; one bit says whether it
 * does, and only an interrupted run has its length sent.
 */
#ifndef LLIM_METHODS_BILEVEL_RUN_MODE_INC_H
#define LLIM_METHODS_BILEVEL_RUN_MODE_INC_H

#include "entropy/binary.h"
#include "methods/bilevel/window.h"

/* How many bytes, up to `max_length`, match `fill` in the bits of `mask`. */
ALWAYS_INLINE size_t count_matching(const uint8_t *bytes, size_t max_length, uint8_t fill,
                                    uint8_t mask)
{
    size_t count = 0;
    uint64_t flags;
    while ((flags = flag_mismatches(bytes + count, fill, mask)) == 0 && count < max_length)
        count += BYTES_AT_ONCE;
    count += flags ? (size_t)__builtin_ctzll(flags) / FLAG_BITS : 0;
    return MIN(count, max_length);
}

/* How far the pixels around one must be of one colour for it to count as uniform. */
struct uniform_area {
    unsigned rows, left, right;
};

/* `recent` holds the row so far, the nearest pixel lowest. */
ALWAYS_INLINE bool is_uniform(uint64_t window, uint64_t recent, struct uniform_area area)
{
    const uint64_t columns =
        UINT64_MAX << 8 * (WINDOW_LEFT - area.left) & UINT64_MAX >> 8 * (WINDOW_RIGHT - area.right);
    const uint64_t above = EACH_BYTE((1U << area.rows) - 1) & columns, left = (1U << area.left) - 1;
    const unsigned shift = above & left ? area.rows : 0; /* to bits that the window leaves free */
    assert((above & left << shift) == 0);
    /* One comparison finds both none of the bits and all of them. */
    return ((window & above) | (recent & left) << shift) - 1 >= (above | left << shift) - 1;
}

ALWAYS_INLINE uint8_t left_pixels(uint64_t recent, struct uniform_area area)
{
    return (uint8_t)(recent & ((1U << area.left) - 1));
}

enum { NEVER_UNIFORM = UINT8_MAX };

/* The left_pixels that would make a column's pixel uniform. A loop over this can be vectorised. */
ALWAYS_INLINE uint8_t left_if_uniform(const uint8_t *column, struct uniform_area area)
{
    const uint8_t rows = (uint8_t)((1U << area.rows) - 1), *first = column - area.left;
    uint8_t any = 0, all = rows;
    UNROLLED
    for (size_t i = 0; i <= area.left + area.right; i++) {
        any |= first[i];
        all &= first[i];
    }
    return all == rows ? left_pixels(UINT64_MAX, area) : (any & rows) == 0 ? 0 : NEVER_UNIFORM;
}

/*
 * How many pixels from `x` on are uniform, if the row goes on in the same colour; 0 if the first is
 * not. *end, 0 at the start of a row,
 * remembers where they end, or a busy row under blank ones would take quadratic time.
 */
ALWAYS_INLINE size_t uniform_length(const struct row_history *history, size_t x, uint64_t window,
                                    uint64_t recent, struct uniform_area area, size_t *end)
{
    if (!is_uniform(window, recent, area))
        return 0;
    const uint8_t rows = (uint8_t)((1U << area.rows) - 1), fill = (uint8_t) - (recent & 1);
    if (x >= *end)
        *end =
            x + count_matching(history->columns + x + area.right, history->width - x, fill, rows);
    return *end - x;
}

struct run_model {
    /* By colour, whether the run can reach the row's end, and the width of its greatest length. */
    struct counter interrupted[2][2][NUMBER_BITS];
    struct number_model lengths[NUMBER_BITS]; /* by that width */
};

/* Returns how many of the next `max_length` pixels have `color`. If fewer, the next has not. */
ALWAYS_INLINE size_t code_run(struct binary_coder *coder, struct run_model *model,
                              const struct row_history *history, size_t x, size_t max_length,
                              bool color, bool decoding)
{
    size_t length = decoding ? 0 : count_matching(history->row + x, max_length, color, UINT8_MAX);
    size_t size = bit_width(max_length) - 1;
    if (code_counted(coder, &model->interrupted[color][x + max_length == history->width][size],
                     length < max_length, decoding)) {
        length = code_number(coder, &model->lengths[size], (uint32_t)length, decoding);
        length = MIN(length, max_length - 1);
    } else {
        length = max_length;
    }
    if (decoding) {
        memset(history->row + x, color, length);
        history->row[x + length] = length < max_length && !color;
    }
    return length;
}

#endif
