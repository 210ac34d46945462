/*
 * The order in which a wavefront visits a plane.
 *
 * Lane i takes rows i, i + 32, i + 64 and so on, two columns behind lane i - 1. So every usual
 * neighbour of a sample lies in an earlier step, and the samples of one step are independent. A
 * lane idles for a few steps between rows, and those places stand for the columns beyond the edges.
 */
#ifndef LLIM_METHODS_WAVE_GRID_H
#define LLIM_METHODS_WAVE_GRID_H

#include "core/plane.h"

enum {
    BAND_ROWS = 32,
    SKEW = 2,
    BAND_LAG = SKEW * (BAND_ROWS - 1), /* of the last lane behind the first */
    LEFT_MARGIN = 3,
    RIGHT_MARGIN = 2,
    TILE_STEPS = 32 /* samples are transposed between rows and steps this many steps at a time */
};

struct grid {
    size_t width, height;
    size_t period; /* the steps from one of a lane's rows to its next */
    size_t steps;  /* in all: a whole number of tiles */
};

static inline struct grid grid_of(const struct plane *plane)
{
    struct grid grid = {plane->width, plane->height, 0, 0};
    /* The first lane must not overtake the last lane of the band above. */
    grid.period = MAX(LEFT_MARGIN + grid.width + RIGHT_MARGIN, SKEW * BAND_ROWS + 1);
    size_t last = grid.height - 1;
    size_t end =
        last / BAND_ROWS * grid.period + last % BAND_ROWS * SKEW + LEFT_MARGIN + grid.width;
    grid.steps = round_up(end, TILE_STEPS);
    return grid;
}

#endif
