/*
 * Turns ancillary chunks into metadata and back. libpng is not asked to, since it drops those that
 * it finds odd, such as the common RGB profile in a gray file.
 */
#ifndef LLIM_FORMATS_PNG_CHUNKS_H
#define LLIM_FORMATS_PNG_CHUNKS_H

#include "formats/properties.h"

/* A chunk's type and data, for those that only PNG can hold. */
#define KEY_PNG_CHUNK "png.chunk"

/* Ours: the maxval, in 16 bits, that the samples were stretched from. Editors must drop it. */
#define MAXVAL_CHUNK "mxVL"

enum { CHUNK_TYPE_BYTES = 4 };

/* Keeps the chunk, unless it would be wrong for the same pixels in another layout. */
llim_status llim_png_emit_chunk(struct reader *reader, const char *type, struct cursor data);

/* Makes `chunk` the type and data for the item; or empty, if PNG has no place for it. */
void llim_png_make_chunk(struct buffer *chunk, const struct item *item);

#endif
