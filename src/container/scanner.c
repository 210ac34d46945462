#include "container/scanner.h"

#include "container/strip.h"

#include <inttypes.h>

void llim_scanner_start(struct scanner *scanner, struct source source, const struct limits *limits)
{
    scanner->source = source;
    scanner->limits = *limits;
    scanner->images = 0;
    scanner->error.status = LLIM_OK;
}

void llim_scanner_free(struct scanner *scanner)
{
    llim_buffer_free(&scanner->index.entries);
    llim_buffer_free(&scanner->room);
}

/* `chunk` is the one just read. */
static llim_status fail_chunk(struct scanner *scanner, const struct chunk *chunk, const char *cause)
{
    return llim_fail(&scanner->error, LLIM_ERROR_DAMAGED,
                     "damaged: the chunk at offset %" PRIu64 " %s",
                     scanner->source.offset - chunk->size, cause);
}

static llim_status check_index(struct scanner *scanner, const struct chunk *chunk)
{
    struct chunk expected;
    TRY(llim_record(&scanner->error, llim_index_close(&scanner->index, chunk->type, &expected)));
    if (expected.size != chunk->size || memcmp(expected.start, chunk->start, chunk->size) != 0)
        return fail_chunk(scanner, chunk, "lists other chunks than those before it");
    return LLIM_OK;
}

static llim_status account_for(struct scanner *scanner, const struct chunk *chunk)
{
    unsigned type = chunk->type;
    if (type == CHUNK_INDEX || type == CHUNK_END)
        return scanner->has_jumped ? LLIM_OK : check_index(scanner, chunk);
    if (!chunk_is_known(type) && !chunk_is_optional(type))
        return llim_fail(&scanner->error, LLIM_ERROR_TOO_NEW,
                         "needs a newer version of llim: unknown chunk type 0x%02x", type);
    if (scanner->has_jumped)
        return LLIM_OK;
    if (index_is_full(&scanner->index))
        return fail_chunk(scanner, chunk, "stands where an index should");
    llim_index_add(&scanner->index, chunk);
    return LLIM_OK;
}

static llim_status read_chunk(struct scanner *scanner, struct chunk *chunk)
{
    buffer_clear(&scanner->room);
    TRY(llim_source_read_chunk(&scanner->source, &scanner->room, chunk, &scanner->error));
    return account_for(scanner, chunk);
}

/* Reads the next image, metadata, strip or end chunk. */
static llim_status next_chunk(struct scanner *scanner, struct chunk *chunk)
{
    do
        TRY(read_chunk(scanner, chunk));
    while (chunk->type == CHUNK_INDEX || chunk_is_optional(chunk->type));
    return LLIM_OK;
}

llim_status llim_scanner_keep_metadata(struct scanner *scanner, const struct chunk *chunk,
                                       struct buffer *metadata)
{
    struct metadata_item item;
    if (!llim_metadata_parse(chunk->payload, &item))
        return fail_chunk(scanner, chunk, "is malformed");
    TRY(llim_metadata_count(&scanner->tally, chunk->size, item.size, &scanner->limits,
                            &scanner->error));
    if (!metadata)
        return LLIM_OK;
    llim_buffer_append(metadata, chunk->start, chunk->size);
    return llim_record(&scanner->error, buffer_status(metadata));
}

llim_status llim_scanner_next_strip(struct scanner *scanner, struct buffer *metadata,
                                    struct chunk *chunk)
{
    TRY(scanner->error.status);
    scanner->tally.unpacked = 0;
    TRY(next_chunk(scanner, chunk));
    while (chunk->type == CHUNK_METADATA) {
        TRY(llim_scanner_keep_metadata(scanner, chunk, metadata));
        TRY(next_chunk(scanner, chunk));
    }
    struct strip_place place = llim_strip_place(chunk);
    if (place.image != scanner->header.number || place.strip != scanner->next_strip)
        return fail_chunk(scanner, chunk, "is not the strip that comes next");
    scanner->next_strip++;
    return LLIM_OK;
}

void llim_scanner_begin_image(struct scanner *scanner, const struct header *header,
                              uint64_t sequence)
{
    scanner->header = *header;
    scanner->header.sequence = sequence;
    scanner->images = sequence + 1;
    scanner->between_files = false;
    scanner->next_strip = 0;
    scanner->tally = (struct metadata_tally){0};
}

static llim_status take_header(struct scanner *scanner, const struct chunk *chunk, uint64_t number,
                               uint64_t sequence)
{
    struct header header;
    if (chunk->type == CHUNK_IMAGE)
        TRY(llim_header_parse(chunk->payload, &scanner->limits, &header, &scanner->error));
    if (chunk->type != CHUNK_IMAGE || header.number != number)
        return fail_chunk(scanner, chunk, "is not the image that comes next");
    llim_scanner_begin_image(scanner, &header, sequence);
    return LLIM_OK;
}

static llim_status open_file(struct scanner *scanner)
{
    scanner->between_files = true;
    buffer_clear(&scanner->room);
    scanner->error.status =
        llim_source_read_preamble(&scanner->source, &scanner->room, &scanner->error);
    TRY(scanner->error.status);
    llim_index_reset(&scanner->index);
    scanner->has_jumped = false;
    struct chunk chunk;
    TRY(next_chunk(scanner, &chunk));
    return take_header(scanner, &chunk, 0, scanner->images);
}

llim_status llim_scanner_next_image(struct scanner *scanner)
{
    TRY(scanner->error.status);
    struct chunk chunk = {.type = CHUNK_END};
    if (scanner->images > 0)
        TRY(next_chunk(scanner, &chunk));
    return chunk.type == CHUNK_END
               ? open_file(scanner)
               : take_header(scanner, &chunk, scanner->header.number + 1, scanner->images);
}

llim_status llim_scanner_jump_to_image(struct scanner *scanner, uint64_t offset, uint64_t number,
                                       uint64_t sequence)
{
    scanner->error.status = LLIM_OK; /* it was met in reading ahead, where nothing is wanted now */
    scanner->has_jumped = true;
    scanner->source.offset = offset;
    struct chunk chunk;
    TRY(read_chunk(scanner, &chunk));
    return take_header(scanner, &chunk, number, sequence);
}

llim_status llim_scanner_read_metadata(struct scanner *scanner, uint64_t offset,
                                       struct buffer *metadata)
{
    while (scanner->source.offset < offset) {
        struct chunk chunk;
        TRY(read_chunk(scanner, &chunk));
        if (chunk.type == CHUNK_METADATA)
            TRY(llim_scanner_keep_metadata(scanner, &chunk, metadata));
    }
    return LLIM_OK;
}

void llim_scanner_jump_to_strip(struct scanner *scanner, uint64_t offset, uint32_t strip)
{
    scanner->has_jumped = true;
    scanner->source.offset = offset;
    scanner->next_strip = strip;
}
