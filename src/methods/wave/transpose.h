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

ALWAYS_INLINE void copy_samples(uint16_t *restrict line, void *restrict row, size_t count,
                                bool wide, bool loading)
{
    for (size_t i = 0; i < count; i++) {
        if (loading)
            line[i] = (uint16_t)get_sample(row, i, wide);
        else
            set_sample(row, i, line[i], wide);
    }
}

/* `lines` holds a line for each lane. */
ALWAYS_INLINE void copy_lines(struct tile *lines, const struct plane *plane,
                              const struct grid *grid, struct position first, bool wide,
                              bool loading)
{
    const size_t size = wide ? 2 : 1;
    if (tile_is_interior(grid, first)) {
        uint8_t *next =
            (uint8_t *)plane_row(plane, first.row) + (first.offset - LEFT_MARGIN) * size;
        const size_t lane_stride = plane->stride - SKEW * size;
        for (size_t lane = 0; lane < STEP_LANES; lane++)
            copy_samples(lines->at[lane], next + lane * lane_stride, TILE_STEPS, wide, loading);
        return;
    }
    if (loading)
        memset(lines, 0, sizeof *lines);
    for (size_t lane = 0; lane < STEP_LANES; lane++) {
        for (size_t which = 0; which < 2; which++) {
            struct span part = span_of(grid, first, lane, which);
            uint8_t *row = (uint8_t *)plane_row(plane, part.row) + part.column * size;
            if (part.count == TILE_STEPS) {
                copy_samples(lines->at[lane], row, TILE_STEPS, wide, loading);
                break;
            }
            copy_samples(lines->at[lane] + part.step, row, part.count, wide, loading);
        }
    }
}

static inline bool plane_fits_grid(const struct plane *plane, const struct grid *grid)
{
    return plane->type != SAMPLE_BIT && plane->width == grid->width &&
           plane->height == grid->height;
}

/* Idle lanes get 0. */
NEVER_INLINE void load_tile(struct tile *tile, const struct plane *plane, const struct grid *grid,
                            struct position first)
{
    assert(plane_fits_grid(plane, grid));
    struct tile lines;
    if (plane->type == SAMPLE_U16)
        copy_lines(&lines, plane, grid, first, true, true);
    else
        copy_lines(&lines, plane, grid, first, false, true);
    transpose_square(tile->at[0], lines.at[0]);
}

NEVER_INLINE void store_tile(const struct tile *tile, const struct plane *plane,
                             const struct grid *grid, struct position first)
{
    assert(plane_fits_grid(plane, grid));
    struct tile lines;
    transpose_square(lines.at[0], tile->at[0]);
    if (plane->type == SAMPLE_U16)
        copy_lines(&lines, plane, grid, first, true, false);
    else
        copy_lines(&lines, plane, grid, first, false, false);
}

/* Fills a tile with the enum region of each lane at each step. */
NEVER_INLINE void find_regions(struct tile *regions, const struct grid *grid, struct position first)
{
    enum { FAR = 1 << 10 }; /* distances stop here: past any lane's lag, and within 16 bits */
    assert(first.offset < grid->period && first.row % BAND_ROWS == 0);
    static const uint16_t lane_numbers[STEP_LANES] = {0,  1,  2,  3,  4,  5,  6,  7,  8,  9,  10,
                                                      11, 12, 13, 14, 15, 16, 17, 18, 19, 20, 21,
                                                      22, 23, 24, 25, 26, 27, 28, 29, 30, 31};
    for (size_t step = 0; step < TILE_STEPS; step++, first.offset++) {
        if (first.offset == grid->period)
            first = (struct position){first.row + BAND_ROWS, 0};
        /* Lanes that lag by more than the offset are still in the band above. */
        ptrdiff_t past_end = (ptrdiff_t)first.offset - LEFT_MARGIN - (ptrdiff_t)grid->width;
        ptrdiff_t rows = (ptrdiff_t)grid->height - (ptrdiff_t)first.row;
        lanes offset = splat((int)MIN(first.offset, FAR));
        lanes end_here = splat((int)MAX(past_end, -FAR));
        lanes end_above = splat((int)MIN(past_end + (ptrdiff_t)grid->period, FAR));
        lanes rows_here = splat((int)MIN(rows, FAR));
        lanes rows_above = splat(first.row == 0 ? 0 : (int)MIN(rows + BAND_ROWS, FAR));
        FOR_EACH_PART (part) {
            lanes lane = load_lanes(lane_numbers + part * LANES), lag = lane * SKEW;
            lane_mask above = is_less(offset, lag);
            lanes own_offset =
                blend(above, offset + splat((int)MIN(grid->period, FAR)), offset) - lag;
            lane_mask sample = is_less_signed(blend(above, end_above, end_here), lag) &
                               is_less_signed(lane, blend(above, rows_above, rows_here));
            lanes region = blend(sample, splat(REGION_SAMPLE), splat(REGION_RIGHT));
            region = blend(is_less(own_offset, splat(LEFT_MARGIN)), splat(REGION_LEFT), region);
            store_lanes(regions->at[step] + part * LANES, region);
        }
    }
}

#endif
