/* The signature, and the framing of chunks: type, length, head check, payload, checksum. */
#ifndef LLIM_CONTAINER_CHUNK_H
#define LLIM_CONTAINER_CHUNK_H

#include "core/buffer.h"
#include "core/bytes.h"
#include "core/cpu.h"

/* As in PNG's, the high bit and the line ends show a transfer that was not binary. */
#define SIGNATURE "\x8bLLIM\r\n\n"
#define PREAMBLE SIGNATURE "\1"
#define EXTENDED_PREAMBLE SIGNATURE "\2"

enum {
    SIGNATURE_BYTES = sizeof SIGNATURE - 1,
    BASIC_VERSION = 1,    /* of a file whose first image is LLIM_UNSIGNED */
    EXTENDED_VERSION = 2, /* of any other, even one with no image */
    PREAMBLE_BYTES = sizeof PREAMBLE - 1,
    CHUNK_MAX_PAYLOAD = (1 << 30) - 1, /* far above any strip, and safe in a 32-bit size_t */

    /* A head is the type, the payload's size as a varint of one to five bytes, and a check. */
    CHUNK_HEAD_CHECK_BYTES = 2,
    CHUNK_HEAD_MIN_BYTES = 1 + 1 + CHUNK_HEAD_CHECK_BYTES,
    CHUNK_HEAD_MAX_BYTES = 1 + 5 + CHUNK_HEAD_CHECK_BYTES,
    CHUNK_CHECKSUM_BYTES = 4,
    CHUNK_MIN_BYTES = CHUNK_HEAD_MIN_BYTES + CHUNK_CHECKSUM_BYTES
};

enum chunk_type {
    CHUNK_IMAGE = 'I',
    CHUNK_SPARE = 'i', /* a copy of the image chunk, for salvage */
    CHUNK_METADATA = 'M',
    CHUNK_RECIPE = 'r',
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
           type == CHUNK_RECIPE || type == CHUNK_STRIP || type == CHUNK_INDEX || type == CHUNK_END;
}

/* A whole chunk in memory. */
struct chunk {
    unsigned type;
    const uint8_t *start;
    size_t size;
    struct cursor payload;
};

/* Starts a chunk at the end of `out`, and returns its `chunk_start`. Append the payload next. */
size_t llim_chunk_begin(struct buffer *out);

/*
 * Frames the payload without moving it, which leaves unused bytes between `chunk_start` and the
 * chunk. The chunk points into `out`.
 */
llim_status llim_chunk_end(struct buffer *out, size_t chunk_start, unsigned type, enum cpu cpu,
                           struct chunk *chunk);

/* The same, but closes that gap, so that chunks can be queued back to back. */
llim_status llim_chunk_end_in_place(struct buffer *out, size_t chunk_start, unsigned type,
                                    enum cpu cpu);

/* Takes a chunk's head, and fails the cursor if it is not valid. Returns the payload's size. */
size_t llim_chunk_take_head(struct cursor *in, unsigned *type);

/* Takes a chunk without testing its checksum. */
struct chunk llim_chunk_take(struct cursor *in);

static inline uint32_t chunk_checksum(const struct chunk *chunk)
{
    return load_le32(chunk->start + chunk->size - CHUNK_CHECKSUM_BYTES);
}

bool llim_chunk_verify(const struct chunk *chunk, enum cpu cpu);

#endif
