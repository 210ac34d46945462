/* The signature, and the framing of chunks: type, length, head check, payload, checksum. */
#ifndef LLIM_CONTAINER_CHUNK_H
#define LLIM_CONTAINER_CHUNK_H

#include "core/buffer.h"
#include "core/bytes.h"
#include "core/cpu.h"

#define SIGNATURE "\x8bLLIM\r\n\n"
#define PREAMBLE SIGNATURE "\1" /* with FORMAT_VERSION */

enum {
    SIGNATURE_BYTES = sizeof SIGNATURE - 1,
    FORMAT_VERSION = 1,
    PREAMBLE_BYTES = sizeof PREAMBLE - 1,
    CHUNK_HEAD_MAX_BYTES = 1 + 5 + 2,
    CHUNK_CHECKSUM_BYTES = 4,
    CHUNK_MIN_BYTES = 1 + 1 + 2 + CHUNK_CHECKSUM_BYTES,
    CHUNK_MAX_PAYLOAD = (1 << 30) - 1
};

enum chunk_type {
    CHUNK_IMAGE = 'I',
    CHUNK_SPARE = 'i', /* a copy of the image chunk, for salvage */
    CHUNK_METADATA = 'M',
    CHUNK_STRIP = 'S',
    CHUNK_INDEX = 'X',
    CHUNK_END = 'E'
};

/* A decoder that does not know such a type skips the chunk. */
static inline bool chunk_is_optional(unsigned type)
{
    return type >= 'a' && type <= 'z';
}

static inline bool chunk_is_known(unsigned type)
{
    return type == CHUNK_IMAGE || type == CHUNK_SPARE || type == CHUNK_METADATA ||
           type == CHUNK_STRIP || type == CHUNK_INDEX || type == CHUNK_END;
}

/* A whole chunk in memory. */
struct chunk {
    unsigned type;
    const uint8_t *start;
    size_t size;
    struct cursor payload;
};

/* Starts a chunk at the end of `out`. Append the payload, then pass the result to llim_chunk_end.
 */
size_t llim_chunk_begin(struct buffer *out);

/*
 * Frames the payload without moving it, which leaves unused bytes between `begun` and the chunk.
 * The chunk points into `out`.
 */
llim_status llim_chunk_end(struct buffer *out, size_t begun, unsigned type, enum cpu cpu,
                           struct chunk *chunk);

/* The same, but closes that gap, so that chunks can be queued back to back. */
llim_status llim_chunk_end_in_place(struct buffer *out, size_t begun, unsigned type, enum cpu cpu);

/* Takes a chunk's head, and fails the cursor if it is not sound. Returns the payload's size. */
size_t llim_chunk_take_head(struct cursor *in, unsigned *type);

/* Takes a chunk without testing its checksum. */
struct chunk llim_chunk_take(struct cursor *in);

static inline uint32_t chunk_checksum(const struct chunk *chunk)
{
    return load_le32(chunk->start + chunk->size - CHUNK_CHECKSUM_BYTES);
}

bool llim_chunk_is_sound(const struct chunk *chunk, enum cpu cpu);

#endif
