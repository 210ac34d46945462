/*
 * The image chunk, which describes an image and how it is cut into strips; or a group of small
 * images, which to the strips are one image, with each below the one before.
 */
#ifndef LLIM_CONTAINER_HEADER_H
#define LLIM_CONTAINER_HEADER_H

#include "container/chunk.h"
#include "core/image.h"
#include "core/sample_type.h"

struct header {
    uint64_t number;       /* of the image in its file */
    uint64_t stream_index; /* not stored: its number among the images of all the joined files */
    llim_image image;
    uint32_t strip_rows; /* in each strip but the last, which has the rest */
    uint32_t lineage;    /* how many of the next images may depend on this one, directly or not */
    llim_sample_type sample_type;
    uint32_t followers; /* in a group, the images after the first */
};

enum { MAX_GROUP_IMAGES = 4096 };

/* Bounds what a method may allocate: it can spend several bytes on a pixel that takes one bit. */
enum { MAX_STRIP_PIXELS = 1 << 26 };

/* With every field at its longest the payload has 29 bytes, and its framing 8. */
enum { MAX_IMAGE_CHUNK_BYTES = 40 };

/* So that a decoder can always afford to keep an image that has a lineage. */
enum { MAX_LINEAGE = 255, MAX_KEPT_BYTES = 32 << 20 };

static inline bool header_is_group(const struct header *header)
{
    return header->followers > 0;
}

static inline uint32_t header_images(const struct header *header)
{
    return header->followers + 1;
}

/* The stream index of the image after its own. */
static inline uint64_t header_stream_end(const struct header *header)
{
    return header->stream_index + header_images(header);
}

/* What each of its images is. */
static inline llim_image header_member(const struct header *header)
{
    llim_image image = header->image;
    image.height /= header_images(header);
    return image;
}

static inline size_t header_row_bytes(const struct header *header)
{
    return llim_typed_row_bytes(&header->image, header->sample_type);
}

static inline uint64_t header_image_bytes(const struct header *header)
{
    return (uint64_t)header_row_bytes(header) * header->image.height;
}

static inline bool headers_alike(const struct header *a, const struct header *b)
{
    return llim_images_alike(&a->image, &b->image) && a->sample_type == b->sample_type &&
           a->followers == b->followers;
}

/* The format version of a file that begins with this image. */
static inline unsigned header_version(const struct header *header)
{
    return header->sample_type == LLIM_UNSIGNED && !header_is_group(header) ? BASIC_VERSION
                                                                            : EXTENDED_VERSION;
}

static inline uint32_t header_strips(const struct header *header)
{
    return (uint32_t)divide_up(header->image.height, header->strip_rows);
}

static inline uint32_t header_first_row(const struct header *header, uint32_t strip)
{
    return strip * header->strip_rows;
}

static inline uint32_t header_rows_in(const struct header *header, uint32_t strip)
{
    return MIN(header->strip_rows, header->image.height - header_first_row(header, strip));
}

/* Appends the whole chunk, as CHUNK_IMAGE or CHUNK_SPARE. */
llim_status llim_header_write(const struct header *header, enum chunk_type type,
                              struct buffer *out);

/* The count of images in an image chunk's payload, which need not be valid. */
uint32_t llim_header_peek_images(struct cursor payload);

llim_status llim_header_parse(struct cursor payload, const struct limits *limits,
                              struct header *header, struct error *error);

#endif
