/* The image chunk, which describes an image and how it is cut into strips. */
#ifndef LLIM_CONTAINER_HEADER_H
#define LLIM_CONTAINER_HEADER_H

#include "container/chunk.h"
#include "core/image.h"

struct header {
    uint64_t number; /* of the image in its file */
    llim_image image;
    uint32_t strip_rows; /* in each strip but the last, which has the rest */
};

static inline uint32_t header_strips(const struct header *header)
{
    return (uint32_t)divide_up(header->image.height, header->strip_rows);
}

static inline uint32_t header_first_row(const struct header *header, uint32_t strip)
{
    return strip * header->strip_rows;
}

static inline uint32_t header_rows_in(const struct header *header, uint32_t strip)
{
    return MIN(header->strip_rows, header->image.height - header_first_row(header, strip));
}

/* Appends the whole chunk. */
llim_status llim_header_write(const struct header *header, struct buffer *out);

llim_status llim_header_parse(struct cursor payload, const struct limits *limits,
                              struct header *header, struct error *error);

#endif
