#include "container/recipe_queue.h"

/* The payload follows. */
struct entry {
    struct stream_position position;
    size_t size;
};

llim_status llim_recipe_queue_push(struct recipe_queue *queue, struct stream_position position,
                                   struct cursor payload)
{
    if (queue->taken > queue->entries.size / 2) {
        llim_buffer_remove(&queue->entries, 0, queue->taken);
        queue->taken = 0;
    }
    const struct entry entry = {position, payload.left};
    uint8_t *bytes = llim_buffer_extend(&queue->entries, sizeof entry + entry.size);
    if (!bytes)
        return LLIM_ERROR_MEMORY;
    memcpy(bytes, &entry, sizeof entry);
    memcpy(bytes + sizeof entry, payload.next, entry.size);
    return LLIM_OK;
}

static bool is_after(struct stream_position a, struct stream_position b)
{
    return a.images != b.images ? a.images > b.images : a.strips > b.strips;
}

bool llim_recipe_queue_pop(struct recipe_queue *queue, struct stream_position limit,
                           struct cursor *payload)
{
    if (queue->taken == queue->entries.size)
        return false;
    const uint8_t *bytes = queue->entries.data + queue->taken;
    struct entry entry;
    memcpy(&entry, bytes, sizeof entry);
    if (is_after(entry.position, limit))
        return false;
    *payload = cursor_over(bytes + sizeof entry, entry.size);
    queue->taken += sizeof entry + entry.size;
    return true;
}
