/* An order for a palette's colours, in which neighbouring pixels have indices that are close. */
#ifndef LLIM_CONTAINER_PALETTE_ORDER_H
#define LLIM_CONTAINER_PALETTE_ORDER_H

#include "container/palette.h"

/* Sets ranks[i] to the place of colour i. `indices` is SAMPLE_U16. */
llim_status llim_palette_rank(const struct palette *palette, const struct plane *indices,
                              uint16_t *ranks, struct workspace *workspace);

#endif
