/*
 * The order in which a wavefront visits a plane.
 *
 * Lane i takes rows i, i + 32, i + 64 and so on, two columns behind lane i - 1. So every usual
 * neighbour of a sample lies in an earlier step, and the samples of one step are independent:
 *
 *     lane 0   . . . . . . . X        X  this step
 *     lane 1   . . . . . X            .  earlier steps
 *     lane 2   . . . X
 *
 * A band is the 32 rows that the lanes take together. A lane goes straight on to its row of the
 * next band, so the diagonal's ends are paid for once a plane, and not once a band. It idles for a
 * few steps between rows, which stand for the columns beyond the edges.
 */
#ifndef LLIM_METHODS_WAVE_GRID_H
#define LLIM_METHODS_WAVE_GRID_H

#include "core/plane.h"

#include <assert.h>

/* Fixed by the format. */
enum {
    BAND_ROWS = 32, /* one for each lane of a step */
    SKEW = 2,       /* the least lag, in columns, that puts NE in an earlier step */
    BAND_LAG = SKEW * (BAND_ROWS - 1), /* of the last lane behind the first */
    LEFT_MARGIN = 3,                   /* as far as WWW reaches */
    RIGHT_MARGIN = 2,                  /* as far as NNEE reaches */
    TILE_STEPS = 32, /* samples are transposed between rows and steps this many steps at a time */
    /* The first lane must not overtake the last lane of the band above. */
    MIN_GRID_PERIOD = SKEW * BAND_ROWS + 1
};

struct grid {
    size_t width, height;
    size_t period; /* the steps from one of a lane's rows to its next */
    size_t steps;  /* up to the last sample */
};

static inline struct grid grid_of(const struct plane *plane)
{
    assert(plane->width > 0 && plane->height > 0);
    struct grid grid = {plane->width, plane->height, 0, 0};
    grid.period = MAX(LEFT_MARGIN + grid.width + RIGHT_MARGIN, MIN_GRID_PERIOD);
    size_t last = grid.height - 1;
    grid.steps =
        last / BAND_ROWS * grid.period + last % BAND_ROWS * SKEW + LEFT_MARGIN + grid.width;
    return grid;
}

/*
 * The first lane's row lies under the last lane's of the band above. What the last lane leaves for
 * it waits in a ring, the line buffer, for this many steps.
 */
static inline size_t line_buffer_steps(const struct grid *grid)
{
    assert(grid->period >= MIN_GRID_PERIOD);
    return grid->period - SKEW * BAND_ROWS;
}

#endif
