/* Splitting samples into bit planes, each read as one row, and joining them again. */
#ifndef LLIM_METHODS_BITPLANE_SLICE_H
#define LLIM_METHODS_BITPLANE_SLICE_H

#include "core/plane.h"
#include "entropy/bitstring.h"

enum { MAX_SLICES = 16 }; /* the greatest depth */

struct slices {
    unsigned count;
    size_t width;                      /* of the plane */
    struct bitstring bits[MAX_SLICES]; /* least significant first */
};

llim_status llim_slices_allocate(struct slices *slices, const struct plane *plane,
                                 struct workspace *workspace);

/* With `gray`, the slices are those of each sample's Gray code, s XOR (s >> 1). */
llim_status llim_slices_split(const struct slices *slices, const struct plane *plane, bool gray,
                              struct workspace *workspace);

/* Uses the slices up. */
llim_status llim_slices_join(const struct slices *slices, const struct plane *plane, bool gray,
                             struct workspace *workspace);

#endif
