#include "formats/png/locator.h"

#include "formats/png/survey.h"
#include "formats/samples.h"

enum { ZLIB_HEADER_BYTES = 2 };

static void locate_layout(struct reader *reader, const struct layout *layout)
{
    const llim_image *image = &reader->image;
    struct pixel_layout pixels = plain_layout(0, layout->channels, layout->bits, false);
    uint16_t palette[COUNT_OF(layout->palette) * MAX_CHANNELS];
    pixels.filter = FILTER_PNG;
    pixels.fields[0].flip = image->kind == LLIM_BILEVEL;
    for (unsigned i = 0; image->maxval != layout->full && i < layout->channels; i++)
        pixels.fields[i].rescale = (uint16_t)layout->full;
    if (layout->colors > 0) {
        pixels.fields[0] = (struct field){.plane = FIELD_INDEX, .bits = (uint8_t)layout->bits};
        pixels.colors = (uint32_t)layout->colors;
        pixels.color_planes = image->planes;
        pixels.palette = palette;
    }
    for (size_t i = 0; i < pixels.colors; i++) {
        uint16_t *color = palette + i * image->planes;
        memcpy(color, layout->palette[i], image->planes * sizeof *color);
        llim_samples_unstretch(color, image->planes, image->maxval, layout->full);
    }
    llim_locate_layout(reader->locator, &pixels);
}

/* zlib's header may itself be split between chunks. */
static void locate_chunks(struct reader *reader, uint64_t offset)
{
    uint32_t header = ZLIB_HEADER_BYTES;
    for (struct chunk_place chunk = {.end = offset};
         llim_png_find_chunk(reader->input, chunk.end, &chunk) &&
         strcmp(chunk.type, "IDAT") == 0;) {
        const uint32_t skipped = MIN(header, chunk.size);
        llim_locate_extent(reader->locator, chunk.data + skipped, chunk.size - skipped);
        header -= skipped;
    }
}

static struct pixel_grid grid_of(const struct layout *layout, const llim_image *image, int index)
{
    const struct pass pass = png_pass(layout, image, index);
    const size_t row_bytes = divide_up((size_t)pass.width * layout->channels * layout->bits, 8);
    struct pixel_grid grid =
        upright_grid(pass.first_x, pass.first_y, pass.width, pass.height, (uint32_t)row_bytes);
    grid.column_dx = (int8_t)pass.step_x;
    grid.row_dy = (int8_t)pass.step_y;
    return grid;
}

void llim_png_locate(struct reader *reader, const struct layout *layout, uint64_t offset)
{
    struct pixel_grid grids[PASSES];
    uint64_t starts[PASSES];
    struct packing_hints hints = {0};
    for (int i = 0; i < PASSES; i++) {
        grids[i] = grid_of(layout, &reader->image, i);
        starts[i] = hints.raw_size;
        hints.raw_size += (uint64_t)grids[i].rows * (grids[i].row_bytes + 1);
    }
    hints.row_bytes = layout->interlaced ? 0 : grids[0].row_bytes + 1;
    locate_layout(reader, layout);
    llim_locate_stream(reader->locator, PACKING_DEFLATE, &hints, false);
    locate_chunks(reader, offset);
    for (int i = 0; i < PASSES; i++)
        if (grids[i].rows > 0)
            llim_locate_pixels(reader->locator, starts[i], grids[i]);
}
