/* A quick look at a few rows of a plane, to judge what kind of image it is. */
#ifndef LLIM_METHODS_PLANE_STATS_H
#define LLIM_METHODS_PLANE_STATS_H

#include "core/plane.h"

/* Shares are in hundredths. */
struct plane_stats {
    unsigned noise;   /* the mean logarithm of the prediction errors, in sixteenths of a bit */
    unsigned flat;    /* the share of samples that equal all four nearest neighbours */
    unsigned exact;   /* the share of busy places that equal a neighbour, or W + N - NW */
    unsigned repeats; /* the share of busy places that were seen before */
};

/* The rows between those that are looked at, so as to see about `samples` in all. */
size_t llim_stats_row_step(const struct plane *plane, size_t samples);

/* Of the plane less `reference`, if that is not NULL. The plane is at least 3 by 2. */
struct plane_stats llim_plane_stats(const struct plane *plane, const struct plane *reference,
                                    size_t row_step);

struct bilevel_stats {
    unsigned black;   /* the share of 1s */
    unsigned changes; /* the share of pixels that differ from W */
};

/* Of a plane whose maxval is 1, packed or not. */
struct bilevel_stats llim_bilevel_stats(const struct plane *plane);

#endif
