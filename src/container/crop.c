#include "container/crop.h"

#include <inttypes.h>

struct strip_range llim_crop_strips(const struct crop *crop, const struct header *header)
{
    const uint32_t strips = header_strips(header);
    if (!is_cropping(crop))
        return (struct strip_range){0, strips};
    uint64_t last = ((uint64_t)crop->y + crop->height - 1) / header->strip_rows;
    return (struct strip_range){MIN(crop->y / header->strip_rows, strips - 1),
                                (uint32_t)MIN(last + 1, strips)};
}

llim_status llim_crop_image(const struct crop *crop, llim_image *image, struct error *error)
{
    if (!is_cropping(crop))
        return LLIM_OK;
    if ((uint64_t)crop->x + crop->width > image->width ||
        (uint64_t)crop->y + crop->height > image->height)
        return llim_fail(error, LLIM_ERROR_ARGUMENT,
                         "the crop does not lie within the image, which is %" PRIu32 " by %" PRIu32,
                         image->width, image->height);
    image->width = crop->width;
    image->height = crop->height;
    return LLIM_OK;
}

/* `to` is not after `from`, and the byte after the row may be read. */
static void move_bits(uint8_t *to, const uint8_t *from, size_t x, uint32_t width)
{
    const size_t size = divide_up(width, 8);
    from += x / 8;
    for (size_t i = 0; i < size; i++)
        to[i] = (uint8_t)((from[i] << 8 | from[i + 1]) >> (8 - x % 8));
    to[size - 1] &= (uint8_t)~padding_mask(width);
}

struct plane llim_crop_rows(const struct crop *crop, const struct strip *strip)
{
    const struct plane *whole = &strip->rows;
    if (!is_cropping(crop))
        return *whole;
    const uint32_t top = header_first_row(&strip->header, strip->number);
    const uint32_t first = MAX(crop->y, top),
                   end = MIN(crop->y + crop->height, top + whole->height);
    assert(first < end && crop->x + crop->width <= strip->header.image.width);
    llim_image image = strip->header.image;
    image.width = crop->width;
    struct plane part =
        llim_plane_of_typed_rows(&image, strip->header.sample_type, whole->data, 0, end - first);
    part.stride = plane_row_bytes(&part);
    for (size_t y = 0; y < part.height; y++) {
        const uint8_t *row = plane_row(whole, first - top + y);
        if (part.type == SAMPLE_BIT)
            move_bits(plane_row(&part, y), row, crop->x, crop->width);
        else
            memmove(plane_row(&part, y), row + crop->x * (part.stride / crop->width), part.stride);
    }
    return part;
}
