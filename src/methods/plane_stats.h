/* Measures a few rows of a plane. What the figures mean for the choice of method is in levels.c. */
#ifndef LLIM_METHODS_PLANE_STATS_H
#define LLIM_METHODS_PLANE_STATS_H

#include "core/plane.h"

/* A sample is busy if its neighbours differ much from one another. */
struct plane_stats {
    unsigned noise;        /* the mean logarithm of the prediction errors, in sixteenths of a bit */
    unsigned flat_percent; /* of samples: those that equal all four nearest neighbours */
    unsigned exact_percent;   /* of busy samples: those that equal W, N, or W + N - NW */
    unsigned repeats_percent; /* of busy samples: those seen before with the same W, N and NE */
};

/* A sample is measured only if it has a neighbour on each side, and a row above. */
enum { STATS_MIN_WIDTH = 3, STATS_MIN_HEIGHT = 2 };

/* The step between the rows that are looked at, so as to see about `samples` in all. */
size_t llim_stats_row_step(const struct plane *plane, size_t samples);

/* Of the plane less `reference`, if that is not NULL. */
struct plane_stats llim_plane_stats(const struct plane *plane, const struct plane *reference,
                                    size_t row_step, enum cpu cpu);

/* The sums behind those figures. */
struct stats_counts {
    uint64_t samples, noise, flat, busy, exact, repeats;
};

struct stats_kernels {
    struct stats_counts (*count)(const struct plane *plane, const struct plane *reference,
                                 size_t row_step);
};
DECLARE_KERNELS(stats_kernels)

/* These are counts, of the samples that were looked at. */
struct ground_stats {
    size_t samples;
    size_t white;       /* at maxval */
    size_t changes;     /* unlike W */
    size_t far_changes; /* unlike a sample further to the left */
    size_t both_changes;
};

struct ground_stats llim_ground_stats(const struct plane *plane, size_t row_step);

struct bilevel_stats {
    unsigned black_percent;
    unsigned changes_percent; /* the pixels that differ from W */
};

/* Of a plane whose maxval is 1, packed or not. */
struct bilevel_stats llim_bilevel_stats(const struct plane *plane);

#endif
