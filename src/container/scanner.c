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
        return check_index(scanner, chunk);
    if (type != CHUNK_IMAGE && type != CHUNK_METADATA && type != CHUNK_STRIP &&
        !chunk_is_optional(type))
        return llim_fail(&scanner->error, LLIM_ERROR_TOO_NEW,
                         "needs a newer version of llim: unknown chunk type 0x%02x", type);
    if (index_is_full(&scanner->index))
        return fail_chunk(scanner, chunk, "stands where an index should");
    llim_index_add(&scanner->index, chunk);
    return LLIM_OK;
}

/* Reads the next image, metadata, strip or end chunk. */
static llim_status next_chunk(struct scanner *scanner, struct buffer *room, struct chunk *chunk)
{
    do {
        buffer_clear(room);
        TRY(llim_source_read_chunk(&scanner->source, room, chunk, &scanner->error));
        TRY(account_for(scanner, chunk));
    } while (chunk->type == CHUNK_INDEX || chunk_is_optional(chunk->type));
    return LLIM_OK;
}

static llim_status keep_metadata(struct scanner *scanner, const struct chunk *chunk,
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
                                    struct buffer *room, struct chunk *chunk)
{
    TRY(scanner->error.status);
    scanner->tally.unpacked = 0;
    TRY(next_chunk(scanner, room, chunk));
    while (chunk->type == CHUNK_METADATA) {
        TRY(keep_metadata(scanner, chunk, metadata));
        TRY(next_chunk(scanner, room, chunk));
    }
    struct cursor payload = chunk->payload;
    if (chunk->type != CHUNK_STRIP ||
        !llim_strip_take_place(&payload, &scanner->header, scanner->next_strip))
        return fail_chunk(scanner, chunk, "is not the strip that comes next");
    scanner->next_strip++;
    return LLIM_OK;
}

/* Reads the first chunk of a file. */
static llim_status open_file(struct scanner *scanner, struct chunk *chunk)
{
    scanner->error.status = llim_source_read_preamble(&scanner->source, &scanner->error);
    TRY(scanner->error.status);
    llim_index_reset(&scanner->index);
    return next_chunk(scanner, &scanner->room, chunk);
}

llim_status llim_scanner_next_image(struct scanner *scanner)
{
    TRY(scanner->error.status);
    struct chunk chunk = {.type = CHUNK_END};
    while (scanner_has_strips(scanner))
        TRY(llim_scanner_next_strip(scanner, NULL, &scanner->room, &chunk));
    if (scanner->images > 0)
        TRY(next_chunk(scanner, &scanner->room, &chunk));
    uint64_t number = chunk.type == CHUNK_END ? 0 : scanner->header.number + 1;
    if (chunk.type == CHUNK_END)
        TRY(open_file(scanner, &chunk));

    struct header header;
    if (chunk.type == CHUNK_IMAGE)
        TRY(llim_header_parse(chunk.payload, &scanner->limits, &header, &scanner->error));
    if (chunk.type != CHUNK_IMAGE || header.number != number)
        return fail_chunk(scanner, &chunk, "is not the image that comes next");
    header.sequence = scanner->images++;
    scanner->header = header;
    scanner->next_strip = 0;
    scanner->tally.stored = 0;
    return LLIM_OK;
}
