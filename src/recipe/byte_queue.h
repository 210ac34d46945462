/* Bytes that are added at the back of a buffer, and taken from its front. */
#ifndef LLIM_RECIPE_BYTE_QUEUE_H
#define LLIM_RECIPE_BYTE_QUEUE_H

#include "core/buffer.h"

/* All zeros is empty. */
struct byte_queue {
    struct buffer bytes;
    size_t taken;
};

static inline size_t queue_size(const struct byte_queue *queue)
{
    return queue->bytes.size - queue->taken;
}

/* Only for a queue that has had room reserved. */
static inline uint8_t *queue_front(const struct byte_queue *queue)
{
    return queue->bytes.data + queue->taken;
}

static inline void queue_clear(struct byte_queue *queue)
{
    buffer_clear(&queue->bytes);
    queue->taken = 0;
}

/* Moves the rest up only once that costs no more than taking has, so that time stays linear. */
static inline void queue_drop(struct byte_queue *queue, size_t size)
{
    queue->taken += size;
    if (queue->taken >= queue_size(queue)) {
        llim_buffer_remove(&queue->bytes, 0, queue->taken);
        queue->taken = 0;
    }
}

#endif
