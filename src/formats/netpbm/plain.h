/* Reading a plain raster while noting its spacing, and writing it back the same. */
#ifndef LLIM_FORMATS_NETPBM_PLAIN_H
#define LLIM_FORMATS_NETPBM_PLAIN_H

#include "core/plane.h"
#include "formats/netpbm/spacing.h"
#include "formats/reader.h"
#include "formats/writer.h"

/* All zeros is ready for the first image. */
struct plain {
    struct spacing *spacing;
    uint64_t hits; /* samples since the last wrong prediction */
    /* For each of those: `hits`, the gap's size, and the gap. Covers the rows in hand. */
    struct buffer exceptions;
    struct buffer row; /* one row's text, or its pixels unpacked */
};

/* `rows` are the next ones of the reader's or the writer's image. */
llim_status llim_plain_read(struct plain *plain, struct reader *reader, const struct plane *rows);
llim_status llim_plain_write(struct plain *plain, struct writer *writer, const struct plane *rows);

void llim_plain_free(struct plain *plain);

#endif
