/* Recipe chunks that were met in reading ahead, and wait until the caller has come as far. */
#ifndef LLIM_CONTAINER_RECIPE_QUEUE_H
#define LLIM_CONTAINER_RECIPE_QUEUE_H

#include "core/buffer.h"
#include "core/bytes.h"

/* A place in the input, by what stands before it. */
struct stream_position {
    uint64_t images; /* headers, in all the joined files */
    uint32_t strips; /* since the last of them */
};

#define END_OF_STREAM ((struct stream_position){UINT64_MAX, UINT32_MAX})

/* All zeros is an empty queue. */
struct recipe_queue {
    struct buffer entries;
    size_t taken; /* bytes at their start */
};

/* Reading ahead stops at this much. It is enough to keep the threads busy. */
enum { MAX_QUEUED_RECIPE_BYTES = 16 << 20 };

static inline bool recipe_queue_is_full(const struct recipe_queue *queue)
{
    return queue->entries.size - queue->taken >= MAX_QUEUED_RECIPE_BYTES;
}

static inline void recipe_queue_clear(struct recipe_queue *queue)
{
    buffer_clear(&queue->entries);
    queue->taken = 0;
}

llim_status llim_recipe_queue_push(struct recipe_queue *queue, struct stream_position position,
                                   struct cursor payload);

/* Takes the oldest, unless there is none as early as `limit`. It lasts until the next push. */
bool llim_recipe_queue_pop(struct recipe_queue *queue, struct stream_position limit,
                           struct cursor *payload);

#endif
