/* Where every image and strip of a seekable file is, read backward from its index chunks. */
#ifndef LLIM_CONTAINER_SEEK_TABLE_H
#define LLIM_CONTAINER_SEEK_TABLE_H

#include "container/source.h"

struct chunk_extent {
    uint64_t start, end;
    uint64_t number; /* of an image, in its own file */
    unsigned kind;   /* as in an index entry */
};

/* All zeros is an empty seek table. */
struct seek_table {
    struct buffer extents; /* of the image and strip chunks, in order */
    struct buffer images;  /* a size_t each: where it is among the extents */
};

/* The source is seekable or in memory. Leaves the seek table empty if an index is damaged. */
llim_status llim_seek_table_load(struct seek_table *table, struct source source,
                                 struct error *error);

void llim_seek_table_free(struct seek_table *table);

static inline uint64_t seek_table_images(const struct seek_table *table)
{
    return table->images.size / sizeof(size_t);
}

/* Chunk 0 of an image is its header, and chunk 1 its first strip. NULL if there is none. */
const struct chunk_extent *llim_seek_table_find(const struct seek_table *table, uint64_t image,
                                                size_t chunk);

#endif
