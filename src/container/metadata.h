/* Metadata chunks: a key and a value, which zstd compresses where that helps. */
#ifndef LLIM_CONTAINER_METADATA_H
#define LLIM_CONTAINER_METADATA_H

#include "container/chunk.h"
#include "core/image.h"

enum { METADATA_KEY_BYTES = 64 }; /* with the terminator */

struct metadata_item {
    char key[METADATA_KEY_BYTES];
    size_t size;         /* of the value */
    struct cursor bytes; /* the value, or a zstd frame of it if there are fewer than `size` */
};

/*
 * LLIM_LIMIT_METADATA_BYTES bounds both of these. An image may have more in all than it unpacks at
 * once, since the spacing of a tall plain file is long but compresses to little.
 */
struct metadata_usage {
    uint64_t stored;   /* in the image's chunks so far */
    uint64_t unpacked; /* in its values since the last strip */
};

llim_status llim_metadata_count(struct metadata_usage *usage, size_t stored, size_t unpacked,
                                const struct limits *limits, struct error *error);

/* Appends a whole chunk, and counts it. */
llim_status llim_metadata_write(const char *key, const void *data, size_t size,
                                struct metadata_usage *usage, struct buffer *out,
                                struct error *error);

/* False if the payload is malformed. */
bool llim_metadata_parse(struct cursor payload, struct metadata_item *item);

/* Points *value at the item's value, which is unpacked into `scratch` if need be. */
llim_status llim_metadata_unpack(const struct metadata_item *item, struct buffer *scratch,
                                 const uint8_t **value);

#endif
