/* Finds where the restart intervals of a damaged scan begin. */
#ifndef LLIM_FORMATS_LJPEG_RESTARTS_H
#define LLIM_FORMATS_LJPEG_RESTARTS_H

#include "formats/ljpeg/frame.h"

/*
 * Interval `damaged`, of `count`, begins at starts[damaged]. Sets the later starts, which are
 * zeros, where their markers survive. Those count only to 8, so returns false if their places are a
 * guess.
 */
bool llim_ljpeg_find_restarts(struct input *input, const struct scan *scan, uint64_t *starts,
                              size_t damaged, size_t count);

#endif
