#include "container/source.h"

#include <inttypes.h>

/* Memory grows with the bytes that really arrive, never with what a length field claims. */
enum { READ_STEP = 1 << 20 };

/* Reads `wanted` bytes, or fewer at the end of the input. False if a callback fails. */
static bool read_some(const struct source *source, uint8_t *data, size_t wanted, size_t *got)
{
    if (source->read) {
        for (size_t part = 1; *got < wanted && part > 0; *got += part)
            if (!source->read(source->context, data + *got, wanted - *got, &part) ||
                part > wanted - *got)
                return false;
        return true;
    }
    assert(source->offset <= source->size);
    *got = (size_t)MIN(wanted, source->size - source->offset);
    if (source->read_at)
        return *got == 0 || source->read_at(source->context, source->offset, data, *got);
    memcpy(data, source->memory + source->offset, *got);
    return true;
}

llim_status llim_source_read(struct source *source, struct buffer *out, size_t size,
                             struct error *error)
{
    while (size > 0) {
        size_t step = MIN(size, READ_STEP), got = 0;
        uint8_t *data = llim_buffer_reserve(out, step);
        if (!data)
            return llim_record(error, LLIM_ERROR_MEMORY);
        if (!read_some(source, data, step, &got))
            return llim_fail(error, LLIM_ERROR_CALLBACK, "the read callback failed");
        out->size += got;
        source->offset += got;
        if (got < step)
            return llim_fail(error, LLIM_ERROR_TRUNCATED,
                             "truncated: the file ends after %" PRIu64 " bytes", source->offset);
        size -= step;
    }
    return LLIM_OK;
}

static llim_status fail_signature(const uint8_t *bytes, size_t size, uint64_t offset,
                                  struct error *error)
{
    if (offset > 0)
        return llim_fail(error, LLIM_ERROR_DAMAGED,
                         "damaged: stray bytes follow the end mark, at offset %" PRIu64, offset);
    if (size == 0)
        return llim_fail(error, LLIM_ERROR_FOREIGN, "the file is empty");
    static const char name[] = "LLIM"; /* which follows the signature's first byte */
    if (size > strlen(name) && memcmp(bytes + 1, name, strlen(name)) == 0)
        return llim_fail(error, LLIM_ERROR_DAMAGED,
                         "damaged: the signature is altered, as by a transfer in text mode");
    return llim_record(error, LLIM_ERROR_FOREIGN);
}

llim_status llim_source_read_preamble(struct source *source, struct buffer *out,
                                      struct error *error)
{
    const uint64_t offset = source->offset;
    llim_status status = llim_source_read(source, out, PREAMBLE_BYTES, error);
    if (status != LLIM_OK && status != LLIM_ERROR_TRUNCATED)
        return status;
    const size_t size = (size_t)(source->offset - offset);
    const uint8_t *bytes = out->data + out->size - size;
    if (size == 0 && offset > 0)
        return LLIM_END;
    if (size == 0 || memcmp(bytes, SIGNATURE, MIN(size, SIGNATURE_BYTES)) != 0)
        return fail_signature(bytes, size, offset, error);
    TRY(status);
    unsigned version = bytes[SIGNATURE_BYTES];
    if (version == 0)
        return llim_fail(error, LLIM_ERROR_DAMAGED, "damaged: the format version is 0");
    if (version > EXTENDED_VERSION)
        return llim_fail(error, LLIM_ERROR_TOO_NEW,
                         "needs a newer version of llim: format version %u", version);
    return LLIM_OK;
}

/* Reads one more byte for each of the length's that says that another follows. */
static llim_status read_head(struct source *source, struct buffer *out, struct error *error)
{
    size_t start = out->size;
    TRY(llim_source_read(source, out, CHUNK_HEAD_MIN_BYTES, error));
    while (out->data[out->size - CHUNK_HEAD_CHECK_BYTES - 1] >= 0x80 &&
           out->size - start < CHUNK_HEAD_MAX_BYTES)
        TRY(llim_source_read(source, out, 1, error));
    return LLIM_OK;
}

llim_status llim_source_read_chunk(struct source *source, struct buffer *out, struct chunk *chunk,
                                   struct error *error)
{
    uint64_t offset = source->offset;
    size_t start = out->size;
    TRY(read_head(source, out, error));
    struct cursor in = cursor_over(out->data + start, out->size - start);
    size_t payload_size = llim_chunk_take_head(&in, &chunk->type);
    if (!in.failed) {
        TRY(llim_source_read(source, out, payload_size + CHUNK_CHECKSUM_BYTES, error));
        memset(out->data + out->size, 0, BUFFER_SLACK);
        in = cursor_over(out->data + start, out->size - start);
        *chunk = llim_chunk_take(&in);
        if (llim_chunk_verify(chunk, source->cpu))
            return LLIM_OK;
    }
    return llim_fail(error, LLIM_ERROR_DAMAGED,
                     "damaged: the chunk at offset %" PRIu64 " fails its checksum", offset);
}
