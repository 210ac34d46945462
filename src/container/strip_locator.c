#include "container/strip_locator.h"

void llim_strip_locator_start(struct strip_locator *locator, struct source source,
                              const struct limits *limits, struct crop crop, bool may_salvage)
{
    llim_chunk_parser_start(&locator->parser, source, limits);
    locator->crop = crop;
    locator->may_salvage = may_salvage;
    locator->salvaging = false;
    locator->may_jump = locator->tried_seek_table = false;
    locator->seek_table.images = 0;
    if (source.read_at)
        llim_strip_locator_allow_jumps(locator);
}

void llim_strip_locator_allow_jumps(struct strip_locator *locator)
{
    locator->may_jump = !locator->may_salvage; /* salvage reads everything in order */
}

static void start_at_beginning(struct chunk_parser *parser, struct source source,
                               const struct limits *limits)
{
    assert(!source.read);
    source.offset = 0;
    llim_chunk_parser_start(parser, source, limits);
}

void llim_strip_locator_rewind(struct strip_locator *locator)
{
    start_at_beginning(&locator->parser, locator->parser.source, &locator->parser.limits);
    locator->salvaging = false;
    /* It may have failed to load for a reason that has passed. */
    locator->tried_seek_table = locator->seek_table.images > 0;
}

void llim_strip_locator_free(struct strip_locator *locator)
{
    llim_chunk_parser_free(&locator->parser);
    llim_seek_table_free(&locator->seek_table);
    llim_buffer_free(&locator->salvage.resync.window);
}

/* ---- Reading in order ---- */

static llim_status start_salvage(struct strip_locator *locator)
{
    if (chunk_parser_is_paused(&locator->parser))
        return PARSER_PAUSED;
    TRY(locator->may_salvage ? llim_salvage_start(&locator->salvage, &locator->parser)
                             : locator->parser.error.status);
    locator->salvaging = true;
    return LLIM_OK;
}

static llim_status read_header(struct strip_locator *locator)
{
    if (!locator->salvaging && llim_chunk_parser_next_image(&locator->parser) == LLIM_OK)
        return LLIM_OK;
    if (!locator->salvaging)
        TRY(start_salvage(locator));
    return llim_salvage_next_image(&locator->salvage);
}

static llim_status read_strip(struct strip_locator *locator, struct buffer *metadata,
                              struct chunk *chunk)
{
    if (!locator->salvaging &&
        llim_chunk_parser_next_strip(&locator->parser, metadata, chunk) == LLIM_OK)
        return LLIM_OK;
    if (!locator->salvaging)
        TRY(start_salvage(locator));
    return llim_salvage_next_strip(&locator->salvage, metadata, chunk);
}

/* ---- Jumping ---- */

static llim_status load_seek_table_once(struct strip_locator *locator)
{
    if (!locator->may_jump || locator->tried_seek_table)
        return LLIM_OK;
    locator->tried_seek_table = true;
    return llim_seek_table_load(&locator->seek_table, locator->parser.source,
                                &locator->parser.error);
}

static llim_status jump_to_image(struct chunk_parser *parser, const struct seek_table *seek_table,
                                 uint64_t index)
{
    const struct located_header *header = llim_seek_table_header(seek_table, index);
    if (!header)
        return parser->error.status = LLIM_END;
    return llim_chunk_parser_jump_to_image(parser,
                                           llim_seek_table_find(seek_table, index, 0)->start,
                                           header->number, header->stream_index);
}

llim_status llim_strip_locator_jump(struct strip_locator *locator, uint64_t index)
{
    assert(locator->seek_table.images > 0);
    return jump_to_image(&locator->parser, &locator->seek_table, index);
}

/* Moves from an image's start to a later strip, unless the seek table does not have it. */
static llim_status jump_to_strip(struct chunk_parser *parser, const struct seek_table *seek_table,
                                 uint32_t strip, struct buffer *metadata)
{
    const struct chunk_extent *first =
        llim_seek_table_find(seek_table, parser->header.stream_index, 1);
    const struct chunk_extent *before =
        llim_seek_table_find(seek_table, parser->header.stream_index, strip);
    if (!first || !before || before->kind != ENTRY_STRIP)
        return LLIM_OK;
    if (metadata)
        TRY(llim_chunk_parser_read_metadata(parser, first->start, metadata));
    llim_chunk_parser_jump_to_strip(parser, before->end, strip);
    return LLIM_OK;
}

/* False also if the image is damaged, which shows when it is decoded. */
static bool refers_back(const struct strip_locator *locator, struct chunk_parser *probe,
                        uint64_t index)
{
    const struct header *header = &probe->header;
    if (jump_to_image(probe, &locator->seek_table, index) != LLIM_OK || header->number == 0 ||
        header->image.kind == LLIM_BILEVEL || header_image_bytes(header) > MAX_KEPT_BYTES)
        return false;
    struct strip_range wanted = llim_crop_strips(&locator->crop, header);
    jump_to_strip(probe, &locator->seek_table, wanted.first, NULL);
    struct chunk chunk;
    while (probe->next_strip < wanted.end &&
           llim_chunk_parser_next_strip(probe, NULL, &chunk) == LLIM_OK)
        if (llim_strip_inspect(&chunk, header).refers_back)
            return true;
    return false;
}

/* The first of the image's group, or else the image itself; but no earlier than `min_index`. */
static uint64_t group_start(const struct seek_table *table, uint64_t index, uint64_t min_index)
{
    const struct located_header *header = llim_seek_table_header(table, index);
    return header ? MAX(header->stream_index, min_index) : index;
}

llim_status llim_strip_locator_first_needed(struct strip_locator *locator, uint64_t index,
                                            uint64_t min_index, uint64_t *first)
{
    *first = min_index;
    TRY(load_seek_table_once(locator));
    if (locator->seek_table.images == 0)
        return LLIM_OK;
    struct chunk_parser probe = {0};
    llim_chunk_parser_start(&probe, locator->parser.source, &locator->parser.limits);
    *first = group_start(&locator->seek_table, index, min_index);
    while (*first > min_index && refers_back(locator, &probe, *first))
        *first = group_start(&locator->seek_table, *first - 1, min_index);
    llim_chunk_parser_free(&probe);
    if (probe.error.status != LLIM_ERROR_MEMORY && probe.error.status != LLIM_ERROR_CALLBACK)
        return LLIM_OK;
    locator->parser.error = probe.error;
    return probe.error.status;
}

/* ---- Counting ---- */

static llim_status count_by_reading(struct source source, uint64_t *count, struct error *error)
{
    struct chunk_parser parser = {0};
    start_at_beginning(&parser, source, &llim_format_limits);
    struct chunk chunk;
    while (llim_chunk_parser_next_image(&parser) == LLIM_OK)
        while (chunk_parser_has_strips(&parser) &&
               llim_chunk_parser_next_strip(&parser, NULL, &chunk) == LLIM_OK)
            continue;
    llim_chunk_parser_free(&parser);
    if (parser.error.status == LLIM_END) {
        *count = parser.images;
        return LLIM_OK;
    }
    *error = parser.error;
    return error->status;
}

llim_status llim_strip_locator_count_images(const struct strip_locator *locator, uint64_t *count,
                                            struct error *error)
{
    struct seek_table seek_table = {0};
    llim_status status = llim_seek_table_load(&seek_table, locator->parser.source, error);
    *count = seek_table.images;
    llim_seek_table_free(&seek_table);
    TRY(status);
    return *count > 0 ? LLIM_OK : count_by_reading(locator->parser.source, count, error);
}

/* ---- The next image or strip, by whichever way is open ---- */

bool llim_strip_locator_has_strips(const struct strip_locator *locator)
{
    const struct chunk_parser *parser = &locator->parser;
    return parser->images > 0 &&
           parser->next_strip < llim_crop_strips(&locator->crop, &parser->header).end;
}

/* Reads, and does not keep, the strips before `end`. */
static llim_status skip_strips(struct strip_locator *locator, uint32_t end, struct buffer *metadata)
{
    struct chunk chunk;
    while (locator->parser.next_strip < end) {
        TRY(read_strip(locator, locator->parser.next_strip == 0 ? metadata : NULL, &chunk));
        if (chunk.size == 0)
            locator->parser.next_strip = MIN(locator->salvage.next_found, end);
    }
    return LLIM_OK;
}

llim_status llim_strip_locator_next_image(struct strip_locator *locator)
{
    struct chunk_parser *parser = &locator->parser;
    TRY(parser->error.status);
    if (chunk_parser_has_strips(parser)) {
        TRY(load_seek_table_once(locator));
        if (locator->seek_table.images > 0)
            return llim_strip_locator_jump(locator, parser->images);
        TRY(skip_strips(locator, header_strips(&parser->header), NULL));
    }
    return read_header(locator);
}

llim_status llim_strip_locator_next_strip(struct strip_locator *locator, struct buffer *metadata,
                                          struct strip *strip)
{
    struct chunk_parser *parser = &locator->parser;
    TRY(parser->error.status);
    const struct strip_range wanted = llim_crop_strips(&locator->crop, &parser->header);
    if (parser->next_strip < wanted.first) {
        TRY(load_seek_table_once(locator));
        TRY(jump_to_strip(parser, &locator->seek_table, wanted.first, metadata));
        TRY(skip_strips(locator, wanted.first, metadata));
    }
    llim_strip_start(strip, &parser->header, parser->next_strip);
    TRY(read_strip(locator, metadata, &strip->chunk));
    if (strip->chunk.size == 0)
        return llim_salvage_allow_blank(&locator->salvage, wanted.end);
    struct buffer unused = strip->coded;
    strip->coded = parser->chunk_buffer;
    parser->chunk_buffer = unused;
    return LLIM_OK;
}
