#include "formats/ljpeg/locator.h"

void llim_ljpeg_locate(struct reader *reader, const struct frame *frame, uint64_t start)
{
    const llim_image *image = &reader->image;
    const uint32_t row_bytes = image->width * image->planes * (uint32_t)sizeof(uint16_t);
    const struct packing_hints hints = {.raw_size = (uint64_t)row_bytes * image->height,
                                        .row_bytes = row_bytes};
    const struct pixel_layout layout = plain_layout(0, image->planes, 16, true);
    llim_locate_layout(reader->locator, &layout);
    llim_locate_stream(reader->locator, PACKING_LJPEG, &hints, false);
    llim_locate_extent(reader->locator, start, frame->end - start);
    llim_locate_pixels(reader->locator, 0,
                       upright_grid(0, 0, image->width, image->height, row_bytes));
}
