/* Finds what look like photographs in a drawn plane of bytes. */
#ifndef LLIM_METHODS_PATCH_INSETS_H
#define LLIM_METHODS_PATCH_INSETS_H

#include "methods/patch/rectangle.h"

/* Fixed by the format. */
enum { MAX_INSETS = 16 };

/* No two overlap. */
struct insets {
    struct rectangle places[MAX_INSETS];
    uint32_t count;
};

llim_status llim_insets_find(struct insets *insets, const struct plane *plane,
                             struct workspace *workspace);

#endif
