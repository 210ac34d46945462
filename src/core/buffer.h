/* A growing array of bytes. */
#ifndef LLIM_CORE_BUFFER_H
#define LLIM_CORE_BUFFER_H

#include "core/compiler.h"
#include "llim.h"

/*
 * This many bytes past any reserved space may be read and written, so that coders move whole words
 * and vectors without testing for the end. It is two of the widest vectors.
 */
enum { BUFFER_SLACK = 128 };

/*
 * All zeros is an empty buffer. A failed allocation sets `failed` and makes appends do nothing, so
 * a writer checks once, with buffer_status.
 */
struct buffer {
    uint8_t *data;
    size_t size;
    size_t capacity;
    bool failed;
};

/* Makes room for `extra` more bytes and returns where they start, or NULL. Leaves `size` alone. */
uint8_t *llim_buffer_reserve(struct buffer *buffer, size_t extra);

/* The same, and counts the bytes in `size`. */
uint8_t *llim_buffer_extend(struct buffer *buffer, size_t extra);

void llim_buffer_append(struct buffer *buffer, const void *data, size_t size);
void llim_buffer_append_u8(struct buffer *buffer, unsigned value);
void llim_buffer_append_be16(struct buffer *buffer, unsigned value);
void llim_buffer_append_le32(struct buffer *buffer, uint32_t value);
void llim_buffer_append_varint(struct buffer *buffer, uint64_t value);

/* Puts before the bytes from `start` on their count, as a varint. */
void llim_buffer_prefix_size(struct buffer *buffer, size_t start);

/* Removes `size` bytes at `offset`, closing the gap. */
void llim_buffer_remove(struct buffer *buffer, size_t offset, size_t size);

/*
 * Two candidates follow `start`: one of `first` bytes, then the rest. Keeps the shorter, or on a
 * tie the first. If `first` is 0 there is only the second.
 */
void llim_buffer_keep_shorter(struct buffer *buffer, size_t start, size_t first);

void llim_buffer_free(struct buffer *buffer);

/* Keeps the memory. */
static inline void buffer_clear(struct buffer *buffer)
{
    buffer->size = 0;
    buffer->failed = false;
}

static inline llim_status buffer_status(const struct buffer *buffer)
{
    return buffer->failed ? LLIM_ERROR_MEMORY : LLIM_OK;
}

#endif
