/*
 * The recipe and metadata chunks of a group's images. Their payloads are listed in one item of
 * metadata, where they need no framing and are compressed together.
 */
#ifndef LLIM_CONTAINER_ATTACHMENTS_H
#define LLIM_CONTAINER_ATTACHMENTS_H

#include "container/metadata.h"

#define ATTACHMENTS_KEY "group"

/* Adds the next image's attachments to the list, from the whole chunks in two buffers. */
void llim_attachments_append(struct buffer *list, const struct buffer *recipes,
                             const struct buffer *metadata);

/* Unpacks and checks the list from a group's metadata chunks. It is left empty if that fails. */
llim_status llim_attachments_load(struct buffer *list, const struct buffer *chunks, uint32_t images,
                                  const struct limits *limits, struct error *error);

/* Takes those of the next image from a list that was loaded. */
static inline struct cursor take_attachments(struct cursor *list)
{
    return list->left > 0 ? take_span(list, take_varint(list, SIZE_MAX)) : *list;
}

/* Takes one of those. Only the type and the payload are set. */
static inline struct chunk take_attachment(struct cursor *attachments)
{
    struct chunk chunk = {.type = take_u8(attachments)};
    chunk.payload = take_span(attachments, take_varint(attachments, SIZE_MAX));
    return chunk;
}

#endif
