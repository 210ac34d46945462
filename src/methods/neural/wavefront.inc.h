/*
 * The wavefront's place in the plane, and the samples around it. Lane i codes rows i, i + 32 and so
 * on, two columns behind the lane before it.
 */
#ifndef LLIM_METHODS_NEURAL_WAVEFRONT_INC_H
#define LLIM_METHODS_NEURAL_WAVEFRONT_INC_H

#include "core/plane.h"
#include "methods/neural/batch.inc.h"

enum neighbour { W, N, NW, NE, WW, NN, NWW, NNW, NNE, NEIGHBOURS = 25 };

/* In a reference plane, the neighbours up to NNE, and these. */
enum { HERE = NNE + 1, EAST, SOUTH, REFERENCE_NEIGHBOURS };

enum {
    ERROR_NEIGHBOURS = 9,
    REACH = 4,      /* of any neighbour, in columns and in rows */
    RING_ROWS = 64, /* that are kept: more than BATCH + REACH */
    MIN_PERIOD = 72 /* leaves the last lane well ahead of the first one's next row */
};

struct offset {
    int8_t right, up;
    uint8_t inner; /* an adjacent neighbour that is nearer */
};

static const struct offset offsets[NEIGHBOURS] = {
    {-1, 0, N},   {0, 1, W},   {-1, 1, W},  {1, 1, N},    {-2, 0, W},  {0, 2, N},  {-2, 1, NW},
    {-1, 2, NW},  {1, 2, NE},  {2, 2, NNE}, {-2, 2, NWW}, {-3, 0, WW}, {0, 3, NN}, {-3, 1, NWW},
    {-1, 3, NNW}, {1, 3, NNE}, {-3, 2, 10}, {-2, 3, 10},  {2, 3, 9},   {3, 2, 9},  {-4, 0, 11},
    {0, 4, 12},   {-4, 1, 13}, {-1, 4, 14}, {1, 4, 15}};

struct cell {
    float value, error;
};

struct front {
    int_batch x, y;
    int_batch real; /* a mask: whether that is a sample of the plane */
    int_batch samples;
    /* All are 0 in a lane that is not real. */
    batch values[NEIGHBOURS], errors[ERROR_NEIGHBOURS];
    batch references[2][REFERENCE_NEIGHBOURS];

    const struct plane *plane;
    int32_t width, height;
    int32_t period; /* the steps from a lane's row to its next */
    int32_t step;
    struct cell *cells; /* one row for all those above the plane, then the ring */
};

static inline int32_t sample_in(const struct plane *plane, int32_t x, int32_t y)
{
    return (int32_t)get_sample(plane_row(plane, (size_t)y), (size_t)x, plane->type == SAMPLE_U16);
}

static inline int32_t step_of(const struct front *front, int32_t x, int32_t y)
{
    return y / BATCH * front->period + y % BATCH * 2 + x;
}

static inline struct cell *cells_of(const struct front *front, int32_t y)
{
    return front->cells + (y < 0 ? 0 : 1 + y % RING_ROWS) * (front->width + 2 * REACH) + REACH;
}

static inline void fill_cells(struct cell *first, struct cell *last, struct cell cell)
{
    while (first <= last)
        *first++ = cell;
}

/* The front is all zeros. */
static llim_status start_front(struct front *front, const struct plane *plane,
                               struct workspace *workspace)
{
    front->plane = plane;
    front->width = (int32_t)plane->width;
    front->height = (int32_t)plane->height;
    front->period = MAX(front->width + 1, MIN_PERIOD);
    front->step = -1;
    FOR_EACH_LANE(i)
    {
        front->x.lane[i] = -1 - 2 * (int32_t)i;
        front->y.lane[i] = (int32_t)i;
    }
    front->cells = llim_scratch(workspace, 1 + MIN(plane->height, RING_ROWS),
                                (plane->width + 2 * REACH) * sizeof *front->cells);
    if (!front->cells)
        return LLIM_ERROR_MEMORY;
    struct cell *above = cells_of(front, -1);
    fill_cells(above - REACH, above + REACH,
               (struct cell){(float)(plane->maxval >> 1), (float)(plane->maxval >> 2)});
    return LLIM_OK;
}

/* Moves to the next step that has a real lane. False if there is none. */
static bool advance(struct front *front)
{
    while (front->step++ < step_of(front, front->width - 1, front->height - 1)) {
        FOR_EACH_PART (p) {
            ints x = front->x.part[p] + 1, wrapped = x == front->period;
            front->x.part[p] = x &= ~wrapped;
            front->y.part[p] += wrapped & BATCH;
            front->real.part[p] =
                (x >= 0) & (x < front->width) & (front->y.part[p] < front->height);
        }
        if (any_lane(&front->real))
            return true;
    }
    return false;
}

static void read_samples(struct front *front, bool decoding)
{
    FOR_EACH_LANE(i)
    front->samples.lane[i] = front->real.lane[i] && !decoding
                                 ? sample_in(front->plane, front->x.lane[i], front->y.lane[i])
                                 : 0;
}

NEVER_INLINE void gather_neighbours(struct front *front)
{
    static const struct cell nowhere[2 * REACH + 1];
    FOR_EACH_LANE(i)
    {
        const int32_t x = front->x.lane[i], y = front->y.lane[i];
        if (front->real.lane[i] && x == 0)
            fill_cells(cells_of(front, y) - REACH, cells_of(front, y) - 1, *cells_of(front, y - 1));
        const struct cell *rows[REACH + 1];
        UNROLLED
        for (int32_t up = 0; up <= REACH; up++)
            rows[up] = front->real.lane[i] ? cells_of(front, y - up) + x : nowhere + REACH;
        UNROLLED
        for (size_t k = 0; k < NEIGHBOURS; k++) {
            const struct cell *cell = rows[offsets[k].up] + offsets[k].right;
            front->values[k].lane[i] = cell->value;
            if (k < ERROR_NEIGHBOURS)
                front->errors[k].lane[i] = cell->error;
        }
    }
}

/* A place outside the reference stands for the nearest one inside. */
NEVER_INLINE void gather_reference(const struct front *front, const struct plane *reference,
                                   batch *values)
{
    static const struct offset later[] = {{0, 0, 0}, {1, 0, 0}, {0, -1, 0}};
    FOR_EACH_LANE(i)
    {
        UNROLLED
        for (size_t k = 0; k < REFERENCE_NEIGHBOURS; k++) {
            struct offset offset = k < HERE ? offsets[k] : later[k - HERE];
            int32_t x = MIN(MAX(front->x.lane[i] + offset.right, 0), front->width - 1);
            int32_t y = MIN(MAX(front->y.lane[i] - offset.up, 0), front->height - 1);
            values[k].lane[i] = (float)(sample_in(reference, x, y) & front->real.lane[i]);
        }
    }
}

/* Keeps the samples, and spreads those at the plane's edges over the margins. */
static void record_samples(const struct front *front, const batch *errors, bool decoding)
{
    FOR_EACH_LANE(i)
    {
        const int32_t x = front->x.lane[i], y = front->y.lane[i];
        if (!front->real.lane[i])
            continue;
        struct cell cell = {(float)front->samples.lane[i], errors->lane[i]},
                    *row = cells_of(front, y);
        fill_cells(row + (x + y == 0 ? -REACH : x), row + x + (x + 1 == front->width ? REACH : 0),
                   cell);
        if (y == 0)
            fill_cells(cells_of(front, -1) + (x == 0 ? -REACH : x), cells_of(front, -1) + x + REACH,
                       cell);
        if (decoding)
            set_sample(plane_row(front->plane, (size_t)y), (size_t)x,
                       (unsigned)front->samples.lane[i], front->plane->type == SAMPLE_U16);
    }
}

#endif
