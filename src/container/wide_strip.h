/* The part of a strip chunk that follows the checksum, for samples of a wide type. */
#ifndef LLIM_CONTAINER_WIDE_STRIP_H
#define LLIM_CONTAINER_WIDE_STRIP_H

#include "container/strip.h"

/* At a level, or stored, this appends no more than two bytes beyond the rows' own size. */
llim_status llim_wide_encode(const struct strip *strip, const struct strategy *strategy,
                             struct workspace *workspace, struct buffer *out);

llim_status llim_wide_decode(const struct strip *strip, struct cursor in, const struct plane *rows,
                             struct workspace *workspace);

/* Moves `in` to the blocks, and returns how many planes they stand for. */
uint32_t llim_wide_find_blocks(struct cursor *in, uint32_t planes, llim_sample_type type);

/* Makes *rows a plane of their bytes, little-endian: on a big-endian host, a copy. */
llim_status llim_wide_as_bytes(struct plane *rows, llim_sample_type type,
                               struct workspace *workspace);

#endif
