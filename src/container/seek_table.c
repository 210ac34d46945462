#include "container/seek_table.h"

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

/* Adds the chunks that end at *offset, and moves that to their start. */
static llim_status add_entries(struct loader *loader, uint64_t *offset, struct cursor entries)
{
    const uint64_t max_entry = (uint64_t)UINT32_MAX << ENTRY_KIND_BITS;
    uint64_t total = 0;
    for (struct cursor in = entries; in.left > 0 && !in.failed;)
        total += take_varint(&in, max_entry) >> ENTRY_KIND_BITS;
    if (total > *offset)
        return LLIM_ERROR_DAMAGED;
    *offset -= total;
    const size_t first = loader->extents->size;
    for (struct chunk_extent extent = {.end = *offset}; entries.left > 0;) {
        uint64_t entry = take_varint(&entries, max_entry);
        extent.kind = entry % (1U << ENTRY_KIND_BITS);
        extent.start = extent.end;
        extent.end += entry >> ENTRY_KIND_BITS;
        if (entries.failed || extent.kind > ENTRY_STRIP ||
            extent.end - extent.start < CHUNK_MIN_BYTES)
            return LLIM_ERROR_DAMAGED;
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

static void list_images(struct seek_table *table)
{
    struct chunk_extent *extents = (struct chunk_extent *)table->extents.data;
    uint64_t number = 0;
    for (size_t i = 0; i < table->extents.size / sizeof *extents; i++) {
        if (extents[i].kind == FILE_START)
            number = 0;
        if (extents[i].kind == ENTRY_IMAGE) {
            extents[i].number = number++;
            llim_buffer_append(&table->images, &i, sizeof i);
        }
    }
}

llim_status llim_seek_table_load(struct seek_table *table, struct source source,
                                 struct error *error)
{
    buffer_clear(&table->extents);
    buffer_clear(&table->images);
    assert(!source.read);
    struct loader loader = {.source = source, .extents = &table->extents, .error = error};
    llim_status status = read_extents(&loader);
    llim_buffer_free(&loader.scratch);
    if (status == LLIM_OK)
        list_images(table);
    if (table->extents.failed || table->images.failed) {
        buffer_clear(&table->images);
        return llim_record(error, LLIM_ERROR_MEMORY);
    }
    return status == LLIM_ERROR_DAMAGED ? LLIM_OK : status;
}

void llim_seek_table_free(struct seek_table *table)
{
    llim_buffer_free(&table->extents);
    llim_buffer_free(&table->images);
}

const struct chunk_extent *llim_seek_table_find(const struct seek_table *table, uint64_t image,
                                                size_t chunk)
{
    if (image >= seek_table_images(table))
        return NULL;
    const size_t *images = (const size_t *)table->images.data;
    const struct chunk_extent *extents = (const struct chunk_extent *)table->extents.data;
    size_t end = image + 1 < seek_table_images(table) ? images[image + 1]
                                                      : table->extents.size / sizeof *extents;
    return chunk < end - images[image] ? &extents[images[image] + chunk] : NULL;
}
