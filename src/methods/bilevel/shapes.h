/* The connected black shapes of a page, one at a time from the top. */
#ifndef LLIM_METHODS_BILEVEL_SHAPES_H
#define LLIM_METHODS_BILEVEL_SHAPES_H

#include "core/plane.h"

struct run {
    int32_t y, start, end;
};

/* A larger shape comes in pieces, which keeps memory fixed. */
enum { MAX_RUNS = 4096 };

struct shape {
    int32_t left, top, right, bottom; /* the last two are just outside it */
    int32_t mass;
    size_t run_count;
    struct run runs[MAX_RUNS];
};

/* Shapes are erased from a copy of the page as they are found. */
struct shape_finder {
    uint64_t *words; /* the leftmost pixel in the high bit; each row ends with a white one */
    size_t row_words;
    int32_t width, height;
    size_t next_word;
};

llim_status llim_shapes_start(struct shape_finder *finder, const struct plane *plane,
                              struct workspace *workspace);

/* False when there are no more. */
bool llim_shapes_next(struct shape_finder *finder, struct shape *shape);

#endif
