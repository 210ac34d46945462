#include "container/chunk_parser.h"

#include "container/strip.h"

#include <inttypes.h>

void llim_chunk_parser_start(struct chunk_parser *parser, struct source source,
                             const struct limits *limits)
{
    parser->source = source;
    parser->limits = *limits;
    parser->images = 0;
    parser->version = 0;
    parser->error.status = LLIM_OK;
}

void llim_chunk_parser_free(struct chunk_parser *parser)
{
    llim_buffer_free(&parser->index.entries);
    llim_buffer_free(&parser->chunk_buffer);
}

/* `chunk` is the one just read. */
static llim_status fail_chunk(struct chunk_parser *parser, const struct chunk *chunk,
                              const char *cause)
{
    return llim_fail(&parser->error, LLIM_ERROR_DAMAGED,
                     "damaged: the chunk at offset %" PRIu64 " %s",
                     parser->source.offset - chunk->size, cause);
}

static llim_status check_index(struct chunk_parser *parser, const struct chunk *chunk)
{
    struct chunk expected;
    TRY(llim_record(&parser->error, llim_index_close(&parser->index, chunk->type, &expected)));
    if (expected.size != chunk->size || memcmp(expected.start, chunk->start, chunk->size) != 0)
        return fail_chunk(parser, chunk, "lists other chunks than those before it");
    return LLIM_OK;
}

static llim_status check_and_index(struct chunk_parser *parser, const struct chunk *chunk)
{
    unsigned type = chunk->type;
    if (type == CHUNK_INDEX || type == CHUNK_END)
        return parser->has_jumped ? LLIM_OK : check_index(parser, chunk);
    if (!chunk_is_known(type) && !chunk_is_optional(type))
        return llim_fail(&parser->error, LLIM_ERROR_TOO_NEW,
                         "needs a newer version of llim: unknown chunk type 0x%02x", type);
    if (parser->has_jumped)
        return LLIM_OK;
    if (index_is_full(&parser->index))
        return fail_chunk(parser, chunk, "stands where an index should");
    llim_index_add(&parser->index, chunk);
    return LLIM_OK;
}

static llim_status read_chunk(struct chunk_parser *parser, struct chunk *chunk)
{
    buffer_clear(&parser->chunk_buffer);
    TRY(llim_source_read_chunk(&parser->source, &parser->chunk_buffer, chunk, &parser->error));
    return check_and_index(parser, chunk);
}

static llim_status take_recipe(struct chunk_parser *parser, const struct chunk *chunk)
{
    if (chunk->payload.left > LLIM_MAX_RECIPE_BYTES)
        return fail_chunk(parser, chunk, "is too long for a recipe chunk");
    return parser->recipe_hook.take(parser->recipe_hook.context, chunk->payload);
}

/* Reads the next image, metadata, strip or end chunk. */
static llim_status next_chunk(struct chunk_parser *parser, struct chunk *chunk)
{
    do {
        TRY(read_chunk(parser, chunk));
        if (chunk->type == CHUNK_RECIPE && parser->recipe_hook.take)
            TRY(take_recipe(parser, chunk));
    } while (chunk->type == CHUNK_INDEX || chunk_is_optional(chunk->type));
    return LLIM_OK;
}

llim_status llim_chunk_parser_keep_metadata(struct chunk_parser *parser, const struct chunk *chunk,
                                            struct buffer *metadata)
{
    struct metadata_item item;
    if (!llim_metadata_parse(chunk->payload, &item))
        return fail_chunk(parser, chunk, "is malformed");
    TRY(llim_metadata_count(&parser->metadata_usage, chunk->size, item.size, &parser->limits,
                            &parser->error));
    if (!metadata)
        return LLIM_OK;
    llim_buffer_append(metadata, chunk->start, chunk->size);
    return llim_record(&parser->error, buffer_status(metadata));
}

llim_status llim_chunk_parser_next_strip(struct chunk_parser *parser, struct buffer *metadata,
                                         struct chunk *chunk)
{
    TRY(parser->error.status);
    assert(chunk_parser_has_strips(parser));
    TRY(next_chunk(parser, chunk));
    while (chunk->type == CHUNK_METADATA) {
        TRY(llim_chunk_parser_keep_metadata(parser, chunk, metadata));
        TRY(next_chunk(parser, chunk));
    }
    struct strip_id id = llim_strip_id(chunk);
    if (id.image != parser->header.number || id.strip != parser->next_strip)
        return fail_chunk(parser, chunk, "is not the strip that comes next");
    parser->metadata_usage.unpacked = 0;
    parser->next_strip++;
    return LLIM_OK;
}

void llim_chunk_parser_begin_image(struct chunk_parser *parser, const struct header *header,
                                   uint64_t stream_index)
{
    parser->header = *header;
    parser->header.stream_index = stream_index;
    parser->images = header_stream_end(&parser->header);
    parser->between_files = false;
    parser->next_strip = 0;
    parser->metadata_usage = (struct metadata_usage){0};
}

static llim_status take_header(struct chunk_parser *parser, const struct chunk *chunk,
                               uint64_t number, uint64_t stream_index)
{
    struct header header;
    if (chunk->type == CHUNK_IMAGE)
        TRY(llim_header_parse(chunk->payload, &parser->limits, &header, &parser->error));
    if (chunk->type != CHUNK_IMAGE || header.number != number)
        return fail_chunk(parser, chunk, "is not the image that comes next");
    /* No checksum covers the version. */
    if (number == 0 && !parser->has_jumped && parser->version != header_version(&header))
        return fail_chunk(parser, chunk, "does not suit the format version");
    llim_chunk_parser_begin_image(parser, &header, stream_index);
    return LLIM_OK;
}

static llim_status open_file(struct chunk_parser *parser)
{
    parser->between_files = true;
    buffer_clear(&parser->chunk_buffer);
    parser->error.status =
        llim_source_read_preamble(&parser->source, &parser->chunk_buffer, &parser->error);
    TRY(parser->error.status);
    llim_index_reset(&parser->index);
    parser->has_jumped = false;
    parser->version = parser->chunk_buffer.data[SIGNATURE_BYTES];
    return LLIM_OK;
}

llim_status llim_chunk_parser_next_image(struct chunk_parser *parser)
{
    TRY(parser->error.status);
    assert(!chunk_parser_has_strips(parser));
    for (;; parser->version = 0) {
        if (parser->version == 0)
            TRY(open_file(parser));
        struct chunk chunk;
        TRY(next_chunk(parser, &chunk));
        const bool is_first = parser->between_files;
        if (chunk.type != CHUNK_END || (is_first && parser->version == BASIC_VERSION))
            return take_header(parser, &chunk,
                               is_first ? 0
                                        : parser->header.number + header_images(&parser->header),
                               parser->images);
    }
}

llim_status llim_chunk_parser_jump_to_image(struct chunk_parser *parser, uint64_t offset,
                                            uint64_t number, uint64_t stream_index)
{
    parser->error.status = LLIM_OK; /* it was met in reading ahead, where nothing is wanted now */
    parser->has_jumped = true;
    parser->version = EXTENDED_VERSION; /* whichever it is, a file is open */
    parser->source.offset = offset;
    struct chunk chunk;
    TRY(read_chunk(parser, &chunk));
    return take_header(parser, &chunk, number, stream_index);
}

llim_status llim_chunk_parser_read_metadata(struct chunk_parser *parser, uint64_t offset,
                                            struct buffer *metadata)
{
    while (parser->source.offset < offset) {
        struct chunk chunk;
        TRY(read_chunk(parser, &chunk));
        if (chunk.type == CHUNK_METADATA)
            TRY(llim_chunk_parser_keep_metadata(parser, &chunk, metadata));
    }
    return LLIM_OK;
}

void llim_chunk_parser_jump_to_strip(struct chunk_parser *parser, uint64_t offset, uint32_t strip)
{
    parser->has_jumped = true;
    parser->source.offset = offset;
    parser->metadata_usage.unpacked = 0;
    parser->next_strip = strip;
}
