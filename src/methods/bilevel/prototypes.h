/*
 * What a layout leads one to expect of the rows ahead. A glyph's look is the mean of the page under
 * its placements that are already complete, so it sharpens as the page goes on.
 */
#ifndef LLIM_METHODS_BILEVEL_PROTOTYPES_H
#define LLIM_METHODS_BILEVEL_PROTOTYPES_H

#include "methods/bilevel/layout.h"

/* A hint is 0, or a shade from 1 (always white) to 15 (always black) above a degree of trust. */
enum { CONFIDENCE_BITS = 2, HINT_BLACK = 8 << CONFIDENCE_BITS, HINT_LEAD = 2 };

struct prototype {
    uint8_t *blacks; /* for each cell */
    uint8_t members;
};

struct hints {
    const struct layout *layout;
    const struct plane *plane;
    struct prototype *prototypes;
    uint64_t *order;  /* the placements by their top rows */
    uint32_t *active; /* those begun and not yet learnt from */
    size_t begun, active_count;
    uint8_t *rows[HINT_LEAD + 2]; /* rows, from the one above the current one */
    uint8_t *columns; /* as a canvas's, of the hints that are black, from HINT_LEAD below */
};

llim_status llim_hints_start(struct hints *hints, const struct layout *layout,
                             const struct plane *plane, struct workspace *workspace);

/* Moves to row `y`, which follows the last. The plane's rows above it are known. */
void llim_hints_advance(struct hints *hints, int32_t y);

#endif
