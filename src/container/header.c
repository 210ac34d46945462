#include "container/header.h"

#include <inttypes.h>

enum { KIND_FIELD = 1, REQUIRED_FIELDS = 8 };

llim_status llim_header_write(const struct header *header, enum chunk_type type, struct buffer *out)
{
    assert(type == CHUNK_IMAGE || type == CHUNK_SPARE);
    size_t chunk_start = llim_chunk_begin(out);
    llim_buffer_append_varint(out, header->number);
    llim_buffer_append_varint(out, header->image.kind);
    llim_buffer_append_varint(out, header->image.planes);
    llim_buffer_append_varint(out, header->image.width);
    llim_buffer_append_varint(out, header_member(header).height);
    llim_buffer_append_varint(out, header->image.maxval);
    llim_buffer_append_varint(out, header->strip_rows / header_images(header));
    llim_buffer_append_varint(out, header->lineage);
    if (header->sample_type != LLIM_UNSIGNED || header_is_group(header))
        llim_buffer_append_varint(out, header->sample_type);
    if (header_is_group(header))
        llim_buffer_append_varint(out, header_images(header));
    return llim_chunk_end_in_place(out, chunk_start, type, CPU_SCALAR);
}

static uint32_t take_field(struct cursor *in)
{
    return (uint32_t)take_varint(in, UINT32_MAX);
}

uint32_t llim_header_peek_images(struct cursor payload)
{
    for (unsigned field = 0; field <= REQUIRED_FIELDS; field++)
        take_varint(&payload, UINT64_MAX);
    const uint32_t images = take_field(&payload);
    return payload.failed || images == 0 || images > MAX_GROUP_IMAGES ? 1 : images;
}

/* Comes before any field is judged, since a field that is unknown may widen the others. */
static llim_status check_version(struct cursor payload, struct error *error)
{
    for (unsigned field = 0; field < REQUIRED_FIELDS; field++) {
        const uint64_t value = take_varint(&payload, UINT64_MAX);
        if (field == KIND_FIELD && value > LLIM_OTHER)
            return llim_fail(error, LLIM_ERROR_TOO_NEW,
                             "needs a newer version of llim: unknown kind of image %" PRIu64,
                             value);
    }
    if (payload.failed || payload.left == 0)
        return LLIM_OK;
    const uint64_t type = take_varint(&payload, UINT64_MAX);
    if ((type == LLIM_UNSIGNED && payload.left == 0) || type > LLIM_FLOAT64)
        return llim_fail(error, LLIM_ERROR_TOO_NEW,
                         "needs a newer version of llim: unknown sample type %" PRIu64, type);
    if (payload.left == 0)
        return LLIM_OK;
    const uint64_t images = take_varint(&payload, MAX_GROUP_IMAGES);
    if (cursor_finished(&payload) && images > 1)
        return LLIM_OK;
    return llim_fail(error, LLIM_ERROR_TOO_NEW,
                     "needs a newer version of llim: an image's header has an unknown field");
}

static llim_status fail_malformed(struct error *error)
{
    return llim_fail(error, LLIM_ERROR_DAMAGED, "damaged: an image's header is malformed");
}

/* Until now the header has described one image, even of a group. */
static llim_status check_strips(struct header *header, const struct limits *limits,
                                struct error *error)
{
    if (header_is_group(header) &&
        (header->strip_rows != header->image.height || header->image.kind == LLIM_BILEVEL))
        return fail_malformed(error);
    if ((uint64_t)header->image.width * header->strip_rows >
        MAX_STRIP_PIXELS / header_images(header))
        return llim_fail(error, LLIM_ERROR_LIMIT, "too large: a strip has over %d pixels",
                         MAX_STRIP_PIXELS);
    header->image.height *= header_images(header);
    header->strip_rows *= header_images(header);
    uint64_t strip_bytes = (uint64_t)header_row_bytes(header) * header->strip_rows;
    return llim_check_limit(limits, LLIM_LIMIT_STRIP_BYTES, strip_bytes, error);
}

llim_status llim_header_parse(struct cursor payload, const struct limits *limits,
                              struct header *header, struct error *error)
{
    TRY(check_version(payload, error));
    llim_image *image = &header->image;
    header->number = take_varint(&payload, UINT64_MAX);
    image->kind = (llim_kind)take_field(&payload);
    image->planes = take_field(&payload);
    image->width = take_field(&payload);
    image->height = take_field(&payload);
    image->maxval = take_field(&payload);
    header->strip_rows = take_field(&payload);
    header->lineage = (uint32_t)take_varint(&payload, MAX_LINEAGE);
    header->sample_type = payload.left > 0 ? (llim_sample_type)take_field(&payload) : LLIM_UNSIGNED;
    header->followers = payload.left > 0 ? take_field(&payload) - 1 : 0;
    if (!cursor_finished(&payload) || header->strip_rows == 0 ||
        header->strip_rows > image->height ||
        (header->lineage > 0 && header_image_bytes(header) > MAX_KEPT_BYTES))
        return fail_malformed(error);

    llim_status status = llim_check_image(image, limits, error);
    if (status == LLIM_OK)
        status = llim_check_sample_type(image, header->sample_type, error);
    if (status == LLIM_ERROR_ARGUMENT)
        return llim_fail(error, LLIM_ERROR_DAMAGED, "damaged: %s", error->message);
    TRY(status);
    TRY(llim_check_limit(limits, LLIM_LIMIT_IMAGE_BYTES, header_image_bytes(header), error));
    return check_strips(header, limits, error);
}
