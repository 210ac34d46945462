#include "container/index.h"

#include "container/checksum.h"
#include "container/header.h"

void llim_index_reset(struct index *index)
{
    index->count = 0;
    index->chain = 0;
}

static void begin_if_empty(struct index *index)
{
    if (index->count > 0)
        return;
    buffer_clear(&index->entries);
    llim_chunk_begin(&index->entries);
}

void llim_index_add(struct index *index, const struct chunk *chunk)
{
    assert(!index_is_full(index));
    begin_if_empty(index);
    unsigned kind = chunk->type == CHUNK_STRIP ? ENTRY_STRIP : ENTRY_OTHER;
    if (chunk->type == CHUNK_IMAGE)
        kind = llim_header_peek_images(chunk->payload) > 1 ? ENTRY_GROUP : ENTRY_IMAGE;
    llim_buffer_append_varint(&index->entries, (uint64_t)chunk->size << ENTRY_KIND_BITS | kind);
    if (kind == ENTRY_GROUP)
        llim_buffer_append_varint(&index->entries, llim_header_peek_images(chunk->payload));
    index->count++;

    uint8_t link[INDEX_CHAIN_BYTES + CHUNK_CHECKSUM_BYTES];
    store_le32(link, index->chain);
    store_le32(link + INDEX_CHAIN_BYTES, chunk_checksum(chunk));
    index->chain = checksum_small(link, sizeof link);
}

llim_status llim_index_close(struct index *index, enum chunk_type type, struct chunk *chunk)
{
    assert(type == CHUNK_INDEX || type == CHUNK_END);
    begin_if_empty(index);
    struct buffer *out = &index->entries;
    llim_buffer_append_le32(out, index->chain);
    /* The payload ends with its own size, so that the chunk can be found from behind. */
    uint8_t *size = llim_buffer_extend(out, INDEX_SIZE_BYTES);
    if (size)
        store_le16(size, (uint16_t)(out->size - CHUNK_HEAD_MAX_BYTES));
    index->count = 0;
    return llim_chunk_end(out, 0, type, CPU_SCALAR, chunk);
}
