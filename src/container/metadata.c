#include "container/metadata.h"

#include <zstd.h>
#include <zstd_errors.h>

enum {
    COMPRESSION_LEVEL = 5,     /* low, since a value may be megabytes of a plain file's spacing */
    MIN_WORTH_COMPRESSING = 32 /* below this, a zstd frame's own header takes what could be saved */
};

static bool key_is_valid(const char *key, size_t length)
{
    for (size_t i = 0; i < length; i++)
        if (key[i] <= ' ' || key[i] > '~')
            return false;
    return length > 0 && length < METADATA_KEY_BYTES;
}

llim_status llim_metadata_count(struct metadata_usage *usage, size_t stored, size_t unpacked,
                                const struct limits *limits, struct error *error)
{
    usage->stored += stored;
    usage->unpacked += unpacked;
    return llim_check_limit(limits, LLIM_LIMIT_METADATA_BYTES, MAX(usage->stored, usage->unpacked),
                            error);
}

static void append_value(struct buffer *out, const void *data, size_t size)
{
    if (size >= MIN_WORTH_COMPRESSING) {
        uint8_t *frame = llim_buffer_reserve(out, size);
        if (!frame)
            return;
        size_t packed = ZSTD_compress(frame, size - 1, data, size, COMPRESSION_LEVEL);
        if (!ZSTD_isError(packed)) {
            out->size += packed;
            return;
        }
        /* The bytes written must not depend on how much memory there was. */
        out->failed = ZSTD_getErrorCode(packed) == ZSTD_error_memory_allocation;
    }
    llim_buffer_append(out, data, size);
}

llim_status llim_metadata_write(const char *key, const void *data, size_t size,
                                struct metadata_usage *usage, struct buffer *out,
                                struct error *error)
{
    size_t key_length = key ? strlen(key) : 0;
    if (!key_is_valid(key, key_length))
        return llim_fail(error, LLIM_ERROR_ARGUMENT,
                         "a metadata key must be 1 to 63 printable characters without spaces");
    if (!data && size > 0)
        return llim_fail(error, LLIM_ERROR_ARGUMENT, "the metadata is NULL");
    TRY(llim_metadata_count(usage, 0, size, &llim_format_limits, error));

    size_t chunk_start = llim_chunk_begin(out);
    llim_buffer_append_u8(out, (unsigned)key_length);
    llim_buffer_append(out, key, key_length);
    llim_buffer_append_varint(out, size);
    append_value(out, data, size);
    TRY(llim_record(error, llim_chunk_end_in_place(out, chunk_start, CHUNK_METADATA, CPU_SCALAR)));
    return llim_metadata_count(usage, out->size - chunk_start, 0, &llim_format_limits, error);
}

bool llim_metadata_parse(struct cursor payload, struct metadata_item *item)
{
    size_t key_length = take_u8(&payload);
    const char *key = (const char *)take_bytes(&payload, key_length);
    item->size = (size_t)take_varint(&payload, CHUNK_MAX_PAYLOAD);
    item->bytes = payload;
    if (payload.failed || !key_is_valid(key, key_length) || payload.left > item->size)
        return false;
    memcpy(item->key, key, key_length);
    item->key[key_length] = '\0';
    return true;
}

llim_status llim_metadata_unpack(const struct metadata_item *item, struct buffer *scratch,
                                 const uint8_t **value)
{
    *value = item->bytes.next;
    if (item->bytes.left == item->size)
        return LLIM_OK;
    buffer_clear(scratch);
    if (!llim_buffer_reserve(scratch, item->size))
        return LLIM_ERROR_MEMORY;
    *value = scratch->data;
    size_t size = ZSTD_decompress(scratch->data, item->size, item->bytes.next, item->bytes.left);
    if (ZSTD_getErrorCode(size) == ZSTD_error_memory_allocation)
        return LLIM_ERROR_MEMORY;
    return size == item->size ? LLIM_OK : LLIM_ERROR_DAMAGED;
}
