/*
 * Walks a file's chunks and checks their order, without decoding any samples:
 *
 *     file  = signature, version, image..., end
 *     image = image chunk, ([metadata chunk]..., strip chunk)...
 *
 * Index chunks and optional ones may come anywhere. Files that are joined read as one.
 */
#ifndef LLIM_CONTAINER_SCANNER_H
#define LLIM_CONTAINER_SCANNER_H

#include "container/header.h"
#include "container/index.h"
#include "container/metadata.h"
#include "container/source.h"

struct scanner {
    struct source source;
    struct limits limits;
    struct index index;
    bool between_files;   /* from the start, or an end mark, to the next header */
    bool has_jumped;      /* in this file, so that its index cannot be checked */
    struct buffer room;   /* the last chunk read, or the bytes that failed to be one */
    uint64_t images;      /* met so far, in all the joined files */
    struct header header; /* of the last of them */
    uint32_t next_strip;
    struct metadata_tally tally;
    struct error error; /* sticks; LLIM_END once the input is finished */
};

/* The scanner is all zeros, or was used before. */
void llim_scanner_start(struct scanner *scanner, struct source source, const struct limits *limits);
void llim_scanner_free(struct scanner *scanner);

static inline bool scanner_has_strips(const struct scanner *scanner)
{
    return scanner->images > 0 && scanner->next_strip < header_strips(&scanner->header);
}

/* Once no strips are left, sets scanner->header or returns LLIM_END. */
llim_status llim_scanner_next_image(struct scanner *scanner);

/*
 * Reads the next strip, whose chunk is in scanner->room; that may be exchanged for another buffer.
 * The metadata chunks before it are appended to `metadata`, if it is given.
 */
llim_status llim_scanner_next_strip(struct scanner *scanner, struct buffer *metadata,
                                    struct chunk *chunk);

/* ---- For a seekable source ---- */

/* Reads the header at `offset`, which must be of image `number` in its own file. */
llim_status llim_scanner_jump_to_image(struct scanner *scanner, uint64_t offset, uint64_t number,
                                       uint64_t sequence);

/* Reads the chunks from here to `offset`, and keeps the metadata among them. */
llim_status llim_scanner_read_metadata(struct scanner *scanner, uint64_t offset,
                                       struct buffer *metadata);

/* `offset` is the end of the strip before. */
void llim_scanner_jump_to_strip(struct scanner *scanner, uint64_t offset, uint32_t strip);

/* ---- For salvage, which finds its chunks in another way ---- */

void llim_scanner_begin_image(struct scanner *scanner, const struct header *header,
                              uint64_t sequence);
llim_status llim_scanner_keep_metadata(struct scanner *scanner, const struct chunk *chunk,
                                       struct buffer *metadata);

#endif
