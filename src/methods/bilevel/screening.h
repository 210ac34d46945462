/* The regular screen of a halftone: which distant pixels foretell a pixel best, and its period. */
#ifndef LLIM_METHODS_BILEVEL_SCREENING_H
#define LLIM_METHODS_BILEVEL_SCREENING_H

#include "core/plane.h"
#include "entropy/binary.h"

enum { FAR_PIXELS = 12, FAR_REACH = 32 };

struct far_pixel {
    int32_t right, up; /* within FAR_REACH, and before the pixel being coded */
};

struct screening {
    bool present;    /* whether the plane has halftones at all */
    bool everywhere; /* not sent: whether it has little else */
    struct far_pixel far[FAR_PIXELS];
    uint32_t period; /* of an ordered dither, across and down; 1 to FAR_REACH */
};

void llim_screening_find(struct screening *screening, const struct plane *plane);

/* Writes it, or reads and checks it. */
bool llim_screening_code(struct screening *screening, struct binary_coder *coder, bool decoding);

#endif
