#include "recipe/unpacked.h"

/* The builder falls this far behind only on an image that is read whole, such as a turned one. */
enum { MAX_QUEUED_BYTES = 16 << 20 };

/* In the queue, its raw bytes and corrections follow it. */
struct segment_head {
    uint64_t offset; /* of the stream */
    size_t raw_bytes, correction_bytes;
    bool is_last;
};

/* Copies to `raw` as much of the segment as `size` allows, and says how much. */
static llim_status add_segment(struct unpacked_streams *streams, struct unpacking *unpacking,
                               uint64_t offset, uint8_t *raw, size_t *size)
{
    struct buffer *queue = &streams->segments.bytes, *corrections = &streams->corrections;
    struct segment_head head = {.offset = offset};
    const size_t start = queue->size + sizeof head;
    buffer_clear(corrections);
    if (!llim_buffer_extend(queue, sizeof head))
        return LLIM_ERROR_MEMORY;
    TRY(streams->unpacker.type->unpack(unpacking, queue, corrections));
    head.raw_bytes = queue->size - start;
    head.correction_bytes = corrections->size;
    head.is_last = unpacking->finished;
    *size = MIN(*size, head.raw_bytes);
    memcpy(raw, queue->data + start, *size);
    memcpy(queue->data + start - sizeof head, &head, sizeof head);
    llim_buffer_append(queue, corrections->data, corrections->size);
    return buffer_status(queue);
}

llim_status llim_unpack_ahead(struct unpacked_streams *streams, enum packing_id packing,
                              struct unpacking unpacking, uint64_t offset, uint8_t *raw,
                              size_t size)
{
    assert(unpacking.hints.raw_size >= size &&
           unpacking.hints.raw_size <= MAX_UNPACKED_STREAM_BYTES);
    struct buffer *queue = &streams->segments.bytes;
    const size_t start = queue->size;
    const bool has_room = queue_size(&streams->segments) < MAX_QUEUED_BYTES;
    llim_status status = packer_start(&streams->unpacker, llim_packing_by_id(packing));
    unpacking.state = streams->unpacker.state.data;
    while (status == LLIM_OK && !unpacking.finished) {
        size_t copied = size;
        status = add_segment(streams, &unpacking, offset, raw, &copied);
        raw += copied;
        size -= copied;
    }
    if (status != LLIM_ERROR_MEMORY && (status != LLIM_OK || size > 0))
        status = LLIM_END;
    if (status != LLIM_OK || !has_room)
        queue->size = start;
    return status;
}

static struct segment_head first_head(const struct unpacked_streams *streams)
{
    struct segment_head head;
    memcpy(&head, queue_front(&streams->segments), sizeof head);
    return head;
}

static void drop_segment(struct unpacked_streams *streams, struct segment_head head)
{
    queue_drop(&streams->segments, sizeof head + head.raw_bytes + head.correction_bytes);
}

bool llim_unpacked_find(struct unpacked_streams *streams, uint64_t offset)
{
    while (queue_size(&streams->segments) > 0) {
        const struct segment_head head = first_head(streams);
        if (head.offset == offset)
            return true;
        drop_segment(streams, head);
    }
    return false;
}

bool llim_unpacked_take(struct unpacked_streams *streams, struct buffer *raw,
                        struct buffer *corrections)
{
    const struct segment_head head = first_head(streams);
    const uint8_t *bytes = queue_front(&streams->segments) + sizeof head;
    llim_buffer_append(raw, bytes, head.raw_bytes);
    llim_buffer_append(corrections, bytes + head.raw_bytes, head.correction_bytes);
    drop_segment(streams, head);
    return head.is_last;
}

void llim_unpacked_free(struct unpacked_streams *streams)
{
    llim_buffer_free(&streams->segments.bytes);
    packer_free(&streams->unpacker);
    llim_buffer_free(&streams->corrections);
}
