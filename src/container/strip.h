/* Strip chunks: some rows of an image, as one block for each plane. */
#ifndef LLIM_CONTAINER_STRIP_H
#define LLIM_CONTAINER_STRIP_H

#include "container/header.h"
#include "methods/strategy.h"

/* Everything that a thread needs to code one strip, and what came of it. */
struct strip {
    struct header header;
    uint32_t number;
    struct plane rows; /* in the caller's memory, or in `samples` */
    struct buffer samples;
    struct buffer previous_rows; /* the same rows of the previous image, or empty */
    struct chunk chunk;          /* in `coded` */
    struct buffer coded;
    struct error error;
};

/* Makes this strip `number` of an image, and clears its result. */
void llim_strip_start(struct strip *strip, const struct header *header, uint32_t number);

static inline uint64_t strip_pixel_count(const struct strip *strip)
{
    return (uint64_t)strip->header.image.width * strip->rows.height;
}

/* Points strip->rows into the whole image at `pixels`. */
void llim_strip_borrow_rows(struct strip *strip, const void *pixels, size_t stride);

/* Points strip->rows at the strip's own memory. */
llim_status llim_strip_allocate_rows(struct strip *strip);

/* From strip->rows to strip->chunk, and back. Failures are left in strip->error. */
void llim_strip_encode(struct strip *strip, const struct strategy *strategy, bool verify,
                       struct workspace *workspace);
void llim_strip_decode(struct strip *strip, struct workspace *workspace);

/* What follows an ordinary strip's checksum. `rows` are its own, with signed samples made unsigned.
 */
llim_status llim_strip_encode_samples(const struct strip *strip, const struct plane *rows,
                                      const struct strategy *strategy, struct workspace *workspace,
                                      struct buffer *out);
llim_status llim_strip_decode_samples(const struct strip *strip, struct cursor in,
                                      const struct plane *rows, struct workspace *workspace);

/* Of `count` blocks, or parts, each but the last has its size before it. */
static inline struct cursor take_block(struct cursor *in, uint32_t index, uint32_t count)
{
    return take_span(in, index + 1 < count ? take_le32(in) : in->left);
}

/* Returns the `start` for end_block, which is called only if the block could be appended. */
static inline size_t begin_block(struct buffer *out, uint32_t index, uint32_t count)
{
    if (index + 1 < count)
        llim_buffer_append_le32(out, 0);
    return out->size;
}

static inline void end_block(struct buffer *out, size_t start, uint32_t index, uint32_t count)
{
    if (index + 1 < count)
        store_le32(out->data + start - sizeof(uint32_t), (uint32_t)(out->size - start));
}

/* The blocks alone, for `rows` of the strip's size whose samples are unsigned. */
llim_status llim_strip_encode_planes(const struct strip *strip, const struct plane *rows,
                                     const struct strategy *strategy, struct workspace *workspace,
                                     struct buffer *out);
llim_status llim_strip_decode_planes(const struct strip *strip, struct cursor in,
                                     const struct plane *rows, struct workspace *workspace);

/* The numbers that begin a strip's payload. The image is NO_IMAGE if the chunk is no strip. */
struct strip_id {
    uint64_t image;
    uint32_t strip;
};

#define NO_IMAGE UINT64_MAX

struct strip_id llim_strip_id(const struct chunk *chunk);

/* What a strip's chunk shows without being decoded. */
struct strip_info {
    method_set methods;
    bool refers_back; /* so that it needs strip->previous_rows */
};

struct strip_info llim_strip_inspect(const struct chunk *chunk, const struct header *header);

void llim_strip_free(struct strip *strip);

#endif
