/*
 * The wavefront's place in the plane, and the samples around it. Lane i codes rows i, i + 32 and so
 * on, SKEW columns behind the lane before it. The order is like wave's (wave/grid.h), and most
 * neighbours come from the step before or the lane above. The rest come from a ring of rows.
 *
 * Code to be included by neural_kernels.c alone.
 */
#ifndef LLIM_METHODS_NEURAL_WAVEFRONT_INC_H
#define LLIM_METHODS_NEURAL_WAVEFRONT_INC_H

#include "core/plane.h"
#include "methods/neural/batch.inc.h"

#include <assert.h>

/* Indexes of `offsets`. Only the nearest have names. Their number is tuned. */
enum neighbour { W, N, NW, NE, WW, NN, NWW, NNW, NNE, NEIGHBOURS = 25 };

/* In a reference plane, the neighbours up to NNE, and these. */
enum { HERE = NNE + 1, EAST, SOUTH, REFERENCE_NEIGHBOURS };

/* Fixed by the format, but for RING_ROWS. */
enum {
    ERROR_NEIGHBOURS = NNE + 1, /* whose errors are used too */
    REFERENCES = 2,             /* the plane's reference, and that one's */
    SKEW = 2,                   /* the least lag, in columns, that puts NE in an earlier step */
    REACH = 4,                  /* of any neighbour, in columns and in rows */
    RING_ROWS = 64,             /* that are kept */
    MIN_PERIOD = 72             /* leaves the last lane well ahead of the first one's next row */
};

_Static_assert(RING_ROWS > BATCH + REACH, "the ring holds every row that a batch reads");
_Static_assert(MIN_PERIOD > SKEW * BATCH + REACH, "the band above is coded before it is read");

struct offset {
    int8_t right, up;
    uint8_t inner; /* an adjacent neighbour that is nearer */
};

/* Each is in an earlier step: right < SKEW * up. */
static const struct offset offsets[NEIGHBOURS] = {
    {-1, 0, N},   {0, 1, W},   {-1, 1, W},  {1, 1, N},    {-2, 0, W},  {0, 2, N},  {-2, 1, NW},
    {-1, 2, NW},  {1, 2, NE},  {2, 2, NNE}, {-2, 2, NWW}, {-3, 0, WW}, {0, 3, NN}, {-3, 1, NWW},
    {-1, 3, NNW}, {1, 3, NNE}, {-3, 2, 10}, {-2, 3, 10},  {2, 3, 9},   {3, 2, 9},  {-4, 0, 11},
    {0, 4, 12},   {-4, 1, 13}, {-1, 4, 14}, {1, 4, 15}};

/* A sample that has been coded, and the error of its prediction. */
struct cell {
    float value, error;
};

struct wavefront {
    int_batch x, y;
    int_batch active;    /* a mask: whether the lane is on a sample of the plane */
    int_batch near_edge; /* a mask of the active lanes that need more than slide_neighbours */
    int_batch samples;
    batch newest_values, newest_errors; /* as last recorded */
    /* All are 0 in a lane that is not active. */
    batch values[NEIGHBOURS], errors[ERROR_NEIGHBOURS];
    batch references[REFERENCES][REFERENCE_NEIGHBOURS];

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

/* Every place is inside the plane. */
ALWAYS_INLINE ints samples_in(const struct plane *plane, ints x, ints y)
{
    int_batch samples;
    FOR_EACH_LANE_OF_PART (i)
        samples.lane[i] = sample_in(plane, x[i], y[i]);
    return samples.part[0];
}

/* Of one place, or of a vector of them. */
#define STEP_OF(wavefront, x, y) ((y) / BATCH * (wavefront)->period + (y) % BATCH * SKEW + (x))

static inline struct cell *cells_of(const struct wavefront *wavefront, int32_t y)
{
    return wavefront->cells + (y < 0 ? 0 : 1 + y % RING_ROWS) * (wavefront->width + 2 * REACH) +
           REACH;
}

static inline void fill_cells(struct cell *first, struct cell *last, struct cell cell)
{
    while (first <= last)
        *first++ = cell;
}

/* The wavefront is all zeros. */
static llim_status start_wavefront(struct wavefront *wavefront, const struct plane *plane,
                                   struct workspace *workspace)
{
    assert(plane->width > 0 && plane->width <= LLIM_MAX_WIDTH && plane->height > 0);
    wavefront->plane = plane;
    wavefront->width = (int32_t)plane->width;
    wavefront->height = (int32_t)plane->height;
    wavefront->period = MAX(wavefront->width + 1, MIN_PERIOD);
    wavefront->step = -1;
    FOR_EACH_LANE (i) {
        wavefront->x.lane[i] = -1 - SKEW * (int32_t)i;
        wavefront->y.lane[i] = (int32_t)i;
    }
    wavefront->cells = llim_scratch(workspace, 1 + MIN(plane->height, RING_ROWS),
                                    (plane->width + 2 * REACH) * sizeof *wavefront->cells);
    if (!wavefront->cells)
        return LLIM_ERROR_MEMORY;
    /* The first sample is taken to be mid-gray, give or take a quarter of the range. */
    struct cell *above = cells_of(wavefront, -1);
    fill_cells(above - REACH, above + REACH,
               (struct cell){(float)(plane->maxval >> 1), (float)(plane->maxval >> 2)});
    return LLIM_OK;
}

/* Moves to the next step that has an active lane. False if there is none. */
static bool advance(struct wavefront *wavefront)
{
    while (wavefront->step++ < STEP_OF(wavefront, wavefront->width - 1, wavefront->height - 1)) {
        FOR_EACH_PART (p) {
            ints x = wavefront->x.part[p] + 1, wrapped = x == wavefront->period;
            wavefront->x.part[p] = x &= ~wrapped;
            wavefront->y.part[p] += wrapped & BATCH;
            wavefront->active.part[p] =
                (x >= 0) & (x < wavefront->width) & (wavefront->y.part[p] < wavefront->height);
            /* A neighbour may come through two lanes above, and the top margin keeps changing. */
            wavefront->near_edge.part[p] =
                wavefront->active.part[p] &
                ((x == 0) | (x + 2 * SKEW >= wavefront->width) | (wavefront->y.part[p] <= REACH));
        }
        if (any_lane(&wavefront->active))
            return true;
    }
    return false;
}

/* In decoding they are 0 until they are decoded. */
static void read_samples(struct wavefront *wavefront, bool decoding)
{
    FOR_EACH_PART (p) {
        const ints active = wavefront->active.part[p];
        wavefront->samples.part[p] =
            decoding ? (ints){0}
                     : samples_in(wavefront->plane, wavefront->x.part[p] & active,
                                  wavefront->y.part[p] & active) &
                           active;
    }
}

static inline const struct cell *neighbour_of(const struct wavefront *wavefront, size_t lane,
                                              size_t k)
{
    return cells_of(wavefront, wavefront->y.lane[lane] - offsets[k].up) + wavefront->x.lane[lane] +
           offsets[k].right;
}

/* The lane is active. */
static void gather_lane(struct wavefront *wavefront, size_t lane)
{
    const int32_t y = wavefront->y.lane[lane];
    if (wavefront->x.lane[lane] == 0)
        fill_cells(cells_of(wavefront, y) - REACH, cells_of(wavefront, y) - 1,
                   *cells_of(wavefront, y - 1));
    UNROLLED
    for (size_t k = 0; k < NEIGHBOURS; k++) {
        const struct cell *cell = neighbour_of(wavefront, lane, k);
        wavefront->values[k].lane[lane] = cell->value;
        if (k < ERROR_NEIGHBOURS)
            wavefront->errors[k].lane[lane] = cell->error;
    }
}

/*
 * A row of neighbours, from the left, each of which takes the place of the one before at the next
 * step. The last is new: a sample just coded, or what the lane above has as neighbour `source`.
 */
struct neighbour_row {
    uint8_t count, members[2 * REACH - 1], source;
};

static const struct neighbour_row value_rows[] = {{4, {20, 11, WW, W}, 0},
                                                  {6, {22, 13, NWW, NW, N, NE}, W},
                                                  {7, {16, 10, NNW, NN, NNE, 9, 19}, NE},
                                                  {5, {17, 14, 12, 15, 18}, NN},
                                                  {3, {23, 21, 24}, 14}};
static const struct neighbour_row error_rows[] = {
    {2, {WW, W}, 0}, {4, {NWW, NW, N, NE}, W}, {3, {NNW, NN, NNE}, NW}};

/* Moves the values, or the errors, one column on. That is right for lanes far from any edge. */
ALWAYS_INLINE void slide_neighbours(struct wavefront *wavefront, bool errors)
{
    batch *neighbours = errors ? wavefront->errors : wavefront->values;
    const batch *newest = errors ? &wavefront->newest_errors : &wavefront->newest_values;
    const size_t count = errors ? COUNT_OF(error_rows) : COUNT_OF(value_rows);
    UNROLLED
    for (size_t up = 0; up < count; up++) {
        const struct neighbour_row *row = errors ? &error_rows[up] : &value_rows[up];
        const size_t last = row->members[row->count - 1];
        const struct cell first = up > 0 && wavefront->active.lane[0]
                                      ? *neighbour_of(wavefront, 0, last)
                                      : (struct cell){0};
        floats before = splat(errors ? first.error : first.value);
        FOR_EACH_PART (p) {
            const ints active = wavefront->active.part[p];
            UNROLLED
            for (size_t i = 0; i + 1 < row->count; i++)
                neighbours[row->members[i]].part[p] =
                    blend(active, neighbours[row->members[i + 1]].part[p], splat(0));
            const floats source = neighbours[row->source].part[p];
            neighbours[last].part[p] =
                blend(active, up == 0 ? newest->part[p] : shift_in(before, source), splat(0));
            before = source;
        }
    }
}

NEVER_INLINE void gather_neighbours(struct wavefront *wavefront)
{
    slide_neighbours(wavefront, false);
    slide_neighbours(wavefront, true);
    if (any_lane(&wavefront->near_edge))
        FOR_EACH_LANE (i)
            if (wavefront->near_edge.lane[i])
                gather_lane(wavefront, i);
}

/* A place outside the reference stands for the nearest one inside. */
NEVER_INLINE void gather_reference(const struct wavefront *wavefront, const struct plane *reference,
                                   batch *values)
{
    static const struct offset later[] = {{0, 0, 0}, {1, 0, 0}, {0, -1, 0}};
    FOR_EACH_LANE (i) {
        UNROLLED
        for (size_t k = 0; k < REFERENCE_NEIGHBOURS; k++) {
            struct offset offset = k < HERE ? offsets[k] : later[k - HERE];
            int32_t x = MIN(MAX(wavefront->x.lane[i] + offset.right, 0), wavefront->width - 1);
            int32_t y = MIN(MAX(wavefront->y.lane[i] - offset.up, 0), wavefront->height - 1);
            values[k].lane[i] = (float)(sample_in(reference, x, y) & wavefront->active.lane[i]);
        }
    }
}

/* Spreads a sample at the plane's edge over the margins. The lane is active. */
static void fill_margins(const struct wavefront *wavefront, size_t lane)
{
    const int32_t x = wavefront->x.lane[lane], y = wavefront->y.lane[lane];
    struct cell *row = cells_of(wavefront, y), cell = row[x];
    fill_cells(row + (x + y == 0 ? -REACH : x), row + x + (x + 1 == wavefront->width ? REACH : 0),
               cell);
    if (y == 0)
        fill_cells(cells_of(wavefront, -1) + (x == 0 ? -REACH : x),
                   cells_of(wavefront, -1) + x + REACH, cell);
}

static void store_samples(const struct wavefront *wavefront)
{
    const struct plane plane = *wavefront->plane; /* a copy, which stores cannot alias */
    FOR_EACH_LANE (i)
        if (wavefront->active.lane[i])
            set_sample(plane_row(&plane, (size_t)wavefront->y.lane[i]),
                       (size_t)wavefront->x.lane[i], (unsigned)wavefront->samples.lane[i],
                       plane.type == SAMPLE_U16);
}

static void record_samples(struct wavefront *wavefront, const batch *errors, bool decoding)
{
    int_batch places;
    wavefront->newest_errors = *errors;
    FOR_EACH_PART (p) {
        wavefront->newest_values.part[p] = to_floats(wavefront->samples.part[p]);
        places.part[p] = wavefront->y.part[p] % RING_ROWS * (wavefront->width + 2 * REACH) +
                         wavefront->x.part[p];
    }
    struct cell *ring = cells_of(wavefront, 0);
    FOR_EACH_LANE (i)
        if (wavefront->active.lane[i])
            ring[places.lane[i]] = (struct cell){wavefront->newest_values.lane[i], errors->lane[i]};
    if (any_lane(&wavefront->near_edge))
        FOR_EACH_LANE (i)
            if (wavefront->near_edge.lane[i])
                fill_margins(wavefront, i);
    if (decoding)
        store_samples(wavefront);
}

#endif
