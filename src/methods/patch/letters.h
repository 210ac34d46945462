/* Finds the letters and icons that recur exactly in a plane of bytes. */
#ifndef LLIM_METHODS_PATCH_LETTERS_H
#define LLIM_METHODS_PATCH_LETTERS_H

#include "methods/patch/rectangle.h"

/* Fixed by the format. */
enum { MAX_SOURCES = 1 << 12 };

struct copy {
    uint32_t x, y;
    uint32_t source; /* its index */
};

/* Both lists go from the top down, and are in scratch memory. No two of these rectangles overlap.
 */
struct letters {
    struct rectangle *sources;
    struct copy *copies;
    uint32_t source_count, copy_count;
};

/* Paints each copy over with the ground around it. */
llim_status llim_letters_extract(struct letters *letters, const struct plane *plane,
                                 struct workspace *workspace);

#endif
