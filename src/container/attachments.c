#include "container/attachments.h"

static void append_payloads(struct buffer *list, const struct buffer *chunks)
{
    for (struct cursor in = cursor_over(chunks->data, chunks->size); in.left > 0;) {
        const struct chunk chunk = llim_chunk_take(&in);
        llim_buffer_append_u8(list, chunk.type);
        llim_buffer_append_varint(list, chunk.payload.left);
        llim_buffer_append(list, chunk.payload.next, chunk.payload.left);
    }
}

void llim_attachments_append(struct buffer *list, const struct buffer *recipes,
                             const struct buffer *metadata)
{
    const size_t start = list->size;
    append_payloads(list, recipes);
    append_payloads(list, metadata);
    llim_buffer_prefix_size(list, start);
}

static llim_status unpack_list(struct buffer *list, struct cursor chunks)
{
    struct metadata_item item;
    if (!llim_metadata_parse(llim_chunk_take(&chunks).payload, &item) || chunks.left > 0 ||
        strcmp(item.key, ATTACHMENTS_KEY) != 0)
        return LLIM_ERROR_DAMAGED;
    const uint8_t *value;
    TRY(llim_metadata_unpack(&item, list, &value));
    if (value == list->data)
        list->size = item.size;
    else
        llim_buffer_append(list, value, item.size);
    return buffer_status(list);
}

/* Adds up the sizes of the metadata's values. */
static llim_status check_list(struct cursor list, uint32_t images, uint64_t *unpacked)
{
    for (uint32_t image = 0; image < images && !list.failed; image++) {
        for (struct cursor in = take_attachments(&list); in.left > 0;) {
            const struct chunk chunk = take_attachment(&in);
            struct metadata_item item = {.size = 0};
            if (in.failed ||
                (chunk.type != CHUNK_RECIPE &&
                 (chunk.type != CHUNK_METADATA || !llim_metadata_parse(chunk.payload, &item))))
                return LLIM_ERROR_DAMAGED;
            *unpacked += item.size;
        }
    }
    return list.failed || list.left > 0 ? LLIM_ERROR_DAMAGED : LLIM_OK;
}

llim_status llim_attachments_load(struct buffer *list, const struct buffer *chunks, uint32_t images,
                                  const struct limits *limits, struct error *error)
{
    buffer_clear(list);
    if (chunks->size == 0)
        return LLIM_OK;
    uint64_t unpacked = 0;
    llim_status status = unpack_list(list, cursor_over(chunks->data, chunks->size));
    if (status == LLIM_OK)
        status = check_list(cursor_over(list->data, list->size), images, &unpacked);
    if (status == LLIM_OK)
        status = llim_check_limit(limits, LLIM_LIMIT_METADATA_BYTES, unpacked, error);
    else if (status == LLIM_ERROR_DAMAGED)
        llim_fail(error, status, "damaged: the metadata of a group of images is malformed");
    else
        llim_record(error, status);
    if (status != LLIM_OK)
        buffer_clear(list);
    return status;
}
