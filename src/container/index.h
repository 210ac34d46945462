/*
 * Index chunks, the last of which ends the file. Each lists the chunks since the one before, so a
 * reader that can seek finds any strip, and one that cannot still notices a chunk that was lost,
 * moved or taken from another file. Writer and reader build the same index, and compare.
 */
#ifndef LLIM_CONTAINER_INDEX_H
#define LLIM_CONTAINER_INDEX_H

#include "container/chunk.h"

/* Bounds the memory, however long the file, and keeps an index's size within 16 bits. */
enum { INDEX_MAX_ENTRIES = 4096 };

/* An entry is a chunk's size, above these two bits. That of a group has its count of images after
 * it. */
enum { ENTRY_OTHER, ENTRY_IMAGE, ENTRY_STRIP, ENTRY_GROUP, ENTRY_KIND_BITS = 2 };

/* The chain and the payload's size follow the entries. */
enum { INDEX_CHAIN_BYTES = 4, INDEX_SIZE_BYTES = 2 };
enum { INDEX_TRAILER_BYTES = INDEX_CHAIN_BYTES + INDEX_SIZE_BYTES };

/* All zeros is an empty index. */
struct index {
    struct buffer entries;
    unsigned count;
    uint32_t chain; /* a hash of every checksum listed so far in the file */
};

static inline bool index_is_full(const struct index *index)
{
    return index->count == INDEX_MAX_ENTRIES;
}

/* Starts a file. */
void llim_index_reset(struct index *index);

void llim_index_add(struct index *index, const struct chunk *chunk);

/* Makes the chunk that lists the entries, and drops them. It lasts until the next is added. */
llim_status llim_index_close(struct index *index, enum chunk_type type, struct chunk *chunk);

#endif
