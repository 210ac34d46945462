/*
 * What a layout leads one to expect of the rows ahead. A glyph's prototype is the mean of the page
 * under those of its placements that are complete, so it sharpens as the page goes on. Prototypes
 * are painted at their placements, a row at a time, which gives each pixel a hint.
 */
#ifndef LLIM_METHODS_BILEVEL_PROTOTYPES_H
#define LLIM_METHODS_BILEVEL_PROTOTYPES_H

#include "methods/bilevel/layout.h"

/* A hint is 0 where no prototype lies, or a shade above a confidence. The format fixes these. */
enum {
    SHADE_BITS = 4,
    CONFIDENCE_BITS = 2,
    HINT_BITS = SHADE_BITS + CONFIDENCE_BITS,
    HINT_BLACK = 1 << (HINT_BITS - 1), /* from here up, a hint counts as black */
    HINT_LEAD = 2 /* the rows of hints below the current one, for a square of five by five */
};

struct prototype {
    uint8_t *black_counts; /* for each pixel of the box, the members that were black there */
    uint8_t members;
};

struct hints {
    const struct layout *layout;
    const struct plane *plane;
    struct prototype *prototypes;
    uint64_t *order;  /* the placements by their top rows */
    uint32_t *active; /* those begun and not yet learnt from */
    size_t begun, active_count;
    uint8_t *rows[HINT_LEAD + 2]; /* from the one above the current one */
    uint8_t *columns; /* as in a row_history, of the hints that are black, from HINT_LEAD below */
};

llim_status llim_hints_start(struct hints *hints, const struct layout *layout,
                             const struct plane *plane, struct workspace *workspace);

/* Moves to row `y`, which follows the last. The plane's rows above it are known. */
void llim_hints_advance(struct hints *hints, int32_t y);

#endif
