#include "core/buffer.h"

#include "core/bytes.h"

#include <stdlib.h>

enum { MIN_CAPACITY = 256 }; /* spares a small buffer its first several reallocations */

static bool grow(struct buffer *buffer, size_t extra)
{
    /* Capacities stay below half of SIZE_MAX, so none of these sums can wrap. */
    if (extra > SIZE_MAX / 4 || buffer->size > SIZE_MAX / 4 - extra)
        return false;
    size_t capacity = MAX(buffer->size + extra, buffer->capacity + buffer->capacity / 2);
    capacity = MAX(capacity, MIN_CAPACITY);
    uint8_t *data = realloc(buffer->data, capacity + BUFFER_SLACK);
    if (!data)
        return false;
    buffer->data = data;
    buffer->capacity = capacity;
    return true;
}

uint8_t *llim_buffer_reserve(struct buffer *buffer, size_t extra)
{
    bool fits = buffer->data && extra <= buffer->capacity - buffer->size;
    if (buffer->failed || (!fits && !grow(buffer, extra))) {
        buffer->failed = true;
        return NULL;
    }
    return buffer->data + buffer->size;
}

uint8_t *llim_buffer_extend(struct buffer *buffer, size_t extra)
{
    uint8_t *room = llim_buffer_reserve(buffer, extra);
    if (room)
        buffer->size += extra;
    return room;
}

void llim_buffer_append(struct buffer *buffer, const void *data, size_t size)
{
    uint8_t *room = llim_buffer_extend(buffer, size);
    if (room && size > 0)
        memcpy(room, data, size);
}

void llim_buffer_append_u8(struct buffer *buffer, unsigned value)
{
    uint8_t *room = llim_buffer_extend(buffer, 1);
    if (room)
        *room = (uint8_t)value;
}

void llim_buffer_append_be16(struct buffer *buffer, unsigned value)
{
    llim_buffer_append_u8(buffer, value >> 8 & 0xff);
    llim_buffer_append_u8(buffer, value & 0xff);
}

void llim_buffer_append_le32(struct buffer *buffer, uint32_t value)
{
    uint8_t *room = llim_buffer_extend(buffer, sizeof value);
    if (room)
        store_le32(room, value);
}

void llim_buffer_append_varint(struct buffer *buffer, uint64_t value)
{
    uint8_t *room = llim_buffer_reserve(buffer, VARINT_MAX_BYTES);
    if (room)
        buffer->size += store_varint(room, value);
}

void llim_buffer_prefix_size(struct buffer *buffer, size_t start)
{
    uint8_t prefix[VARINT_MAX_BYTES];
    const size_t size = buffer->size - start, prefix_bytes = store_varint(prefix, size);
    if (!llim_buffer_extend(buffer, prefix_bytes))
        return;
    memmove(buffer->data + start + prefix_bytes, buffer->data + start, size);
    memcpy(buffer->data + start, prefix, prefix_bytes);
}

void llim_buffer_remove(struct buffer *buffer, size_t offset, size_t size)
{
    assert(offset <= buffer->size && size <= buffer->size - offset);
    if (size == 0)
        return;
    memmove(buffer->data + offset, buffer->data + offset + size, buffer->size - offset - size);
    buffer->size -= size;
}

void llim_buffer_keep_shorter(struct buffer *buffer, size_t start, size_t first)
{
    assert(start + first <= buffer->size);
    if (first == 0 || buffer->size - start - first < first)
        llim_buffer_remove(buffer, start, first);
    else
        buffer->size = start + first;
}

void llim_buffer_free(struct buffer *buffer)
{
    free(buffer->data);
    *buffer = (struct buffer){0};
}
