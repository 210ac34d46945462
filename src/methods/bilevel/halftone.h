/* The regular screen of a halftone: which distant pixels foretell a pixel best, and its period. */
#ifndef LLIM_METHODS_BILEVEL_HALFTONE_H
#define LLIM_METHODS_BILEVEL_HALFTONE_H

#include "core/plane.h"
#include "entropy/binary.h"

enum { AT_PIXELS = 12, AT_MAX_OFFSET = 32 };

struct at_pixel {
    int32_t right, up; /* within AT_MAX_OFFSET, and before the pixel being coded */
};

struct halftone {
    bool present;    /* whether the plane has halftones at all */
    bool everywhere; /* not sent: whether it has little else */
    struct at_pixel at[AT_PIXELS];
    uint32_t period; /* of an ordered dither, across and down; 1 to AT_MAX_OFFSET */
};

void llim_halftone_find(struct halftone *halftone, const struct plane *plane);

/* Writes it, or reads and checks it. */
bool llim_halftone_code(struct halftone *halftone, struct binary_coder *coder, bool decoding);

#endif
