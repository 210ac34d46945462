#include "formats/tiff/page.h"

#include "core/image.h"
#include "core/plane.h"
#include "formats/samples.h"

/*
 * Pixels that a recipe cannot pack again are stored twice. Only for plain colours is that worth it,
 * since archives have always had their images; and no other lossy page is decoded at all.
 */
static llim_status check_codec(const struct tiff_page *page, struct reader *reader)
{
    const unsigned compression = compression_of(&page->band);
    const bool is_jpeg = compression == COMPRESSION_JPEG || compression == COMPRESSION_OJPEG,
               has_packing = llim_band_packing(&page->band) != PACKINGS;
    if (page->colors.is_plain)
        return LLIM_OK;
    if (is_jpeg && (!has_packing || is_wide_type(page->colors.sample_type)))
        return fail_unsupported(reader, "the TIFF page is JPEG, and not plain gray or RGB");
    if (reader->locator && !has_packing)
        return fail_unsupported(reader, "the TIFF page has compression %u", compression);
    return LLIM_OK;
}

llim_status llim_tiff_start_page(struct tiff_page *page, struct reader *reader,
                                 struct tiff_file *file)
{
    page->image.width = long_tag(file, TIFFTAG_IMAGEWIDTH, 0);
    page->image.height = long_tag(file, TIFFTAG_IMAGELENGTH, 0);
    TRY(llim_tiff_describe_colors(&page->colors, &page->image, reader, file));
    TRY(llim_check_image(&page->image, &llim_format_limits, &reader->error));
    TRY(llim_check_limit(&llim_format_limits, LLIM_LIMIT_STRIP_BYTES, page_row_bytes(page),
                         &reader->error));
    TRY(llim_band_start(&page->band, reader, file, &page->image, &page->colors));
    TRY(check_codec(page, reader));
    const size_t count = row_samples(&page->image);
    bool allocated = reserve_samples(&page->stored, count) && reserve_samples(&page->room, count);
    return llim_record(&reader->error, allocated ? LLIM_OK : LLIM_ERROR_MEMORY);
}

/* ---- Samples of any depth, and palettes ---- */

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

static void convert_row(struct tiff_page *page, uint32_t y, uint8_t *row)
{
    const struct band *band = &page->band;
    uint16_t *stored = (uint16_t *)page->stored.data, *room = (uint16_t *)page->room.data;
    if (band->layers == 1)
        unpack_layer(band, y, 0, stored);
    for (uint16_t layer = 0; band->layers > 1 && layer < band->layers; layer++) {
        unpack_layer(band, y, layer, room);
        for (size_t x = 0; x < page->image.width; x++)
            stored[x * band->layers + layer] = room[x];
    }
    llim_samples_store(row, llim_tiff_map_colors(&page->colors, &page->image, stored, room),
                       &page->image);
}

/* ---- Samples that the band holds as the image's rows do ---- */

static bool has_whole_samples(const struct tiff_page *page)
{
    return !page->colors.palette[0] && page->image.kind != LLIM_BILEVEL &&
           page->band.bits == 8 * sample_bytes(&page->image, page->colors.sample_type) &&
           (page->colors.sample_type != LLIM_SIGNED || page->colors.bits == page->band.bits);
}

static bool has_packed_bits(const struct tiff_page *page)
{
    return page->image.kind == LLIM_BILEVEL && page->band.bits == 1 &&
           page->band.width >= page->image.width;
}

ALWAYS_INLINE void spread(uint8_t *to, size_t step, const uint8_t *from, size_t count, size_t size)
{
    for (size_t i = 0; i < count; i++)
        memcpy(to + i * step, from + i * size, size);
}

static void gather_row(const struct band *band, uint32_t y, uint8_t *row)
{
    const size_t size = band->bits / 8, pixel = size * band->channels * band->layers;
    for (uint16_t layer = 0; layer < band->layers; layer++) {
        for (uint64_t x = 0; x < band->image_width; x += band->width) {
            const size_t count = (size_t)MIN(band->width, band->image_width - x);
            const uint8_t *from = llim_band_row(band, (uint32_t)x, y, layer);
            uint8_t *to = row + x * pixel + layer * size;
            if (band->layers == 1)
                memcpy(to, from, count * pixel);
            else if (size == 1)
                spread(to, pixel, from, count, 1);
            else if (size == 2)
                spread(to, pixel, from, count, 2);
            else if (size == 4)
                spread(to, pixel, from, count, 4);
            else
                spread(to, pixel, from, count, 8);
        }
    }
}

static void invert_first_plane(const llim_image *image, void *rows, uint32_t count)
{
    const size_t samples = row_samples(image) * count, step = image->planes;
    const unsigned maxval = image->maxval;
    const bool wide = maxval > UINT8_MAX;
    for (size_t i = 0; i < samples; i += step)
        set_sample(rows, i, get_sample(rows, i, wide) ^ maxval, wide);
}

/* Reads at least one row, and says how many. */
static llim_status read_some_rows(struct tiff_page *page, uint32_t y, uint32_t *count,
                                  uint8_t *rows)
{
    struct band *band = &page->band;
    const bool whole = has_whole_samples(page), packed = has_packed_bits(page);
    const uint32_t bare = whole || packed ? llim_band_read_bare(band, y, *count, rows) : 0;
    *count = MAX(bare, 1U);
    if (bare == 0) {
        TRY(llim_band_reach_row(band, y));
        if (whole)
            gather_row(band, y, rows);
        else if (!packed)
            convert_row(page, y, rows);
    }
    if (whole && page->colors.inverted)
        invert_first_plane(&page->image, rows, *count);
    for (size_t i = 0; packed && i < *count; i++) {
        uint8_t *row = rows + i * band->stride;
        llim_copy_bilevel_row(row, bare > 0 ? row : llim_band_row(band, 0, y, 0), page->image.width,
                              !page->colors.inverted);
    }
    return LLIM_OK;
}

llim_status llim_tiff_read_rows(struct tiff_page *page, uint32_t y, uint32_t count, uint8_t *rows)
{
    const size_t stride = page_row_bytes(page);
    for (uint32_t done = 0, some; done < count; done += some) {
        some = count - done;
        TRY(read_some_rows(page, y + done, &some, rows + done * stride));
    }
    return LLIM_OK;
}

void llim_tiff_free_page(struct tiff_page *page)
{
    llim_band_free(&page->band);
    llim_buffer_free(&page->stored);
    llim_buffer_free(&page->room);
}
