/*
 * What a layout leads one to expect of the rows ahead. A glyph's look is the mean of the page under
 * its placements that are already complete, so it sharpens as the page goes on.
 */
#ifndef LLIM_METHODS_BILEVEL_GUIDE_H
#define LLIM_METHODS_BILEVEL_GUIDE_H

#include "methods/bilevel/layout.h"

/* A hint is 0, or a shade from 1 (always white) to 15 (always black) above a degree of trust. */
enum { TRUST_BITS = 2, HINT_BLACK = 8 << TRUST_BITS, GUIDE_LEAD = 2 };

struct look {
    uint8_t *blacks; /* for each cell */
    uint8_t members;
};

struct guide {
    const struct layout *layout;
    const struct plane *plane;
    struct look *looks;
    uint64_t *order;  /* the placements by their top rows */
    uint32_t *active; /* those begun and not yet learnt from */
    size_t begun, active_count;
    uint8_t *hints[GUIDE_LEAD + 2]; /* rows, from the one above the current one */
    uint8_t *columns; /* as a canvas's, of the hints that are black, from GUIDE_LEAD below */
};

llim_status llim_guide_start(struct guide *guide, const struct layout *layout,
                             const struct plane *plane, struct workspace *workspace);

/* Moves to row `y`, which follows the last. The plane's rows above it are known. */
void llim_guide_advance(struct guide *guide, int32_t y);

#endif
