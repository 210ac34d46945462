#include "container/salvage.h"

#include "container/strip.h"

#include <inttypes.h>

static bool is_damage(const struct scanner *scanner)
{
    llim_status status = scanner->error.status;
    /* An unknown version may be a flipped bit. If it is not, its chunks are refused in their turn.
     */
    return status == LLIM_ERROR_DAMAGED || status == LLIM_ERROR_TRUNCATED ||
           status == LLIM_ERROR_FOREIGN ||
           (status == LLIM_ERROR_TOO_NEW && scanner->room.size == PREAMBLE_BYTES);
}

llim_status llim_salvage_start(struct salvage *salvage, struct scanner *scanner)
{
    if (!is_damage(scanner))
        return scanner->error.status;
    *salvage = (struct salvage){
        .scanner = scanner,
        .sieve = salvage->sieve,
        .cause = scanner->error,
        .found_any = scanner->images > 1 || (scanner->images == 1 && scanner->next_strip > 0),
    };
    scanner->error.status = LLIM_OK;
    return llim_record(&scanner->error,
                       llim_sieve_start(&salvage->sieve, &scanner->source, &scanner->room));
}

static llim_status find_chunk(struct salvage *salvage, struct chunk *chunk)
{
    struct error *error = &salvage->scanner->error;
    TRY(llim_sieve_find(&salvage->sieve, chunk, error));
    if (chunk->type == SIEVE_EMPTY && !salvage->found_any)
        return llim_fail(error, salvage->cause.status, "%s; nothing can be salvaged",
                         salvage->cause.message);
    if (chunk->type < SIEVE_EMPTY && !chunk_is_known(chunk->type) &&
        !chunk_is_optional(chunk->type))
        return llim_fail(error, LLIM_ERROR_TOO_NEW,
                         "needs a newer version of llim: unknown chunk type 0x%02x", chunk->type);
    return LLIM_OK;
}

/* Lets the scanner go on after a chunk that is sound but makes no sense. */
static llim_status forgive(struct scanner *scanner, llim_status status)
{
    return scanner->error.status = status == LLIM_ERROR_DAMAGED ? LLIM_OK : status;
}

static bool ends_file(const struct chunk *chunk)
{
    return chunk->type == CHUNK_END || chunk->type >= SIEVE_EMPTY;
}

static bool is_header(const struct chunk *chunk)
{
    return chunk->type == CHUNK_IMAGE || chunk->type == CHUNK_SPARE;
}

/* ---- Images ---- */

/* Sets *begun if the chunk is the header of an image other than the last. */
static llim_status try_header(struct salvage *salvage, const struct chunk *chunk, bool *begun)
{
    struct scanner *scanner = salvage->scanner;
    struct header header;
    llim_status status =
        llim_header_parse(chunk->payload, &scanner->limits, &header, &scanner->error);
    if (status != LLIM_OK)
        return forgive(scanner, status);
    const uint64_t last = scanner->header.number;
    *begun = scanner->between_files || chunk->type == CHUNK_IMAGE || header.number != last;
    uint64_t lost =
        scanner->between_files || header.number <= last ? header.number : header.number - last - 1;
    if (*begun)
        llim_scanner_begin_image(scanner, &header, scanner->images + MIN(lost, UINT32_MAX));
    return LLIM_OK;
}

/* A strip that has lost its header is kept, with its metadata, in case a spare one follows. */
llim_status llim_salvage_next_image(struct salvage *salvage)
{
    struct scanner *scanner = salvage->scanner;
    struct sieve *sieve = &salvage->sieve;
    TRY(scanner->error.status);
    uint64_t orphan = NO_IMAGE;
    struct chunk chunk;
    for (bool begun = false; !begun; sieve_pass(sieve, &chunk)) {
        TRY(find_chunk(salvage, &chunk));
        if (chunk.type == SIEVE_EMPTY)
            return scanner->error.status = LLIM_END;
        scanner->between_files |= ends_file(&chunk);
        bool is_content = chunk.type == CHUNK_STRIP || chunk.type == CHUNK_METADATA;
        if (ends_file(&chunk) || (is_content && orphan != NO_IMAGE)) {
            sieve->kept = KEEP_NOTHING;
            orphan = NO_IMAGE;
        }
        if (is_content) {
            sieve->kept = MIN(sieve->kept, sieve->offset);
            orphan = llim_strip_place(&chunk).image;
        }
        if (is_header(&chunk))
            TRY(try_header(salvage, &chunk, &begun));
    }
    if (chunk.type == CHUNK_SPARE && orphan == scanner->header.number)
        sieve->offset = sieve->kept;
    sieve->kept = KEEP_NOTHING;
    return LLIM_OK;
}

/* ---- Strips ---- */

/* The first strip of this image that can stand at the chunk or after it; -1 if it says nothing. */
static int64_t strip_at(const struct scanner *scanner, const struct chunk *chunk)
{
    const struct header *header = &scanner->header;
    struct cursor payload = chunk->payload;
    if (ends_file(chunk) || chunk->type == CHUNK_IMAGE ||
        (chunk->type == CHUNK_SPARE && take_varint(&payload, UINT64_MAX) != header->number))
        return header_strips(header);
    struct strip_place place = llim_strip_place(chunk);
    if (place.image == header->number)
        return place.strip < header_strips(header) ? (int64_t)place.strip : -1;
    return place.image != NO_IMAGE && place.image > header->number ? (int64_t)header_strips(header)
                                                                   : -1;
}

static llim_status take_strip(struct salvage *salvage, struct chunk *chunk)
{
    struct buffer *room = &salvage->scanner->room;
    sieve_pass(&salvage->sieve, chunk);
    salvage->found_any = true;
    buffer_clear(room);
    llim_buffer_append(room, chunk->start, chunk->size);
    TRY(llim_record(&salvage->scanner->error, buffer_status(room)));
    memset(room->data + room->size, 0, BUFFER_SLACK);
    struct cursor in = cursor_over(room->data, room->size);
    *chunk = llim_chunk_take(&in);
    return LLIM_OK;
}

llim_status llim_salvage_next_strip(struct salvage *salvage, struct buffer *metadata,
                                    struct chunk *chunk)
{
    struct scanner *scanner = salvage->scanner;
    TRY(scanner->error.status);
    int64_t found;
    for (;; sieve_pass(&salvage->sieve, chunk)) {
        TRY(find_chunk(salvage, chunk));
        found = strip_at(scanner, chunk);
        if (found >= scanner->next_strip)
            break;
        if (chunk->type == CHUNK_METADATA)
            TRY(forgive(scanner, llim_scanner_keep_metadata(scanner, chunk, metadata)));
    }
    salvage->next_found = (uint32_t)found;
    if (found == scanner->next_strip)
        TRY(take_strip(salvage, chunk));
    else
        *chunk = (struct chunk){0};
    scanner->tally.unpacked = 0;
    scanner->next_strip++;
    return LLIM_OK;
}

llim_status llim_salvage_allow_blank(struct salvage *salvage, uint32_t end)
{
    struct scanner *scanner = salvage->scanner;
    const struct header *header = &scanner->header;
    const uint32_t lost = scanner->next_strip - 1, count = MIN(salvage->next_found, end) - lost;
    const uint64_t strip_bytes = llim_row_bytes(&header->image) * (uint64_t)header->strip_rows;
    if (salvage->blank_bytes + count * strip_bytes >
        (UINT64_C(4) << 30) + 1000 * scanner->source.offset)
        return llim_fail(&scanner->error, LLIM_ERROR_LIMIT,
                         "too much is lost to fill in, from row %" PRIu32
                         " on; crop to the rows above",
                         header_first_row(header, lost));
    salvage->blank_bytes += strip_bytes;
    return LLIM_OK;
}
