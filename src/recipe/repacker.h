/*
 * Takes a stream of the file apart, a segment at a time, and packs each segment again: so what its
 * corrections make is known before a step is written for it. With no packing, it only reads.
 *
 * Its functions return LLIM_END for a stream that cannot be followed.
 */
#ifndef LLIM_RECIPE_REPACKER_H
#define LLIM_RECIPE_REPACKER_H

#include "recipe/step_writer.h"

/* A place among a packed stream's extents. */
struct extent_cursor {
    size_t index;
    uint64_t offset; /* within that one */
};

/* All zeros is ready to be started, as is one that was used before. */
struct repacker {
    struct step_writer *writer; /* through which the file is read */
    struct packed_stream stream;
    struct unpacked_streams *unpacked; /* unless NULL, may have the stream */
    bool has_begun, is_unpacked;
    struct buffer extents;
    struct packer unpacker, packer;
    struct unpacking unpacking;
    struct input input;
    struct extent_cursor unpacked_to, packed_to;
    struct buffer corrections, packed, original;
    llim_status read_status;

    /* The caller takes from these. */
    struct byte_queue raw;
    struct byte_queue segments; /* each a raw size, sized corrections, and sized packed bytes */
};

/* Call before a file's first stream. `unpacked` may have some of them. */
static inline void repacker_begin_file(struct repacker *repacker, struct unpacked_streams *unpacked)
{
    repacker->unpacked = unpacked;
    repacker->unpacking.habits = 0;
}

/* `extents` are the stream's own. */
llim_status llim_repacker_start(struct repacker *repacker, struct step_writer *writer,
                                const struct packed_stream *stream, const struct extent *extents);

/* Gets `size` raw bytes into the queue, or all that there are. With no packing, those at `offset`.
 */
llim_status llim_repacker_fill(struct repacker *repacker, uint64_t offset, size_t size);

/* Passes as many of `bytes` as the stream has next in one extent, and says where they are. */
llim_status llim_repacker_compare(struct repacker *repacker, struct extent_cursor *cursor,
                                  struct cursor bytes, struct extent *same);

void llim_repacker_free(struct repacker *repacker);

#endif
