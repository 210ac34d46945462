/* The screen method's rows and runs. One function serves both directions. */
#include "methods/screen/screen_model.inc.h"

#include <assert.h>

/*
 * The samples beside a row. Four on each side stand for the neighbours beyond the edges. Four more
 * on the right let a scan by fours overshoot.
 */
enum { LEFT_MARGIN = 4, RIGHT_MARGIN = 8 };

/*
 * Tuned, and fixed by the format. A hash table has an entry for every two to four samples, within
 * these bounds, so that an icon does not pay for clearing a large one.
 */
enum { MIN_HASH_BITS = 10, MAX_HASH_BITS = 16, HASH_LOAD_BITS = 2 };

_Static_assert(LLIM_MAX_WIDTH < (1 << NUMBER_BITS) - 1, "any run can be coded as a number");

enum { STRETCH = 32 }; /* samples that are compared at once in a long run */

ALWAYS_INLINE bool stretch_is(const uint8_t *row, ptrdiff_t x, unsigned value)
{
    uint64_t others = 0;
    for (ptrdiff_t i = 0; i < STRETCH; i += 4)
        others |= load_four(row, x + i) ^ splat_four(value);
    return others == 0;
}

/* How many samples from `x` on, up to `max_length`, equal `value`. */
ALWAYS_INLINE ptrdiff_t count_equal(const uint8_t *row, ptrdiff_t x, ptrdiff_t max_length,
                                    unsigned value)
{
    ptrdiff_t count = 0;
    while (count + STRETCH <= max_length && stretch_is(row, x + count, value))
        count += STRETCH;
    uint64_t other;
    while ((other = load_four(row, x + count) ^ splat_four(value)) == 0 && count < max_length)
        count += 4;
    count += other ? __builtin_ctzll(other) / 16 : 0;
    return MIN(count, max_length);
}

/*
 * Returns how many of the next `max_length` samples equal `value`, or more than that if the code is
 * bad. A decoder may write up to three samples past the run.
 */
ALWAYS_INLINE ptrdiff_t code_run(struct screen *screen, ptrdiff_t x, ptrdiff_t max_length,
                                 unsigned value, bool decoding)
{
    ptrdiff_t length = decoding ? 0 : count_equal(screen->row, x, max_length, value);
    size_t size = bit_width((uint64_t)max_length) - 1;
    size_t context = (size_t)((x + max_length == screen->width) |
                              (sample_at(screen->above_2, x + 1) == value) << 1);
    if (code_counted(&screen->coder, &screen->model->whole_run[size][context], length == max_length,
                     decoding))
        length = max_length;
    else
        length = (ptrdiff_t)code_number(&screen->coder, &screen->model->run[size], (uint32_t)length,
                                        decoding);
    for (ptrdiff_t i = 0; decoding && i < MIN(length, max_length); i += 4)
        store_le64(screen->row + 2 * (x + i), splat_four(value));
    return length;
}

/* False if the code is bad. */
ALWAYS_INLINE bool code_row(struct screen *screen, bool decoding)
{
    const ptrdiff_t width = screen->width;
    uint64_t left_four = load_four(screen->row, -LEFT_MARGIN);
    ptrdiff_t flat_end = 0; /* kept, or a busy row under a flat one would take quadratic time */
    for (ptrdiff_t x = 0; x < width; x++) {
        unsigned west = (unsigned)(left_four >> 48);
        int excluded = -1;
        if (load_four(screen->above, x - 1) == splat_four(west) &&
            (uint16_t)(left_four >> 32) == west) {
            /* The run may reach as far as NE stays the same. */
            if (x >= flat_end)
                flat_end = x + count_equal(screen->above, x + 1, width - x, west);
            ptrdiff_t max_length = flat_end - x;
            ptrdiff_t length = code_run(screen, x, max_length, west, decoding);
            if (UNLIKELY(length > max_length))
                return false;
            excluded = length < max_length ? (int)west : -1;
            left_four = splat_four(west);
            x += length;
            if (x == width)
                break;
        }
        left_four =
            left_four >> 16 | (uint64_t)code_sample(screen, x, left_four, excluded, decoding) << 48;
    }
    return true;
}

ALWAYS_INLINE void copy_samples(uint8_t *restrict row, void *restrict samples, size_t width,
                                bool wide, bool decoding)
{
    for (size_t x = 0; x < width; x++) {
        uint16_t sample;
        if (decoding) {
            memcpy(&sample, row + 2 * x, 2);
            set_sample(samples, x, BIG_ENDIAN_HOST ? __builtin_bswap16(sample) : sample, wide);
        } else {
            sample = (uint16_t)get_sample(samples, x, wide);
            sample = BIG_ENDIAN_HOST ? __builtin_bswap16(sample) : sample;
            memcpy(row + 2 * x, &sample, 2);
        }
    }
}

ALWAYS_INLINE void copy_row(uint8_t *row, const struct plane *plane, size_t y, bool decoding)
{
    if (plane->type == SAMPLE_U16)
        copy_samples(row, plane_row(plane, y), plane->width, true, decoding);
    else
        copy_samples(row, plane_row(plane, y), plane->width, false, decoding);
}

static llim_status start_screen(struct screen *screen, const struct plane *plane,
                                struct workspace *workspace)
{
    assert(plane->type != SAMPLE_BIT && plane->width > 0 && plane->width <= LLIM_MAX_WIDTH);
    unsigned hash_bits =
        MIN(MAX(bit_width(plane_samples(plane)), MIN_HASH_BITS + HASH_LOAD_BITS) - HASH_LOAD_BITS,
            (unsigned)MAX_HASH_BITS);
    size_t entries = (size_t)2 << hash_bits,
           row_bytes = 2 * ((size_t)plane->width + LEFT_MARGIN + RIGHT_MARGIN);
    screen->model = llim_scratch_cleared(workspace, 1, sizeof *screen->model);
    screen->long_table = llim_scratch_cleared(workspace, entries, sizeof *screen->long_table);
    uint8_t *rows = llim_scratch_cleared(workspace, 3, row_bytes);
    if (!screen->model || !screen->long_table || !rows)
        return LLIM_ERROR_MEMORY;
    screen->short_table = screen->long_table + entries / 2;
    screen->hash_shift = 64 - hash_bits;
    screen->row = rows + 2 * LEFT_MARGIN;
    screen->above = screen->row + row_bytes;
    screen->above_2 = screen->above + row_bytes;
    screen->width = (ptrdiff_t)plane->width;
    return LLIM_OK;
}

ALWAYS_INLINE llim_status code_plane(const struct plane *plane, struct binary_coder *coder,
                                     struct workspace *workspace, bool decoding)
{
    struct screen started = {.coder = *coder};
    TRY(start_screen(&started, plane, workspace));
    struct screen screen = started; /* a copy, which stores cannot alias */
    const size_t row_bytes = 2 * (size_t)plane->width;
    bool same = false;
    for (size_t y = 0; y < plane->height; y++) {
        /* The left margin repeats the first sample above, and the right one the row's last. */
        store_le64(screen.row - 2 * LEFT_MARGIN, splat_four(sample_at(screen.above, 0)));
        if (!decoding)
            copy_row(screen.row, plane, y, false);
        same =
            code_counted(&screen.coder, &screen.model->same_row[same],
                         !decoding && memcmp(screen.row, screen.above, row_bytes) == 0, decoding);
        if (same && decoding)
            memcpy(screen.row, screen.above, row_bytes);
        if ((!same && !code_row(&screen, decoding)) || binary_overrun(&screen.coder))
            return LLIM_ERROR_DAMAGED;
        if (decoding)
            copy_row(screen.row, plane, y, true);
        store_le64(screen.row + row_bytes, splat_four(sample_at(screen.row, screen.width - 1)));
        uint8_t *oldest = screen.above_2;
        screen.above_2 = screen.above;
        screen.above = screen.row;
        screen.row = oldest;
    }
    *coder = screen.coder;
    return LLIM_OK;
}

static llim_status encode(const struct plane *plane, struct binary_coder *coder,
                          struct workspace *workspace)
{
    return code_plane(plane, coder, workspace, false);
}

static llim_status decode(const struct plane *plane, struct binary_coder *coder,
                          struct workspace *workspace)
{
    return code_plane(plane, coder, workspace, true);
}

DEFINE_KERNELS(screen_kernels) = {encode, decode};
