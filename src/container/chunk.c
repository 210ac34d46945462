#include "container/chunk.h"

#include "container/checksum.h"

size_t llim_chunk_begin(struct buffer *out)
{
    size_t chunk_start = out->size;
    llim_buffer_extend(out, CHUNK_HEAD_MAX_BYTES);
    return chunk_start;
}

static size_t make_head(uint8_t *head, unsigned type, size_t payload_size)
{
    head[0] = (uint8_t)type;
    size_t size = 1 + store_varint(head + 1, payload_size);
    store_le16(head + size, (uint16_t)checksum_small(head, size));
    return size + CHUNK_HEAD_CHECK_BYTES;
}

static uint32_t compute_checksum(const struct chunk *chunk, enum cpu cpu)
{
    return checksum_kernels_for(cpu)->of_bytes(chunk->start, chunk->size - CHUNK_CHECKSUM_BYTES);
}

llim_status llim_chunk_end(struct buffer *out, size_t chunk_start, unsigned type, enum cpu cpu,
                           struct chunk *chunk)
{
    uint8_t *checksum = llim_buffer_extend(out, CHUNK_CHECKSUM_BYTES);
    if (!checksum)
        return LLIM_ERROR_MEMORY;
    assert(chunk_start + CHUNK_HEAD_MAX_BYTES + CHUNK_CHECKSUM_BYTES <= out->size);
    uint8_t *payload = out->data + chunk_start + CHUNK_HEAD_MAX_BYTES;
    size_t payload_size = (size_t)(checksum - payload);
    if (payload_size > CHUNK_MAX_PAYLOAD)
        return LLIM_ERROR_LIMIT;
    uint8_t head[CHUNK_HEAD_MAX_BYTES];
    size_t head_size = make_head(head, type, payload_size);
    memcpy(payload - head_size, head, head_size);
    *chunk =
        (struct chunk){type, payload - head_size, head_size + payload_size + CHUNK_CHECKSUM_BYTES,
                       cursor_over(payload, payload_size)};
    store_le32(checksum, compute_checksum(chunk, cpu));
    return LLIM_OK;
}

llim_status llim_chunk_end_in_place(struct buffer *out, size_t chunk_start, unsigned type,
                                    enum cpu cpu)
{
    struct chunk chunk;
    TRY(llim_chunk_end(out, chunk_start, type, cpu, &chunk));
    llim_buffer_remove(out, chunk_start, out->size - chunk_start - chunk.size);
    return LLIM_OK;
}

size_t llim_chunk_take_head(struct cursor *in, unsigned *type)
{
    const uint8_t *head = in->next;
    *type = take_u8(in);
    size_t payload_size = (size_t)take_varint(in, CHUNK_MAX_PAYLOAD);
    const uint8_t *check = take_bytes(in, CHUNK_HEAD_CHECK_BYTES);
    if (!check || load_le16(check) != (uint16_t)checksum_small(head, (size_t)(check - head)))
        in->failed = true;
    return payload_size;
}

struct chunk llim_chunk_take(struct cursor *in)
{
    struct chunk chunk = {.start = in->next};
    chunk.payload = take_span(in, llim_chunk_take_head(in, &chunk.type));
    take_bytes(in, CHUNK_CHECKSUM_BYTES);
    chunk.size = (size_t)(in->next - chunk.start);
    return chunk;
}

bool llim_chunk_verify(const struct chunk *chunk, enum cpu cpu)
{
    assert(chunk->size >= CHUNK_MIN_BYTES);
    return chunk_checksum(chunk) == compute_checksum(chunk, cpu);
}
