#include "container/seek_table.h"

#include "container/header.h"
#include "container/index.h"

/* Among the extents while they are gathered, marks where one of the joined files begins. */
enum { FILE_START = ENTRY_OTHER };

struct loader {
    struct source source;
    struct buffer scratch;
    struct buffer *extents; /* last first */
    struct error *error;
};

static void reverse_extents(struct buffer *buffer, size_t offset)
{
    struct chunk_extent *extents = (struct chunk_extent *)buffer->data;
    for (size_t i = offset / sizeof *extents, end = buffer->size / sizeof *extents; i + 1 < end;
         i++) {
        struct chunk_extent last = extents[--end];
        extents[end] = extents[i];
        extents[i] = last;
    }
}

static llim_status read_before(struct loader *loader, uint64_t end, size_t size)
{
    if (size > end)
        return LLIM_ERROR_DAMAGED;
    buffer_clear(&loader->scratch);
    loader->source.offset = end - size;
    return llim_source_read(&loader->source, &loader->scratch, size, loader->error);
}

/* Reads the index chunk that ends at *offset, and moves that to its start. */
static llim_status read_index(struct loader *loader, uint64_t *offset, unsigned type,
                              struct cursor *entries)
{
    TRY(read_before(loader, *offset, INDEX_SIZE_BYTES + CHUNK_CHECKSUM_BYTES));
    const size_t payload_size = load_le16(loader->scratch.data);
    uint8_t length[CHUNK_HEAD_MAX_BYTES];
    const size_t size = 1 + store_varint(length, payload_size) + CHUNK_HEAD_CHECK_BYTES +
                        payload_size + CHUNK_CHECKSUM_BYTES;
    TRY(read_before(loader, *offset, size));
    struct cursor in = cursor_over(loader->scratch.data, size);
    struct chunk chunk = llim_chunk_take(&in);
    if (!cursor_finished(&in) || chunk.type != type || payload_size < INDEX_TRAILER_BYTES ||
        !llim_chunk_verify(&chunk, loader->source.cpu))
        return LLIM_ERROR_DAMAGED;
    *entries = cursor_over(chunk.payload.next, payload_size - INDEX_TRAILER_BYTES);
    *offset -= size;
    return LLIM_OK;
}

/* The extent starts at 0. */
static struct chunk_extent take_entry(struct cursor *entries)
{
    const uint64_t entry = take_varint(entries, (uint64_t)UINT32_MAX << ENTRY_KIND_BITS);
    struct chunk_extent extent = {.end = entry >> ENTRY_KIND_BITS,
                                  .kind = entry % (1U << ENTRY_KIND_BITS)};
    extent.images = extent.kind == ENTRY_GROUP ? (uint32_t)take_varint(entries, MAX_GROUP_IMAGES)
                                               : extent.kind == ENTRY_IMAGE;
    entries->failed |=
        extent.end < CHUNK_MIN_BYTES || (extent.kind == ENTRY_GROUP && extent.images < 2);
    return extent;
}

/* Adds the chunks that end at *offset, and moves that to their start. */
static llim_status add_entries(struct loader *loader, uint64_t *offset, struct cursor entries)
{
    uint64_t total = 0;
    for (struct cursor in = entries; in.left > 0 && !in.failed;)
        total += take_entry(&in).end;
    if (total > *offset)
        return LLIM_ERROR_DAMAGED;
    *offset -= total;
    const size_t first = loader->extents->size;
    for (uint64_t start = *offset; entries.left > 0;) {
        struct chunk_extent extent = take_entry(&entries);
        if (entries.failed)
            return LLIM_ERROR_DAMAGED;
        extent.start = start;
        start = extent.end += start;
        if (extent.kind != ENTRY_OTHER)
            llim_buffer_append(loader->extents, &extent, sizeof extent);
    }
    reverse_extents(loader->extents, first);
    return LLIM_OK;
}

static bool is_preamble(const uint8_t *bytes)
{
    return memcmp(bytes, PREAMBLE, PREAMBLE_BYTES) == 0 ||
           memcmp(bytes, EXTENDED_PREAMBLE, PREAMBLE_BYTES) == 0;
}

static llim_status read_extents(struct loader *loader)
{
    unsigned type = CHUNK_END;
    for (uint64_t offset = loader->source.size; offset > 0;) {
        struct cursor entries;
        TRY(read_index(loader, &offset, type, &entries));
        TRY(add_entries(loader, &offset, entries));
        TRY(read_before(loader, offset, PREAMBLE_BYTES));
        type = is_preamble(loader->scratch.data) ? CHUNK_END : CHUNK_INDEX;
        if (type == CHUNK_END) {
            offset -= PREAMBLE_BYTES;
            llim_buffer_append(loader->extents, &(struct chunk_extent){.kind = FILE_START},
                               sizeof(struct chunk_extent));
        }
    }
    reverse_extents(loader->extents, 0);
    return LLIM_OK;
}

static void list_headers(struct seek_table *table)
{
    const struct chunk_extent *extents = (const struct chunk_extent *)table->extents.data;
    struct located_header header = {0};
    for (; header.extent < table->extents.size / sizeof *extents; header.extent++) {
        const struct chunk_extent *extent = &extents[header.extent];
        if (extent->images > 0)
            llim_buffer_append(&table->headers, &header, sizeof header);
        header.number = extent->kind == FILE_START ? 0 : header.number + extent->images;
        header.stream_index += extent->images;
    }
    table->images = header.stream_index;
}

llim_status llim_seek_table_load(struct seek_table *table, struct source source,
                                 struct error *error)
{
    buffer_clear(&table->extents);
    buffer_clear(&table->headers);
    table->images = 0;
    assert(!source.read);
    struct loader loader = {.source = source, .extents = &table->extents, .error = error};
    llim_status status = read_extents(&loader);
    llim_buffer_free(&loader.scratch);
    if (status == LLIM_OK)
        list_headers(table);
    if (table->extents.failed || table->headers.failed) {
        table->images = 0;
        return llim_record(error, LLIM_ERROR_MEMORY);
    }
    return status == LLIM_ERROR_DAMAGED ? LLIM_OK : status;
}

void llim_seek_table_free(struct seek_table *table)
{
    llim_buffer_free(&table->extents);
    llim_buffer_free(&table->headers);
}

static size_t count_headers(const struct seek_table *table)
{
    return table->headers.size / sizeof(struct located_header);
}

const struct located_header *llim_seek_table_header(const struct seek_table *table, uint64_t image)
{
    if (image >= table->images)
        return NULL;
    const struct located_header *header = (const struct located_header *)table->headers.data;
    for (size_t count = count_headers(table); count > 1; count -= count / 2)
        header += header[count / 2].stream_index <= image ? count / 2 : 0;
    return header;
}

const struct chunk_extent *llim_seek_table_find(const struct seek_table *table, uint64_t image,
                                                size_t chunk)
{
    const struct located_header *header = llim_seek_table_header(table, image);
    if (!header)
        return NULL;
    const struct chunk_extent *extents = (const struct chunk_extent *)table->extents.data;
    const bool is_last =
        header + 1 == (const struct located_header *)table->headers.data + count_headers(table);
    const size_t end = is_last ? table->extents.size / sizeof *extents : header[1].extent;
    return chunk < end - header->extent ? &extents[header->extent + chunk] : NULL;
}
