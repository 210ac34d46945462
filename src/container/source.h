/* Reads the signature and valid chunks from a callback or from memory. */
#ifndef LLIM_CONTAINER_SOURCE_H
#define LLIM_CONTAINER_SOURCE_H

#include "container/chunk.h"
#include "core/error.h"

/* Has one of `read`, `read_at` and `memory`. Without the first, `offset` may be set at will. */
struct source {
    llim_read_fn read;
    llim_read_at_fn read_at;
    void *context;
    const uint8_t *memory;
    uint64_t size;   /* not known with `read` */
    uint64_t offset; /* of the next byte */
    enum cpu cpu;
};

/* These append to `out`, and leave there all that they read even if they fail. */

/* Fails with LLIM_ERROR_TRUNCATED if there are fewer than `size` bytes. */
llim_status llim_source_read(struct source *source, struct buffer *out, size_t size,
                             struct error *error);

/* Checks the signature and version. After the first file, returns LLIM_END if no other follows. */
llim_status llim_source_read_preamble(struct source *source, struct buffer *out,
                                      struct error *error);

/* Reads one chunk, puts BUFFER_SLACK zeros after it, and tests its checksums. */
llim_status llim_source_read_chunk(struct source *source, struct buffer *out, struct chunk *chunk,
                                   struct error *error);

#endif
