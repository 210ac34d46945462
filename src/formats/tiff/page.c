#include "formats/tiff/page.h"

#include "core/image.h"
#include "core/plane.h"
#include "formats/samples.h"

llim_status llim_tiff_start_page(struct tiff_page *page, struct reader *reader,
                                 struct tiff_file *file)
{
    page->image.width = long_tag(file, TIFFTAG_IMAGEWIDTH, 0);
    page->image.height = long_tag(file, TIFFTAG_IMAGELENGTH, 0);
    TRY(llim_tiff_describe_colors(&page->colors, &page->image, reader, file));
    TRY(llim_check_image(&page->image, &llim_format_limits, &reader->error));
    TRY(llim_band_start(&page->band, reader, file, &page->image, &page->colors));
    const size_t count = row_samples(&page->image);
    bool allocated = reserve_samples(&page->stored, count) && reserve_samples(&page->room, count);
    return llim_record(&reader->error, allocated ? LLIM_OK : LLIM_ERROR_MEMORY);
}

static void unpack_layer(const struct band *band, uint32_t y, uint16_t layer, uint16_t *to)
{
    for (uint64_t x = 0; x < band->image_width; x += band->width) {
        const size_t count = (size_t)MIN(band->width, band->image_width - x) * band->channels;
        const uint8_t *from = llim_band_row(band, (uint32_t)x, y, layer);
        if (band->bits == 16)
            memcpy(to + x * band->channels, from, count * sizeof *to);
        else
            llim_samples_unpack(to + x * band->channels, from, count, band->bits);
    }
}

llim_status llim_tiff_read_samples(struct tiff_page *page, uint32_t y, uint16_t **samples)
{
    struct band *band = &page->band;
    uint16_t *stored = (uint16_t *)page->stored.data, *room = (uint16_t *)page->room.data;
    TRY(llim_band_reach_row(band, y));
    if (band->layers == 1)
        unpack_layer(band, y, 0, stored);
    for (uint16_t layer = 0; band->layers > 1 && layer < band->layers; layer++) {
        unpack_layer(band, y, layer, room);
        for (size_t x = 0; x < page->image.width; x++)
            stored[x * band->layers + layer] = room[x];
    }
    *samples = llim_tiff_map_colors(&page->colors, &page->image, stored, room);
    return LLIM_OK;
}

llim_status llim_tiff_read_packed(struct tiff_page *page, uint32_t y, uint8_t *row)
{
    TRY(llim_band_reach_row(&page->band, y));
    const uint8_t *from = llim_band_row(&page->band, 0, y, 0),
                  flip = page->colors.photometric == PHOTOMETRIC_MINISWHITE ? 0 : 0xff;
    size_t size = divide_up(page->image.width, 8);
    for (size_t i = 0; i < size; i++)
        row[i] = from[i] ^ flip;
    row[size - 1] &= (uint8_t)~padding_mask(page->image.width);
    return LLIM_OK;
}

void llim_tiff_free_page(struct tiff_page *page)
{
    llim_band_free(&page->band);
    llim_buffer_free(&page->stored);
    llim_buffer_free(&page->room);
}
