/*
 * Moves samples between a plane's rows and the wavefront's order, for *_kernels.c files.
 *
 * A step takes one sample from each of 32 rows, which would be a gather. A tile of TILE_STEPS steps
 * takes a run of adjacent samples from each row, so it is loaded by rows and transposed in
 * registers.
 */
#ifndef LLIM_METHODS_WAVE_TRANSPOSE_H
#define LLIM_METHODS_WAVE_TRANSPOSE_H

#include "core/lanes.h"
#include "methods/wave/grid.h"

#include <assert.h>

_Static_assert((int)STEP_LANES == BAND_ROWS && (int)STEP_LANES == TILE_STEPS, "tiles are square");

struct tile {
    _Alignas(STEP_LANES * sizeof(uint16_t)) uint16_t at[TILE_STEPS][STEP_LANES];
};

/*
 * Where a lane is at some step. Whatever is past the right margin or below the plane counts as
 * right.
 */
enum region { REGION_SAMPLE, REGION_LEFT, REGION_RIGHT };

/* The first lane's position at the start of a tile. */
struct position {
    size_t row;
    size_t offset; /* in its period, so its column plus LEFT_MARGIN */
};

ALWAYS_INLINE struct position position_at(const struct grid *grid, size_t step)
{
    return (struct position){step / grid->period * BAND_ROWS, step % grid->period};
}

/* Whether every lane is on a sample at every step. */
ALWAYS_INLINE bool tile_is_interior(const struct grid *grid, struct position first)
{
    return first.offset >= LEFT_MARGIN + BAND_LAG &&
           first.offset + TILE_STEPS <= LEFT_MARGIN + grid->width &&
           first.row + BAND_ROWS <= grid->height;
}

/* The samples of one row that a lane meets in a tile. It may meet those of two rows. */
struct span {
    size_t row, column, step, count;
};

/*
 * `which` is 0 for the row that the lane starts the tile in, or 1 for its next. The count may be 0.
 */
ALWAYS_INLINE struct span span_of(const struct grid *grid, struct position first, size_t lane,
                                  size_t which)
{
    ptrdiff_t column = (ptrdiff_t)first.offset - LEFT_MARGIN - SKEW * (ptrdiff_t)lane;
    ptrdiff_t bands = (ptrdiff_t)which - (column < -LEFT_MARGIN);
    ptrdiff_t row = (ptrdiff_t)(first.row + lane) + bands * BAND_ROWS;
    column -= bands * (ptrdiff_t)grid->period;
    ptrdiff_t start = MAX(column, 0), end = MIN(column + TILE_STEPS, (ptrdiff_t)grid->width);
    if (row < 0 || (size_t)row >= grid->height || start >= end)
        return (struct span){0};
    return (struct span){(size_t)row, (size_t)start, (size_t)(start - column),
                         (size_t)(end - start)};
}

/* ---- Between a tile and a line of samples for each lane ---- */

/* Bytes are transposed in pairs. */
enum { EVEN_BYTE_SHIFT = BIG_ENDIAN_HOST ? 8 : 0, ODD_BYTE_SHIFT = 8 - EVEN_BYTE_SHIFT };

/* One step of a tile, or a part of it. */
ALWAYS_INLINE uint16_t *part_of(struct tile *tile, size_t step, size_t part)
{
    return tile->at[step] + part * LANES;
}

ALWAYS_INLINE void load_steps(struct tile *tile, size_t first, size_t part, const uint8_t *lines,
                              size_t stride, bool wide)
{
    lanes columns[COLUMNS_AT_ONCE];
    load_columns(columns, lines, stride);
    UNROLLED
    for (size_t i = 0; i < COLUMNS_AT_ONCE; i++) {
        if (wide) {
            store_lanes(part_of(tile, first + i, part), columns[i]);
        } else {
            store_lanes(part_of(tile, first + 2 * i, part), columns[i] >> EVEN_BYTE_SHIFT & 0xff);
            store_lanes(part_of(tile, first + 2 * i + 1, part),
                        columns[i] >> ODD_BYTE_SHIFT & 0xff);
        }
    }
}

ALWAYS_INLINE void store_steps(struct tile *tile, size_t first, size_t part, uint8_t *lines,
                               size_t stride, bool wide)
{
    lanes columns[COLUMNS_AT_ONCE];
    UNROLLED
    for (size_t i = 0; i < COLUMNS_AT_ONCE; i++)
        columns[i] =
            wide
                ? load_lanes(part_of(tile, first + i, part))
                : (load_lanes(part_of(tile, first + 2 * i, part)) & 0xff) << EVEN_BYTE_SHIFT |
                      (load_lanes(part_of(tile, first + 2 * i + 1, part)) & 0xff) << ODD_BYTE_SHIFT;
    store_columns(lines, stride, columns);
}

ALWAYS_INLINE void transpose_lines(struct tile *tile, uint8_t *lines, size_t stride, bool wide,
                                   bool loading)
{
    const size_t size = wide ? 2 : 1, steps = COLUMNS_AT_ONCE * sizeof(uint16_t) / size;
    for (size_t part = 0; part < PARTS; part++, lines += LANES * stride) {
        for (size_t step = 0; step < TILE_STEPS; step += steps) {
            if (loading)
                load_steps(tile, step, part, lines + step * size, stride, wide);
            else
                store_steps(tile, step, part, lines + step * size, stride, wide);
        }
    }
}

/* ---- Between a tile and a plane ---- */

enum { LINE_BYTES = TILE_STEPS * sizeof(uint16_t) };

ALWAYS_INLINE void copy_span(uint8_t *line, const struct plane *plane, struct span span,
                             size_t size, bool loading)
{
    uint8_t *row = (uint8_t *)plane_row(plane, span.row) + span.column * size;
    line += span.step * size;
    if (span.count == TILE_STEPS) /* a constant size needs no call */
        memcpy(loading ? line : row, loading ? row : line, TILE_STEPS * size);
    else if (span.count > 0)
        memcpy(loading ? line : row, loading ? row : line, span.count * size);
}

ALWAYS_INLINE void copy_spans(uint8_t *lines, const struct plane *plane, const struct grid *grid,
                              struct position first, size_t size, bool loading)
{
    for (size_t lane = 0; lane < STEP_LANES; lane++, lines += LINE_BYTES) {
        const struct span span = span_of(grid, first, lane, 0);
        copy_span(lines, plane, span, size, loading);
        if (span.step + span.count < TILE_STEPS)
            copy_span(lines, plane, span_of(grid, first, lane, 1), size, loading);
    }
}

/* Processors do not follow so many rows by themselves. A cache line may serve two tiles. */
ALWAYS_INLINE void prefetch_lines(const uint8_t *lines, size_t stride, size_t bytes_left,
                                  size_t size)
{
    enum { CACHE_LINE_BYTES = 64, AHEAD = 2 * CACHE_LINE_BYTES, SECOND_LEVEL = 2 };
    if (bytes_left <= AHEAD || bytes_left % CACHE_LINE_BYTES >= TILE_STEPS * size)
        return;
    for (size_t lane = 0; lane < STEP_LANES; lane++)
        __builtin_prefetch(lines + lane * stride + AHEAD, 0, SECOND_LEVEL);
}

/* The lines of an interior tile are used where they lie; others are put together from spans. */
ALWAYS_INLINE void move_tile(struct tile *tile, const struct plane *plane, const struct grid *grid,
                             struct position first, bool wide, bool loading)
{
    assert(plane->type != SAMPLE_BIT);
    assert(plane->width == grid->width && plane->height == grid->height);
    const size_t size = wide ? 2 : 1;
    const bool interior = tile_is_interior(grid, first);
    _Alignas(LINE_BYTES) uint8_t copies[STEP_LANES * LINE_BYTES];
    uint8_t *lines = copies;
    size_t stride = LINE_BYTES;
    if (interior) {
        lines = (uint8_t *)plane_row(plane, first.row) + (first.offset - LEFT_MARGIN) * size;
        stride = plane->stride - SKEW * size;
        prefetch_lines(lines, stride, (grid->width + LEFT_MARGIN - first.offset) * size, size);
    } else if (loading) {
        memset(copies, 0, sizeof copies);
        copy_spans(copies, plane, grid, first, size, true);
    }
    transpose_lines(tile, lines, stride, wide, loading);
    if (!interior && !loading)
        copy_spans(copies, plane, grid, first, size, false);
}

/* Idle lanes get 0. */
NEVER_INLINE void load_tile(struct tile *tile, const struct plane *plane, const struct grid *grid,
                            struct position first)
{
    if (plane->type == SAMPLE_U16)
        move_tile(tile, plane, grid, first, true, true);
    else
        move_tile(tile, plane, grid, first, false, true);
}

NEVER_INLINE void store_tile(struct tile *tile, const struct plane *plane, const struct grid *grid,
                             struct position first)
{
    if (plane->type == SAMPLE_U16)
        move_tile(tile, plane, grid, first, true, false);
    else
        move_tile(tile, plane, grid, first, false, false);
}

/* Fills a tile with the enum region of each lane at each step. */
NEVER_INLINE void find_regions(struct tile *regions, const struct grid *grid, struct position first)
{
    enum { FAR = 1 << 10 }; /* distances stop here: past any lane's lag, and within 16 bits */
    assert(first.offset < grid->period && first.row % BAND_ROWS == 0);
    static const uint16_t lane_numbers[STEP_LANES] = {0,  1,  2,  3,  4,  5,  6,  7,  8,  9,  10,
                                                      11, 12, 13, 14, 15, 16, 17, 18, 19, 20, 21,
                                                      22, 23, 24, 25, 26, 27, 28, 29, 30, 31};
    const int rows_left = (int)MIN((ptrdiff_t)grid->height - (ptrdiff_t)first.row, FAR);
    const int right_steps = (int)(grid->period - LEFT_MARGIN - grid->width);
    const lanes width = splat((int)MIN(grid->width, FAR));
    FOR_EACH_PART (part) {
        /* The step at which a lane's next row has column 0, and that row less the first lane's. */
        const lanes lane = load_lanes(lane_numbers + part * LANES), lag = lane * SKEW + LEFT_MARGIN;
        const lanes offset = splat((int)MIN(first.offset, FAR));
        const lane_mask in_this_band = is_less_signed(offset, lag);
        const lanes start =
            lag + blend(in_this_band, -offset, splat((int)MIN(grid->period - first.offset, FAR)));
        const lanes row = blend(in_this_band, lane, lane + BAND_ROWS);

        lane_mask has_row_before = is_less_signed(row, splat(rows_left + BAND_ROWS));
        if (first.row == 0)
            has_row_before &= ~in_this_band;
        const lanes end_before =
            blend(has_row_before, start - splat(LEFT_MARGIN + right_steps), splat(0));
        const lanes count = blend(is_less_signed(row, splat(rows_left)), width, splat(0));
        lanes step = splat(0);
        for (size_t i = 0; i < TILE_STEPS; i++, step += 1) {
            const lanes column = step - start;
            const lanes idle = blend(is_less(column + LEFT_MARGIN, splat(LEFT_MARGIN)),
                                     splat(REGION_LEFT), splat(REGION_RIGHT));
            store_lanes(part_of(regions, i, part),
                        blend(is_less_signed(step, end_before) | is_less(column, count),
                              splat(REGION_SAMPLE), idle));
        }
    }
}

#endif
