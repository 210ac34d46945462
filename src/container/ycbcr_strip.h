/* A strip of a colour image that was once JPEG, as that JPEG's planes and a remainder. */
#ifndef LLIM_CONTAINER_YCBCR_STRIP_H
#define LLIM_CONTAINER_YCBCR_STRIP_H

#include "methods/strategy.h"

/* Whether a strip's blocks have this form. */
bool llim_is_ycbcr(struct cursor blocks, uint32_t planes);

/* Appends the blocks for rows of interleaved planes; or nothing, if they were plainly not JPEG. */
llim_status llim_ycbcr_encode(const struct strategy *strategy, const struct plane *rows,
                              uint32_t planes, struct workspace *workspace, struct buffer *out);

llim_status llim_ycbcr_decode(struct cursor blocks, const struct plane *rows, uint32_t planes,
                              struct workspace *workspace);

#endif
