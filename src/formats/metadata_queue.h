/* A queue of metadata, in a buffer, for those who get it before they can use it. */
#ifndef LLIM_FORMATS_METADATA_QUEUE_H
#define LLIM_FORMATS_METADATA_QUEUE_H

#include "core/buffer.h"
#include "core/bytes.h"
#include "core/error.h"

struct item {
    const char *key;
    struct cursor value;
};

/* Fails once the queue passes the limit on an image's metadata. */
llim_status llim_items_add(struct buffer *items, const char *key, const void *data, size_t size,
                           struct error *error);

static inline struct cursor items_in(const struct buffer *items)
{
    return cursor_over(items->data, items->size);
}

/* False when there are no more. */
bool llim_items_next(struct cursor *items, struct item *item);

#endif
