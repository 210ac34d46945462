/* Where every image and strip of a seekable file is, read backward from its index chunks. */
#ifndef LLIM_CONTAINER_SEEK_TABLE_H
#define LLIM_CONTAINER_SEEK_TABLE_H

#include "container/source.h"

struct chunk_extent {
    uint64_t start, end;
    unsigned kind;   /* as in an index entry */
    uint32_t images; /* that a header describes; 0 for any other chunk */
};

struct located_header {
    size_t extent;                 /* where it is among the extents */
    uint64_t number, stream_index; /* of its first image, as in the header */
};

/* All zeros is an empty seek table. */
struct seek_table {
    struct buffer extents; /* of the image and strip chunks, in order */
    struct buffer headers; /* located ones, in order */
    uint64_t images;       /* 0 if it is empty */
};

/* The source is seekable or in memory. Leaves the seek table empty if an index is damaged. */
llim_status llim_seek_table_load(struct seek_table *table, struct source source,
                                 struct error *error);

void llim_seek_table_free(struct seek_table *table);

/* That of an image, or of its group. NULL if there is no such image. */
const struct located_header *llim_seek_table_header(const struct seek_table *table, uint64_t image);

/* Chunk 0 of an image is its header, and chunk 1 its first strip. NULL if there is none. */
const struct chunk_extent *llim_seek_table_find(const struct seek_table *table, uint64_t image,
                                                size_t chunk);

#endif
