/* Raw rasters, copied in bulk. */
#ifndef LLIM_FORMATS_NETPBM_RAW_H
#define LLIM_FORMATS_NETPBM_RAW_H

#include "core/plane.h"
#include "formats/netpbm/libnetpbm.h"
#include "formats/reader.h"
#include "formats/writer.h"

/* `rows` are the next ones of the reader's or the writer's image. `room` is scratch. */
llim_status llim_raw_read(struct reader *reader, enum pnm_form form, const struct plane *rows,
                          struct buffer *room);

/* `padding` is the KEY_PADDING metadata for these rows, or empty. */
llim_status llim_raw_write(struct writer *writer, enum pnm_form form, const struct plane *rows,
                           const struct buffer *padding, struct buffer *room);

#endif
