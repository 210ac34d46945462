/* A halftone's screen: its period, and which distant pixels predict a pixel best. */
#ifndef LLIM_METHODS_BILEVEL_HALFTONE_H
#define LLIM_METHODS_BILEVEL_HALFTONE_H

#include "core/plane.h"
#include "entropy/binary.h"

/* Adaptive template (AT) pixels, as JBIG calls them. The format fixes both numbers. */
enum { AT_PIXELS = 12, AT_MAX_OFFSET = 32 };

struct at_pixel {
    int32_t right, up; /* within AT_MAX_OFFSET, and before the pixel being coded */
};

struct halftone {
    bool present;                  /* whether the plane has halftones at all */
    bool everywhere;               /* not sent: whether it has little else */
    struct at_pixel at[AT_PIXELS]; /* the best first */
    uint32_t period;               /* of an ordered dither, across and down; 1 to AT_MAX_OFFSET */
};

void llim_halftone_find(struct halftone *halftone, const struct plane *plane);

/* Whether the period and the AT pixels of one that is present are within their limits. */
bool llim_halftone_is_valid(const struct halftone *halftone);

/* Writes it, or reads and checks it. */
bool llim_halftone_code(struct halftone *halftone, struct binary_coder *coder, bool decoding);

#endif
