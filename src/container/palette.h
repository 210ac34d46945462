/* A strip of few colours, as the list of them and one plane of indices into it. */
#ifndef LLIM_CONTAINER_PALETTE_H
#define LLIM_CONTAINER_PALETTE_H

#include "methods/strategy.h"

enum {
    PALETTE_MAX_PLANES = 4, /* so that a colour fits in 64 bits */
    PALETTE_MAX_COLOURS = 1 << 16
};

/* A colour has 16 bits for each plane, the first lowest. */
static inline unsigned colour_sample(uint64_t colour, unsigned plane)
{
    return (uint16_t)(colour >> 16 * plane);
}

struct palette {
    uint32_t planes;
    uint32_t count;
    uint64_t *colours; /* in scratch memory */
};

/* Whether a strip's blocks are a palette's, and not one for each plane. */
bool llim_is_palette(struct cursor blocks, uint32_t planes);

/* Appends the blocks for rows of interleaved planes; or nothing, if a palette does not suit them.
 */
llim_status llim_palette_encode(const struct strategy *strategy, const struct plane *rows,
                                uint32_t planes, struct workspace *workspace, struct buffer *out);

llim_status llim_palette_decode(struct cursor blocks, const struct plane *rows, uint32_t planes,
                                struct workspace *workspace);

#endif
