#include "container/directory.h"

#include "container/index.h"

/* Among the places while they are gathered, marks where one of the joined files begins. */
enum { FILE_START = ENTRY_OTHER };

struct loader {
    struct source source;
    struct buffer room;
    struct buffer *places; /* last first */
    struct error *error;
};

static void reverse_places(struct buffer *buffer, size_t offset)
{
    struct place *places = (struct place *)buffer->data;
    for (size_t i = offset / sizeof *places, end = buffer->size / sizeof *places; i + 1 < end;
         i++) {
        struct place last = places[--end];
        places[end] = places[i];
        places[i] = last;
    }
}

static llim_status read_before(struct loader *loader, uint64_t end, size_t size)
{
    if (size > end)
        return LLIM_ERROR_DAMAGED;
    buffer_clear(&loader->room);
    loader->source.offset = end - size;
    return llim_source_read(&loader->source, &loader->room, size, loader->error);
}

/* Reads the index chunk that ends at *offset, and moves that to its start. */
static llim_status read_index(struct loader *loader, uint64_t *offset, unsigned type,
                              struct cursor *entries)
{
    TRY(read_before(loader, *offset, 2 + CHUNK_CHECKSUM_BYTES));
    const size_t payload_size = load_le16(loader->room.data);
    uint8_t length[CHUNK_HEAD_MAX_BYTES];
    const size_t size =
        1 + store_varint(length, payload_size) + 2 + payload_size + CHUNK_CHECKSUM_BYTES;
    TRY(read_before(loader, *offset, size));
    struct cursor in = cursor_over(loader->room.data, size);
    struct chunk chunk = llim_chunk_take(&in);
    if (!cursor_finished(&in) || chunk.type != type || payload_size < INDEX_TRAILER_BYTES ||
        !llim_chunk_is_sound(&chunk, loader->source.cpu))
        return LLIM_ERROR_DAMAGED;
    *entries = cursor_over(chunk.payload.next, payload_size - INDEX_TRAILER_BYTES);
    *offset -= size;
    return LLIM_OK;
}

/* Adds the chunks that end at *offset, and moves that to their start. */
static llim_status add_entries(struct loader *loader, uint64_t *offset, struct cursor entries)
{
    const uint64_t most_entry = (uint64_t)UINT32_MAX << ENTRY_KIND_BITS;
    uint64_t total = 0;
    for (struct cursor in = entries; in.left > 0 && !in.failed;)
        total += take_varint(&in, most_entry) >> ENTRY_KIND_BITS;
    if (total > *offset)
        return LLIM_ERROR_DAMAGED;
    *offset -= total;
    const size_t first = loader->places->size;
    for (struct place place = {.end = *offset}; entries.left > 0;) {
        uint64_t entry = take_varint(&entries, most_entry);
        place.kind = entry % (1U << ENTRY_KIND_BITS);
        place.start = place.end;
        place.end += entry >> ENTRY_KIND_BITS;
        if (entries.failed || place.kind > ENTRY_STRIP || place.end - place.start < CHUNK_MIN_BYTES)
            return LLIM_ERROR_DAMAGED;
        if (place.kind != ENTRY_OTHER)
            llim_buffer_append(loader->places, &place, sizeof place);
    }
    reverse_places(loader->places, first);
    return LLIM_OK;
}

static llim_status gather_places(struct loader *loader)
{
    unsigned type = CHUNK_END;
    for (uint64_t offset = loader->source.size; offset > 0;) {
        struct cursor entries;
        TRY(read_index(loader, &offset, type, &entries));
        TRY(add_entries(loader, &offset, entries));
        TRY(read_before(loader, offset, PREAMBLE_BYTES));
        type = memcmp(loader->room.data, PREAMBLE, PREAMBLE_BYTES) == 0 ? CHUNK_END : CHUNK_INDEX;
        if (type == CHUNK_END) {
            offset -= PREAMBLE_BYTES;
            llim_buffer_append(loader->places, &(struct place){.kind = FILE_START},
                               sizeof(struct place));
        }
    }
    reverse_places(loader->places, 0);
    return LLIM_OK;
}

static void list_images(struct directory *directory)
{
    struct place *places = (struct place *)directory->places.data;
    uint64_t number = 0;
    for (size_t i = 0; i < directory->places.size / sizeof *places; i++) {
        if (places[i].kind == FILE_START)
            number = 0;
        if (places[i].kind == ENTRY_IMAGE) {
            places[i].number = number++;
            llim_buffer_append(&directory->images, &i, sizeof i);
        }
    }
}

llim_status llim_directory_load(struct directory *directory, struct source source,
                                struct error *error)
{
    buffer_clear(&directory->places);
    buffer_clear(&directory->images);
    assert(!source.read);
    struct loader loader = {.source = source, .places = &directory->places, .error = error};
    llim_status status = gather_places(&loader);
    llim_buffer_free(&loader.room);
    if (status == LLIM_OK)
        list_images(directory);
    if (directory->places.failed || directory->images.failed) {
        buffer_clear(&directory->images);
        return llim_record(error, LLIM_ERROR_MEMORY);
    }
    return status == LLIM_ERROR_DAMAGED ? LLIM_OK : status;
}

void llim_directory_free(struct directory *directory)
{
    llim_buffer_free(&directory->places);
    llim_buffer_free(&directory->images);
}

const struct place *llim_directory_find(const struct directory *directory, uint64_t image,
                                        size_t chunk)
{
    if (image >= directory_images(directory))
        return NULL;
    const size_t *images = (const size_t *)directory->images.data;
    const struct place *places = (const struct place *)directory->places.data;
    size_t end = image + 1 < directory_images(directory) ? images[image + 1]
                                                         : directory->places.size / sizeof *places;
    return chunk < end - images[image] ? &places[images[image] + chunk] : NULL;
}
