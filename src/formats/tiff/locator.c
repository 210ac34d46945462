#include "formats/tiff/locator.h"

#include "formats/samples.h"

enum { ZLIB_HEADER_BYTES = 2 };

struct placing {
    struct locator *locator;
    const struct band *band;
    struct orientation orientation;
    enum packing_id packing;
    struct pixel_layout layout; /* of all the channels */
};

/* ---- Layout ---- */

static enum row_filter filter_of(const struct placing *placing)
{
    /* To libtiff's other codecs the tag is unknown. */
    if (placing->packing != PACKING_LZW && placing->packing != PACKING_DEFLATE)
        return FILTER_NONE;
    const unsigned predictor = predictor_of(placing->band);
    return predictor == PREDICTOR_HORIZONTAL      ? FILTER_DIFFERENCE
           : predictor == PREDICTOR_FLOATINGPOINT ? FILTER_FLOAT
                                                  : FILTER_NONE;
}

static void describe_fields(struct placing *placing, const struct tiff_colors *colors,
                            const llim_image *image)
{
    const struct band *band = placing->band;
    const enum row_filter filter = filter_of(placing);
    const bool little_endian =
        placing->packing == PACKING_LJPEG ||
        (band->bits >= 16 && !band->file->header.big_endian && filter != FILTER_FLOAT);
    struct pixel_layout *layout = &placing->layout;
    *layout =
        plain_layout(image->planes - colors->channels, colors->channels, band->bits, little_endian);
    layout->filter = filter;
    if (colors->sample_type != LLIM_UNSIGNED)
        return;
    const uint16_t full = (uint16_t)((1U << colors->bits) - 1);
    for (unsigned i = 0; image->maxval != full && i < colors->channels; i++)
        layout->fields[i].rescale = full;
    if (colors->inverted != (image->kind == LLIM_BILEVEL))
        layout->fields[0].flip = full;
}

/* False if there is no memory. */
static bool describe_palette(struct pixel_layout *layout, struct buffer *room,
                             const struct tiff_page *page, uint32_t maxval)
{
    const struct tiff_colors *colors = &page->colors;
    layout->fields[0] = (struct field){.plane = FIELD_INDEX, .bits = layout->fields[0].bits};
    layout->colors = 1U << colors->bits;
    layout->color_planes = page->image.planes + 1 - colors->channels;
    uint16_t *color = reserve_samples(room, (size_t)layout->colors * layout->color_planes);
    layout->palette = color;
    for (size_t i = 0; color && i < layout->colors; i++, color += layout->color_planes) {
        for (size_t plane = 0; plane < layout->color_planes; plane++)
            color[plane] = (uint16_t)(colors->palette[plane][i] >> colors->palette_shift);
        llim_samples_unstretch(color, layout->color_planes, maxval, page->image.maxval);
    }
    return color != NULL;
}

static void locate_layer(const struct placing *placing, uint16_t layer)
{
    struct pixel_layout layout = placing->layout;
    layout.field_count = placing->band->channels;
    layout.fields[0] = placing->layout.fields[layer];
    if (layer > 0)
        layout.colors = layout.color_planes = 0;
    llim_locate_layout(placing->locator, &layout);
}

/* ---- Parts ---- */

/* For `rows` rows of a segment, whose first pixel is at (x, y) of the page as it is stored. */
static struct pixel_grid grid_of(const struct placing *placing, uint32_t x, uint32_t y,
                                 uint32_t rows)
{
    const struct band *band = placing->band;
    const struct orientation orientation = placing->orientation;
    const int64_t across = orientation.mirrored ? band->image_width - 1 - x : x,
                  down = orientation.flipped ? band->image_height - 1 - y : y;
    const int8_t column_step = orientation.mirrored ? -1 : 1,
                 row_step = orientation.flipped ? -1 : 1;
    const uint32_t row_bytes = (uint32_t)band->stride;
    if (orientation.transposed)
        return (struct pixel_grid){down, across,      0,    column_step, row_step,
                                   0,    band->width, rows, row_bytes};
    return (struct pixel_grid){across,   down,        column_step, 0,        0,
                               row_step, band->width, rows,        row_bytes};
}

static void locate_bare_rows(const struct placing *placing, uint32_t y, uint32_t end,
                             uint16_t layer)
{
    for (uint32_t rows; y < end; y += rows) {
        uint64_t offset = 0;
        rows = llim_band_find_run(placing->band, y, end - y, layer, &offset);
        if (rows == 0)
            return;
        llim_locate_pixels(placing->locator, offset, grid_of(placing, 0, y, rows));
    }
}

static enum fax_coding fax_coding_of(const struct band *band)
{
    if (compression_of(band) == COMPRESSION_CCITTFAX4)
        return FAX_CODING_MMR;
    return has_group3_option(band, GROUP3OPT_2DENCODING) ? FAX_CODING_MR : FAX_CODING_MH;
}

static void locate_segment(const struct placing *placing, uint32_t x, uint32_t y, uint16_t layer)
{
    const struct band *band = placing->band;
    TIFF *tiff = band->file->tiff;
    const uint32_t index = llim_band_segment_at(band, x, y, layer),
                   rows = TIFFIsTiled(tiff) ? band->stored_height
                                            : MIN(band->stored_height, band->image_height - y);
    const uint64_t offset = TIFFGetStrileOffset(tiff, index), file_size = band->reader->input->size,
                   size =
                       MIN(TIFFGetStrileByteCount(tiff, index), file_size - MIN(offset, file_size)),
                   header = placing->packing == PACKING_DEFLATE ? ZLIB_HEADER_BYTES : 0;
    if (size <= header)
        return;
    if (placing->packing != PACKING_NONE) {
        const struct packing_hints hints = {(uint64_t)rows * band->stride, (uint32_t)band->stride,
                                            band->width, fax_coding_of(band)};
        llim_locate_stream(placing->locator, placing->packing, &hints, is_lsb_first(band));
        llim_locate_extent(placing->locator, offset + header, size - header);
    }
    llim_locate_pixels(placing->locator, placing->packing == PACKING_NONE ? offset : 0,
                       grid_of(placing, x, y, rows));
}

static bool has_bare_rows(const struct placing *placing)
{
    return placing->packing == PACKING_NONE && !TIFFIsTiled(placing->band->file->tiff);
}

/* So much of one layer is located before the same part of the next. */
struct turn {
    uint64_t columns, rows; /* whole segments, unless the rows are bare */
};

static void locate_turn(const struct placing *placing, uint64_t left, uint64_t top,
                        struct turn turn, uint16_t layer)
{
    const struct band *band = placing->band;
    const uint64_t right = MIN(left + turn.columns, band->image_width),
                   bottom = MIN(top + turn.rows, band->image_height);
    locate_layer(placing, layer);
    if (has_bare_rows(placing)) {
        locate_bare_rows(placing, (uint32_t)top, (uint32_t)bottom, layer);
        return;
    }
    for (uint64_t y = top; y < bottom; y += band->stored_height)
        for (uint64_t x = left; x < right; x += band->width)
            locate_segment(placing, (uint32_t)x, (uint32_t)y, layer);
}

/* Whether the file has that pixel of the first layer before any of the second. */
static bool precedes_second_layer(const struct band *band, uint32_t x, uint32_t y)
{
    TIFF *tiff = band->file->tiff;
    return TIFFGetStrileOffset(tiff, llim_band_segment_at(band, x, y, 0)) <
           TIFFGetStrileOffset(tiff, llim_band_segment_at(band, 0, 0, 1));
}

/* As in the file, where that can be afforded. */
static struct turn choose_turn(const struct placing *placing)
{
    const struct band *band = placing->band;
    const uint32_t width = band->image_width, height = band->image_height;
    const uint64_t row_bytes = band->stride * divide_up(width, band->width) * band->layers;
    if (band->layers == 1 ||
        (precedes_second_layer(band, 0, height - 1) && precedes_second_layer(band, width - 1, 0) &&
         row_bytes <= MAX_HELD_BYTES / height))
        return (struct turn){width, height};
    if (has_bare_rows(placing))
        return (struct turn){width, TURN_BYTES / band->stride + 1};
    return (struct turn){precedes_second_layer(band, width - 1, 0) ? width : band->width,
                         band->stored_height};
}

static void locate_parts(const struct placing *placing)
{
    const struct band *band = placing->band;
    const struct turn turn = choose_turn(placing);
    if (placing->packing == PACKING_NONE)
        llim_locate_stream(placing->locator, PACKING_NONE, NULL, is_lsb_first(band));
    for (uint64_t y = 0; y < band->image_height; y += turn.rows)
        for (uint64_t x = 0; x < band->image_width; x += turn.columns)
            for (uint16_t layer = 0; layer < band->layers; layer++)
                locate_turn(placing, x, y, turn, layer);
}

/* libtiff lets a page claim segments that it does not list, and each that is real takes a byte. */
static bool has_room_for_segments(const struct band *band)
{
    TIFF *tiff = band->file->tiff;
    return (TIFFIsTiled(tiff) ? TIFFNumberOfTiles : TIFFNumberOfStrips)(tiff) <=
               band->reader->input->size &&
           (compression_of(band) != COMPRESSION_NONE ||
            band->image_height <= band->reader->input->size / band->stride);
}

llim_status llim_tiff_locate(struct reader *reader, const struct tiff_page *page,
                             struct orientation orientation)
{
    const struct band *band = &page->band;
    struct placing placing = {reader->locator, band, orientation, llim_band_packing(band), {0}};
    /* Layouts are listed anew for each segment of a layer, which is too often for a palette. */
    const bool repeats_palette =
        page->colors.palette[0] && band->layers > 1 && page->colors.bits > 8;
    if (placing.packing == PACKINGS || repeats_palette || !has_room_for_segments(band))
        return LLIM_OK;
    struct buffer palette = {0};
    describe_fields(&placing, &page->colors, &reader->image);
    const bool described = !page->colors.palette[0] ||
                           describe_palette(&placing.layout, &palette, page, reader->image.maxval);
    if (described)
        locate_parts(&placing);
    llim_buffer_free(&palette);
    return llim_record(&reader->error, described ? LLIM_OK : LLIM_ERROR_MEMORY);
}
