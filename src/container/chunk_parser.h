/*
 * Walks a file's chunks and checks their order, without decoding any samples:
 *
 *     file  = signature, version, [image]..., end
 *     image = image chunk, ([metadata chunk]..., strip chunk)...
 *
 * Index chunks and optional ones may come anywhere. Files that are joined read as one.
 */
#ifndef LLIM_CONTAINER_CHUNK_PARSER_H
#define LLIM_CONTAINER_CHUNK_PARSER_H

#include "container/header.h"
#include "container/index.h"
#include "container/metadata.h"
#include "container/source.h"

/* Gets each recipe chunk's payload. To fail, it sets the parser's error. */
struct recipe_hook {
    llim_status (*take)(void *context, struct cursor payload);
    void *context;
};

/*
 * Returned by the hook to interrupt the parser, whose error stays LLIM_OK. The interrupted call
 * returns it too, and goes on from there when it is made again.
 */
#define PARSER_PAUSED LLIM_END

struct chunk_parser {
    struct source source;
    struct limits limits;
    struct index index;
    struct recipe_hook recipe_hook; /* with none, recipe chunks are skipped */
    unsigned version;               /* of the open file; 0 if none is open */
    bool between_files;             /* from the start, or an end mark, to the next header */
    bool has_jumped;                /* in this file, so that its index cannot be checked */
    struct buffer chunk_buffer;     /* the last chunk read, or the bytes that failed to be one */
    uint64_t images;                /* met so far, in all the joined files */
    struct header header;           /* of the last of them */
    uint32_t next_strip;
    struct metadata_usage metadata_usage;
    struct error error; /* sticks; LLIM_END once the input is finished */
};

/* The parser is all zeros, or was used before. */
void llim_chunk_parser_start(struct chunk_parser *parser, struct source source,
                             const struct limits *limits);
void llim_chunk_parser_free(struct chunk_parser *parser);

static inline bool chunk_parser_has_strips(const struct chunk_parser *parser)
{
    return parser->images > 0 && parser->next_strip < header_strips(&parser->header);
}

/* After a call that did not return LLIM_OK. */
static inline bool chunk_parser_is_paused(const struct chunk_parser *parser)
{
    return parser->error.status == LLIM_OK;
}

/* Once no strips are left, sets parser->header or returns LLIM_END. */
llim_status llim_chunk_parser_next_image(struct chunk_parser *parser);

/*
 * Reads the next strip, whose chunk is in parser->chunk_buffer; that may be exchanged for another
 * buffer. The metadata chunks before it are appended to `metadata`, if it is given.
 */
llim_status llim_chunk_parser_next_strip(struct chunk_parser *parser, struct buffer *metadata,
                                         struct chunk *chunk);

/* ---- For a seekable source ---- */

/* Reads the header at `offset`, which must be of image `number` in its own file. */
llim_status llim_chunk_parser_jump_to_image(struct chunk_parser *parser, uint64_t offset,
                                            uint64_t number, uint64_t stream_index);

/* Reads the chunks from here to `offset`, and keeps the metadata among them. */
llim_status llim_chunk_parser_read_metadata(struct chunk_parser *parser, uint64_t offset,
                                            struct buffer *metadata);

/* `offset` is the end of the strip before. */
void llim_chunk_parser_jump_to_strip(struct chunk_parser *parser, uint64_t offset, uint32_t strip);

/* ---- For salvage, which finds its chunks in another way ---- */

void llim_chunk_parser_begin_image(struct chunk_parser *parser, const struct header *header,
                                   uint64_t stream_index);
llim_status llim_chunk_parser_keep_metadata(struct chunk_parser *parser, const struct chunk *chunk,
                                            struct buffer *metadata);

#endif
