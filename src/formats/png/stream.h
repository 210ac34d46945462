/* One pass of libpng over a file. Its long jumps go no further than these functions. */
#ifndef LLIM_FORMATS_PNG_STREAM_H
#define LLIM_FORMATS_PNG_STREAM_H

#include "core/bytes.h"
#include "formats/png/libpng.h"
#include "formats/reader.h"

struct png_stream {
    struct reader *reader;
    uint64_t offset; /* in the input; until that is consumed, a pipe can still be made seekable */
    /* Is given each ancillary chunk but tRNS; may be NULL. */
    llim_status (*take_chunk)(struct reader *reader, const char *type, struct cursor data);
    png_structp png;
    png_infop info;
    bool in_pixels, ended;
    uint64_t chunk_end;     /* as the current chunk's header states it */
    bool chunk_is_damaged;  /* so salvage drops it */
    uint32_t unchecked_row; /* the first that no checksum has covered yet */
    struct error failure;   /* which every later call repeats */
};

/* The first three fields are set, and the rest are zeros. Reads up to the pixels. */
llim_status llim_png_open(struct png_stream *stream);

/* The next row as it is in the file: of an interlaced image, the next of a pass. NULL skips it.
 * A failure just after a whole row is left for the next call. */
llim_status llim_png_read_row(struct png_stream *stream, uint8_t *row);

llim_status llim_png_read_end(struct png_stream *stream);

/* Leaves it all zeros, which may be closed too. */
void llim_png_close(struct png_stream *stream);

#endif
