#include "recipe/locator.h"

void llim_locate_layout(struct locator *locator, const struct pixel_layout *layout)
{
    if (!locator)
        return;
    struct located_layout located = {*layout, locator->palettes.size / sizeof(uint16_t)};
    located.layout.palette = NULL;
    llim_buffer_append(&locator->layouts, &located, sizeof located);
    llim_buffer_append(&locator->palettes, layout->palette,
                       (size_t)layout->colors * layout->color_planes * sizeof(uint16_t));
}

void llim_locate_stream(struct locator *locator, enum packing_id packing,
                        const struct packing_hints *hints, bool bits_reversed)
{
    if (!locator)
        return;
    const struct packed_stream stream = {packing, hints ? *hints : (struct packing_hints){0},
                                         bits_reversed,
                                         locator->extents.size / sizeof(struct extent), 0};
    llim_buffer_append(&locator->streams, &stream, sizeof stream);
}

void llim_locate_extent(struct locator *locator, uint64_t offset, uint64_t size)
{
    if (!locator || locator->streams.size == 0 || size == 0)
        return;
    llim_buffer_append(&locator->extents, &(struct extent){offset, size}, sizeof(struct extent));
    ((struct packed_stream *)(locator->streams.data + locator->streams.size))[-1].extents++;
}

void llim_locate_pixels(struct locator *locator, uint64_t offset, struct pixel_grid grid)
{
    if (!locator || locator->layouts.size == 0)
        return;
    const size_t streams = locator->streams.size / sizeof(struct packed_stream);
    const struct part part = {locator->layouts.size / sizeof(struct located_layout) - 1,
                              streams > 0 ? streams - 1 : EARLIER_STREAM, offset, grid};
    llim_buffer_append(&locator->parts, &part, sizeof part);
}

#define ARRAYS_OF(locator)                                                                         \
    {                                                                                              \
        &(locator)->layouts, &(locator)->palettes, &(locator)->streams, &(locator)->extents,       \
            &(locator)->parts                                                                      \
    }

void llim_locator_clear(struct locator *locator)
{
    struct buffer *const arrays[] = ARRAYS_OF(locator);
    for (size_t i = 0; i < COUNT_OF(arrays); i++)
        buffer_clear(arrays[i]);
    locator->later_offset = 0;
    queue_clear(&locator->unpacked.segments);
}

void llim_locator_free(struct locator *locator)
{
    struct buffer *const arrays[] = ARRAYS_OF(locator);
    for (size_t i = 0; i < COUNT_OF(arrays); i++)
        llim_buffer_free(arrays[i]);
    llim_unpacked_free(&locator->unpacked);
}

llim_status llim_locator_status(const struct locator *locator)
{
    const struct buffer *const arrays[] = ARRAYS_OF(locator);
    for (size_t i = 0; i < COUNT_OF(arrays); i++)
        TRY(buffer_status(arrays[i]));
    return LLIM_OK;
}
