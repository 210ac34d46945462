#include "container/salvage.h"

#include "container/strip.h"

#include <inttypes.h>

/* As llim.h promises: blank rows stop at this many bytes, plus a multiple of the bytes read. */
#define BLANK_ALLOWANCE_BYTES (UINT64_C(4) << 30)
enum { MAX_BLANK_FACTOR = 1000 };

static bool is_damage(const struct chunk_parser *parser)
{
    llim_status status = parser->error.status;
    /* An unknown version may be a flipped bit. If not, its chunks are refused in their turn. */
    return status == LLIM_ERROR_DAMAGED || status == LLIM_ERROR_TRUNCATED ||
           status == LLIM_ERROR_FOREIGN ||
           (status == LLIM_ERROR_TOO_NEW && parser->chunk_buffer.size == PREAMBLE_BYTES);
}

llim_status llim_salvage_start(struct salvage *salvage, struct chunk_parser *parser)
{
    if (!is_damage(parser))
        return parser->error.status;
    *salvage = (struct salvage){
        .parser = parser,
        .resync = salvage->resync,
        .cause = parser->error,
        .found_any =
            parser->images > 0 && (parser->header.stream_index > 0 || parser->next_strip > 0),
    };
    parser->error.status = LLIM_OK;
    return llim_record(&parser->error,
                       llim_resync_start(&salvage->resync, &parser->source, &parser->chunk_buffer));
}

static llim_status find_chunk(struct salvage *salvage, struct chunk *chunk)
{
    struct error *error = &salvage->parser->error;
    TRY(llim_resync_find(&salvage->resync, chunk, error));
    if (chunk->type == RESYNC_END_OF_INPUT && !salvage->found_any)
        return llim_fail(error, salvage->cause.status, "%s; nothing can be salvaged",
                         salvage->cause.message);
    if (chunk->type < RESYNC_END_OF_INPUT && !chunk_is_known(chunk->type) &&
        !chunk_is_optional(chunk->type))
        return llim_fail(error, LLIM_ERROR_TOO_NEW,
                         "needs a newer version of llim: unknown chunk type 0x%02x", chunk->type);
    return LLIM_OK;
}

/* Lets the parser go on after a chunk that is valid but makes no sense. */
static llim_status ignore_damage(struct chunk_parser *parser, llim_status status)
{
    return parser->error.status = status == LLIM_ERROR_DAMAGED ? LLIM_OK : status;
}

static bool ends_file(const struct chunk *chunk)
{
    return chunk->type == CHUNK_END || chunk->type >= RESYNC_END_OF_INPUT;
}

static bool is_header(const struct chunk *chunk)
{
    return chunk->type == CHUNK_IMAGE || chunk->type == CHUNK_SPARE;
}

/* ---- Images ---- */

/* Sets *begun if the chunk is the header of an image other than the last. */
static llim_status try_header(struct salvage *salvage, const struct chunk *chunk, bool *begun)
{
    struct chunk_parser *parser = salvage->parser;
    struct header header;
    llim_status status =
        llim_header_parse(chunk->payload, &parser->limits, &header, &parser->error);
    if (status != LLIM_OK)
        return ignore_damage(parser, status);
    const uint64_t last = parser->header.number;
    *begun = parser->between_files || chunk->type == CHUNK_IMAGE || header.number != last;
    const uint64_t next = last + header_images(&parser->header);
    const uint64_t lost =
        parser->between_files || header.number < next ? header.number : header.number - next;
    if (*begun)
        llim_chunk_parser_begin_image(parser, &header, parser->images + MIN(lost, UINT32_MAX));
    return LLIM_OK;
}

/* A strip that has lost its header is kept, with its metadata, in case a spare one follows. */
llim_status llim_salvage_next_image(struct salvage *salvage)
{
    struct chunk_parser *parser = salvage->parser;
    struct chunk_resync *resync = &salvage->resync;
    TRY(parser->error.status);
    uint64_t orphan = NO_IMAGE;
    struct chunk chunk;
    for (bool begun = false; !begun; resync_skip(resync, &chunk)) {
        TRY(find_chunk(salvage, &chunk));
        if (chunk.type == RESYNC_END_OF_INPUT)
            return parser->error.status = LLIM_END;
        parser->between_files |= ends_file(&chunk);
        bool is_content = chunk.type == CHUNK_STRIP || chunk.type == CHUNK_METADATA;
        if (ends_file(&chunk) || (is_content && orphan != NO_IMAGE)) {
            resync->keep_from = KEEP_NOTHING;
            orphan = NO_IMAGE;
        }
        if (is_content) {
            resync->keep_from = MIN(resync->keep_from, resync->offset);
            orphan = llim_strip_id(&chunk).image;
        }
        if (is_header(&chunk))
            TRY(try_header(salvage, &chunk, &begun));
    }
    if (chunk.type == CHUNK_SPARE && orphan == parser->header.number)
        resync->offset = resync->keep_from;
    resync->keep_from = KEEP_NOTHING;
    return LLIM_OK;
}

/* ---- Strips ---- */

/* The first strip of this image that can stand at the chunk or after it; -1 if it says nothing. */
static int64_t next_possible_strip(const struct chunk_parser *parser, const struct chunk *chunk)
{
    const struct header *header = &parser->header;
    struct cursor payload = chunk->payload;
    if (ends_file(chunk) || chunk->type == CHUNK_IMAGE ||
        (chunk->type == CHUNK_SPARE && take_varint(&payload, UINT64_MAX) != header->number))
        return header_strips(header);
    struct strip_id id = llim_strip_id(chunk);
    if (id.image == header->number)
        return id.strip < header_strips(header) ? (int64_t)id.strip : -1;
    return id.image != NO_IMAGE && id.image > header->number ? (int64_t)header_strips(header) : -1;
}

static llim_status take_strip(struct salvage *salvage, struct chunk *chunk)
{
    struct buffer *chunk_buffer = &salvage->parser->chunk_buffer;
    resync_skip(&salvage->resync, chunk);
    salvage->found_any = true;
    buffer_clear(chunk_buffer);
    llim_buffer_append(chunk_buffer, chunk->start, chunk->size);
    TRY(llim_record(&salvage->parser->error, buffer_status(chunk_buffer)));
    memset(chunk_buffer->data + chunk_buffer->size, 0, BUFFER_SLACK);
    struct cursor in = cursor_over(chunk_buffer->data, chunk_buffer->size);
    *chunk = llim_chunk_take(&in);
    return LLIM_OK;
}

llim_status llim_salvage_next_strip(struct salvage *salvage, struct buffer *metadata,
                                    struct chunk *chunk)
{
    struct chunk_parser *parser = salvage->parser;
    TRY(parser->error.status);
    int64_t found;
    for (;; resync_skip(&salvage->resync, chunk)) {
        TRY(find_chunk(salvage, chunk));
        found = next_possible_strip(parser, chunk);
        if (found >= parser->next_strip)
            break;
        if (chunk->type == CHUNK_METADATA)
            TRY(ignore_damage(parser, llim_chunk_parser_keep_metadata(parser, chunk, metadata)));
    }
    salvage->next_found = (uint32_t)found;
    if (found == parser->next_strip)
        TRY(take_strip(salvage, chunk));
    else
        *chunk = (struct chunk){0};
    parser->metadata_usage.unpacked = 0;
    parser->next_strip++;
    return LLIM_OK;
}

llim_status llim_salvage_allow_blank(struct salvage *salvage, uint32_t end)
{
    struct chunk_parser *parser = salvage->parser;
    const struct header *header = &parser->header;
    const uint32_t lost = parser->next_strip - 1, count = MIN(salvage->next_found, end) - lost;
    const uint64_t strip_bytes = header_row_bytes(header) * (uint64_t)header->strip_rows;
    if (salvage->blank_bytes + count * strip_bytes >
        BLANK_ALLOWANCE_BYTES + MAX_BLANK_FACTOR * parser->source.offset)
        return llim_fail(&parser->error, LLIM_ERROR_LIMIT,
                         "too much is lost to fill in, from row %" PRIu32
                         " on; crop to the rows above",
                         header_first_row(header, lost));
    salvage->blank_bytes += strip_bytes;
    return LLIM_OK;
}
