/* Files whose header and pixels are all in one Deflate stream. */
#ifndef LLIM_FORMATS_INFLATED_H
#define LLIM_FORMATS_INFLATED_H

#include "formats/reader.h"

/* Inflates up to `size` bytes from the start of a gzip file, consuming nothing. Returns how many.
 */
size_t llim_peek_gzip(struct input *input, void *data, size_t size);

/*
 * Inflates the reader's seekable input from `offset` on into a temporary file, and locates the
 * stream. `copy` starts as zeros, and must be freed even if this fails.
 */
llim_status llim_inflate_input(struct reader *reader, uint64_t offset, bool gzip,
                               struct input *copy);

#endif
