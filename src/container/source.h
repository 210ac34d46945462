/* Reads the signature and sound chunks from a callback or from memory. */
#ifndef LLIM_CONTAINER_SOURCE_H
#define LLIM_CONTAINER_SOURCE_H

#include "container/chunk.h"
#include "core/error.h"

struct source {
    llim_read_fn read; /* NULL for memory */
    void *context;
    struct cursor memory;
    uint64_t offset; /* of the next byte */
    enum cpu cpu;
};

/* Checks the signature and version. After the first file, returns LLIM_END if no other follows. */
llim_status llim_source_read_preamble(struct source *source, struct error *error);

/* Appends one chunk to `room`, with BUFFER_SLACK zeros after it, and tests its checksums. */
llim_status llim_source_read_chunk(struct source *source, struct buffer *room, struct chunk *chunk,
                                   struct error *error);

#endif
