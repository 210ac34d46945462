/* Where every image and strip of a seekable file is, read backward from its index chunks. */
#ifndef LLIM_CONTAINER_DIRECTORY_H
#define LLIM_CONTAINER_DIRECTORY_H

#include "container/source.h"

struct place {
    uint64_t start, end;
    uint64_t number; /* of an image, in its own file */
    unsigned kind;   /* as in an index entry */
};

/* All zeros is an empty directory. */
struct directory {
    struct buffer places; /* of the image and strip chunks, in order */
    struct buffer images; /* a size_t each: where it is among the places */
};

/* The source is seekable or in memory. Leaves the directory empty if an index is damaged. */
llim_status llim_directory_load(struct directory *directory, struct source source,
                                struct error *error);

void llim_directory_free(struct directory *directory);

static inline uint64_t directory_images(const struct directory *directory)
{
    return directory->images.size / sizeof(size_t);
}

/* Chunk 0 of an image is its header, and chunk 1 its first strip. NULL if there is none. */
const struct place *llim_directory_find(const struct directory *directory, uint64_t image,
                                        size_t chunk);

#endif
