/* A page's 8-connected black components, one at a time from the top, by a flood fill of runs. */
#ifndef LLIM_METHODS_BILEVEL_COMPONENTS_H
#define LLIM_METHODS_BILEVEL_COMPONENTS_H

#include "core/plane.h"

struct run {
    int32_t y, start, end;
};

/* A larger component comes in pieces, which keeps memory fixed. */
enum { MAX_RUNS = 4096 };

struct component {
    int32_t left, top, right, bottom; /* the last two are just outside it */
    int32_t area;                     /* in black pixels */
    size_t run_count;
    struct run runs[MAX_RUNS];
};

/* Components are erased from a copy of the page as they are found. */
struct component_finder {
    uint64_t *words; /* the leftmost pixel in the high bit; each row ends with a white one */
    size_t row_words;
    int32_t width, height;
    size_t next_word;
};

llim_status llim_components_start(struct component_finder *finder, const struct plane *plane,
                                  struct workspace *workspace);

/* False when there are no more. */
bool llim_components_next(struct component_finder *finder, struct component *component);

#endif
