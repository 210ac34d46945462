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
    struct buffer room;   /* for chunks that nobody keeps */
    uint64_t images;      /* met so far, in all the joined files */
    struct header header; /* of the last of them */
    uint32_t next_strip;
    struct metadata_tally tally;
    struct error error; /* sticks; LLIM_END once the input is finished */
};

/* The scanner is all zeros, or was used before. */
void llim_scanner_start(struct scanner *scanner, struct source source, const struct limits *limits);

static inline bool scanner_has_strips(const struct scanner *scanner)
{
    return scanner->images > 0 && scanner->next_strip < header_strips(&scanner->header);
}

/* Passes any strips that are left, then sets scanner->header or returns LLIM_END. */
llim_status llim_scanner_next_image(struct scanner *scanner);

/* Reads the next strip into `room`, and the metadata chunks before it into `metadata` if given. */
llim_status llim_scanner_next_strip(struct scanner *scanner, struct buffer *metadata,
                                    struct buffer *room, struct chunk *chunk);

void llim_scanner_free(struct scanner *scanner);

#endif
