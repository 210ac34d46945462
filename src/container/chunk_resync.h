/*
 * Regains the chunk boundaries after damage: tries each offset for a head that passes its check,
 * and then for a chunk that passes its checksum.
 */
#ifndef LLIM_CONTAINER_CHUNK_RESYNC_H
#define LLIM_CONTAINER_CHUNK_RESYNC_H

#include "container/source.h"

/* Beside the types of chunk, these stand for the end of the input and for a file's preamble. */
enum { RESYNC_END_OF_INPUT = 0x100, RESYNC_PREAMBLE };

struct chunk_resync {
    struct source *source;
    struct buffer window; /* the bytes up to source->offset */
    uint64_t offset;      /* of the next to be looked at */
    uint64_t keep_from;   /* the window keeps all from here on, so that `offset` may go back */
    bool ended;
    bool in_sync;          /* a chunk should start at `offset` */
    uint64_t wasted_bytes; /* hashed in vain, which a forged file must not multiply */
};

#define KEEP_NOTHING UINT64_MAX

/* `read` is what was last read from the source, and is looked at first. */
llim_status llim_resync_start(struct chunk_resync *resync, struct source *source,
                              const struct buffer *read);

/* Moves to the next valid chunk, and stays at its start. It lasts until the next call. */
llim_status llim_resync_find(struct chunk_resync *resync, struct chunk *chunk, struct error *error);

static inline void resync_skip(struct chunk_resync *resync, const struct chunk *chunk)
{
    resync->offset += chunk->size;
}

#endif
