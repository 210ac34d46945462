#include "formats/metadata_queue.h"

#include "core/image.h"

llim_status llim_items_add(struct buffer *items, const char *key, const void *data, size_t size,
                           struct error *error)
{
    TRY(llim_check_limit(&llim_format_limits, LLIM_LIMIT_METADATA_BYTES,
                         (uint64_t)items->size + size, error));
    llim_buffer_append(items, key, strlen(key) + 1);
    llim_buffer_append_varint(items, size);
    llim_buffer_append(items, data, size);
    return llim_record(error, buffer_status(items));
}

bool llim_items_next(struct cursor *items, struct item *item)
{
    if (items->left == 0)
        return false;
    item->key = (const char *)items->next;
    take_bytes(items, strlen(item->key) + 1);
    item->value = take_span(items, take_varint(items, SIZE_MAX));
    return true;
}
