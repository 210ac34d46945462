/*
 * A reader that decodes a stream with a packing's unpacker leaves the segments here, so that the
 * builder need not unpack it again. It is only a cache: a stream that is not found is unpacked.
 */
#ifndef LLIM_RECIPE_UNPACKED_H
#define LLIM_RECIPE_UNPACKED_H

#include "recipe/byte_queue.h"
#include "recipe/packer.h"

/* A stream that has more raw bytes is better not unpacked at once. */
enum { MAX_UNPACKED_STREAM_BYTES = 16 << 20 };

/* All zeros is empty. */
struct unpacked_streams {
    struct byte_queue segments;
    struct packer unpacker;
    struct buffer corrections;
};

/*
 * Unpacks the stream that starts at `offset` in the file, and gives its first `size` raw bytes.
 * Returns LLIM_END if it has fewer, or a fault. `unpacking` needs no state.
 */
llim_status llim_unpack_ahead(struct unpacked_streams *streams, enum packing_id packing,
                              struct unpacking unpacking, uint64_t offset, uint8_t *raw,
                              size_t size);

/* Drops the streams before the one at `offset`, or all if it is not there. */
bool llim_unpacked_find(struct unpacked_streams *streams, uint64_t offset);

/* Appends the next segment of the stream that was found. Returns whether it is the last. */
bool llim_unpacked_take(struct unpacked_streams *streams, struct buffer *raw,
                        struct buffer *corrections);

void llim_unpacked_free(struct unpacked_streams *streams);

#endif
