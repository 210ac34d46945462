/* Picks the sound chunks out of damaged bytes. */
#ifndef LLIM_CONTAINER_SIEVE_H
#define LLIM_CONTAINER_SIEVE_H

#include "container/source.h"

/* Beside the types of chunk, these stand for the end of the input and for a file's preamble. */
enum { SIEVE_EMPTY = 0x100, SIEVE_PREAMBLE };

struct sieve {
    struct source *source;
    struct buffer window; /* the bytes up to source->offset */
    uint64_t offset;      /* of the next to be looked at */
    uint64_t kept;        /* the window keeps all from here on, so that `offset` may go back */
    bool ended;
    bool in_step;    /* a chunk should start at `offset` */
    uint64_t wasted; /* bytes hashed in vain, which a forged file must not multiply */
};

#define KEEP_NOTHING UINT64_MAX

/* `read` is what was last read from the source, and is looked at first. */
llim_status llim_sieve_start(struct sieve *sieve, struct source *source, const struct buffer *read);

/* Moves to the next sound chunk, and stays at its start. It lasts until the next call. */
llim_status llim_sieve_find(struct sieve *sieve, struct chunk *chunk, struct error *error);

static inline void sieve_pass(struct sieve *sieve, const struct chunk *chunk)
{
    sieve->offset += chunk->size;
}

#endif
