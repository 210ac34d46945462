#include "formats/tiff/band.h"

#include "core/plane.h"
#include "formats/fax/fax.h"
#include "formats/tiff/codecs.h"

#include <inttypes.h>

enum packing_id llim_band_packing(const struct band *band)
{
    switch (compression_of(band)) {
    case COMPRESSION_NONE:
        return PACKING_NONE;
    case COMPRESSION_ADOBE_DEFLATE:
    case COMPRESSION_DEFLATE:
        return PACKING_DEFLATE;
    case COMPRESSION_LZW:
        return PACKING_LZW;
    case COMPRESSION_PACKBITS:
        return PACKING_PACKBITS;
    case COMPRESSION_CCITTRLE:
    case COMPRESSION_CCITTRLEW:
    case COMPRESSION_CCITTFAX3:
    case COMPRESSION_CCITTFAX4:
        return PACKING_FAX;
    default:
        return band->source == LOSSLESS_JPEG ? PACKING_LJPEG : PACKINGS;
    }
}

uint32_t llim_band_segment_at(const struct band *band, uint32_t x, uint32_t y, uint16_t layer)
{
    TIFF *tiff = band->file->tiff;
    return TIFFIsTiled(tiff) ? TIFFComputeTile(tiff, x, y, 0, layer)
                             : TIFFComputeStrip(tiff, y, layer);
}

/* The bytes of a segment that the file really has. */
static uint64_t bytes_present(const struct band *band, uint32_t index)
{
    const uint64_t offset = TIFFGetStrileOffset(band->file->tiff, index),
                   size = band->reader->input->size;
    return MIN(TIFFGetStrileByteCount(band->file->tiff, index), size - MIN(offset, size));
}

static bool is_cut_short(const struct band *band, uint32_t index)
{
    return bytes_present(band, index) < TIFFGetStrileByteCount(band->file->tiff, index);
}

/* Reads up to `max_bytes` of a segment as it is coded, but high bit first. */
static llim_status read_coded(struct band *band, uint32_t index, size_t max_bytes,
                              struct cursor *data)
{
    size_t size = (size_t)MIN(bytes_present(band, index), max_bytes);
    buffer_clear(&band->coded);
    uint8_t *bytes = llim_buffer_reserve(&band->coded, size);
    if (!bytes)
        return llim_record(&band->reader->error, LLIM_ERROR_MEMORY);
    size = llim_input_read_at(band->reader->input, TIFFGetStrileOffset(band->file->tiff, index),
                              bytes, size);
    if (is_lsb_first(band))
        reverse_bits(bytes, size);
    memset(bytes + size, 0, BUFFER_SLACK);
    *data = cursor_over(bytes, size);
    return LLIM_OK;
}

uint8_t *llim_band_row(const struct band *band, uint32_t x, uint32_t y, uint16_t layer)
{
    size_t segment = layer * divide_up(band->image_width, band->width) + x / band->width;
    return band->rows.data + (segment * band->height + y % band->height) * band->stride;
}

/* ---- Uncompressed rows ---- */

static uint64_t slice_row_offset(const struct band *band, uint32_t y, uint16_t layer)
{
    return band->slice_start + ((uint64_t)layer * band->image_height + y) * band->stride;
}

uint32_t llim_band_find_run(const struct band *band, uint32_t y, uint32_t count, uint16_t layer,
                            uint64_t *offset)
{
    if (band->source == BARE_ROWS) {
        *offset = slice_row_offset(band, y, layer);
        const uint64_t size = band->reader->input->size;
        return (uint32_t)MIN(count, (size - MIN(*offset, size)) / band->stride);
    }
    uint32_t found = 0;
    while (found < count) {
        const uint32_t index = llim_band_segment_at(band, 0, y + found, layer),
                       above = (y + found) % band->stored_height,
                       rows = MIN(band->stored_height - above, count - found);
        const uint64_t start =
            TIFFGetStrileOffset(band->file->tiff, index) + (uint64_t)above * band->stride;
        if (found == 0)
            *offset = start;
        if (start != *offset + (uint64_t)found * band->stride || is_cut_short(band, index) ||
            bytes_present(band, index) / band->stride < above + rows)
            break;
        found += rows;
    }
    return found;
}

static void to_machine_order(const struct band *band, void *samples, size_t size)
{
    if (!TIFFIsByteSwapped(band->file->tiff))
        return;
    if (band->bits == 16)
        plane_kernels_for(band->reader->cpu)->swap_bytes(samples, samples, size / 2);
    for (uint32_t *words = samples, *end = words + size / 4; band->bits == 32 && words < end;
         words++)
        *words = __builtin_bswap32(*words);
    for (uint64_t *words = samples, *end = words + size / 8; band->bits == 64 && words < end;
         words++)
        *words = __builtin_bswap64(*words);
}

uint32_t llim_band_read_bare(struct band *band, uint32_t y, uint32_t count, uint8_t *rows)
{
    if (band->layers > 1 || band->reader->take_damage || TIFFIsTiled(band->file->tiff) ||
        compression_of(band) != COMPRESSION_NONE || is_lsb_first(band))
        return 0;
    uint64_t offset = 0;
    const size_t size = llim_band_find_run(band, y, count, 0, &offset) * band->stride,
                 got = llim_input_read_at(band->reader->input, offset, rows, size);
    to_machine_order(band, rows, got);
    return (uint32_t)(got / band->stride);
}

/* ---- Decoding ---- */

static llim_status decode_by_libtiff(struct band *band, uint32_t y, uint16_t layer, uint32_t index,
                                     const struct segment *segment)
{
    struct tiff_file *file = band->file;
    const bool tiled = TIFFIsTiled(file->tiff);
    const tmsize_t size = (tmsize_t)(band->stride * (tiled ? band->height : segment->height));
    if (y % band->stored_height == 0 && llim_band_packing(band) == PACKING_DEFLATE)
        TRY(llim_tiff_check_deflate(
            band->reader, TIFFGetStrileOffset(file->tiff, index), bytes_present(band, index),
            (uint64_t)band->stride * band->stored_height, is_lsb_first(band)));
    clear_message(file);
    file->strict = true;
    bool decoded = band->source == LIBTIFF_ROWS
                       ? TIFFReadScanline(file->tiff, segment->rows, y, layer) > 0
                       : (tiled ? TIFFReadEncodedTile : TIFFReadEncodedStrip)(
                             file->tiff, index, segment->rows, size) == size;
    file->strict = false;
    return decoded && file->message[0] == '\0' ? LLIM_OK : llim_tiff_fail(band->reader, file);
}

static llim_status decode_by_ourselves(struct band *band, uint32_t index,
                                       const struct segment *segment)
{
    struct cursor data = {0};
    TRY(read_coded(band, index, SIZE_MAX, &data));
    if (band->source == LOSSLESS_JPEG)
        return llim_tiff_decode_lossless_jpeg(band->reader, data, segment,
                                              short_tag(band->file, TIFFTAG_BITSPERSAMPLE, 1));
    return llim_tiff_decode_bare_g3(band->reader, data, segment,
                                    has_group3_option(band, GROUP3OPT_2DENCODING));
}

/* Returns LLIM_END if libtiff is to decode the segment, or to say what is wrong with it. */
static llim_status unpack_lzw(struct band *band, uint32_t index, const struct segment *segment)
{
    enum { MAX_EXPANSION = 2, SPARE_BYTES = 1 << 10 };
    TIFF *tiff = band->file->tiff;
    const size_t size = band->stride * (TIFFIsTiled(tiff) ? band->height : segment->height);
    if (is_cut_short(band, index) ||
        bytes_present(band, index) > MAX_EXPANSION * size + SPARE_BYTES)
        return LLIM_END;
    struct cursor data = {0};
    struct input input = {0};
    TRY(read_coded(band, index, SIZE_MAX, &data));
    llim_input_start_memory(&input, data.next, data.left);
    const struct unpacking unpacking = {
        .cpu = band->reader->cpu, .hints.raw_size = size, .input = &input};
    const llim_status status =
        llim_unpack_ahead(&band->reader->locator->unpacked, PACKING_LZW, unpacking,
                          TIFFGetStrileOffset(tiff, index), segment->rows, size);
    if (status != LLIM_OK)
        return status == LLIM_END ? status : llim_record(&band->reader->error, status);
    to_machine_order(band, segment->rows, size);
    if (predictor_of(band) == PREDICTOR_HORIZONTAL)
        llim_tiff_add_neighbours(segment, band->channels, band->bits);
    return LLIM_OK;
}

static llim_status decode_segment(struct band *band, uint32_t x, uint32_t y, uint16_t layer)
{
    const uint32_t index = llim_band_segment_at(band, x, y, layer);
    const struct segment segment = {
        .rows = llim_band_row(band, x, y, layer),
        .stride = band->stride,
        .row_samples = band->width * band->channels,
        .used_samples = MIN(band->width, band->image_width - x) * band->channels,
        .height = MIN(band->height, band->image_height - y),
        .has_spare_rows = band->height > band->image_height - y,
    };
    llim_status status =
        band->source == UNPACKED_LZW ? unpack_lzw(band, index, &segment) : LLIM_END;
    if (status == LLIM_END)
        status = band->source <= UNPACKED_LZW ? decode_by_libtiff(band, y, layer, index, &segment)
                                              : decode_by_ourselves(band, index, &segment);
    if (status != LLIM_OK && status != LLIM_ERROR_MEMORY &&
        (index == band->shortened_strip || is_cut_short(band, index)))
        return fail_truncated(band->reader, "the file ends before row %" PRIu32 " does", y);
    return status;
}

static llim_status read_bare_row(struct band *band, uint32_t y)
{
    for (uint16_t layer = 0; layer < band->layers; layer++) {
        uint8_t *row = llim_band_row(band, 0, y, layer);
        const uint64_t offset = slice_row_offset(band, y, layer);
        if (llim_input_read_at(band->reader->input, offset, row, band->stride) != band->stride)
            return fail_truncated(band->reader, "the file ends before row %" PRIu32 " does", y);
        to_machine_order(band, row, band->stride);
    }
    return LLIM_OK;
}

static llim_status decode_band(struct band *band, uint32_t y)
{
    if (band->source == BARE_ROWS)
        return read_bare_row(band, y);
    for (uint16_t layer = 0; layer < band->layers; layer++)
        for (uint64_t x = 0; x < band->image_width; x += band->width)
            TRY(decode_segment(band, (uint32_t)x, y, layer));
    return LLIM_OK;
}

/* Only one-dimensional Group 3 finds its place again within a strip, at the next EOL. */
static bool rows_are_independent(const struct band *band)
{
    return band->source == LIBTIFF_ROWS && compression_of(band) == COMPRESSION_CCITTFAX3 &&
           !has_group3_option(band, GROUP3OPT_2DENCODING);
}

llim_status llim_band_reach_row(struct band *band, uint32_t y)
{
    if (y < band->lost_until)
        return fail_damaged(band->reader, "row %" PRIu32 " follows a fault", y);
    const bool is_due = y % band->height == 0 && !(y == 0 && band->has_first_band);
    band->has_first_band = false;
    llim_status status = is_due ? decode_band(band, y) : LLIM_OK;
    if (status == LLIM_OK || (status == LLIM_ERROR_DAMAGED && rows_are_independent(band)))
        return status;
    const uint32_t first = y - y % band->stored_height;
    band->lost_until = (uint64_t)first + band->stored_height;
    return llim_reader_mark_suspect_rows(band->reader, first, y);
}

llim_status llim_band_try(struct band *band)
{
    const unsigned compression = compression_of(band);
    if (compression == COMPRESSION_NONE)
        return LLIM_OK;
    /* A fax that is allowed uncompressed mode may enter it in any row. */
    const bool tries_all =
        has_group3_option(band, GROUP3OPT_UNCOMPRESSED) ||
        (compression == COMPRESSION_CCITTFAX4 &&
         (long_tag(band->file, TIFFTAG_GROUP4OPTIONS, 0) & GROUP4OPT_UNCOMPRESSED));
    const uint32_t rows = tries_all ? band->image_height : 1;
    for (uint32_t y = 0; y < rows; y++)
        TRY(llim_band_reach_row(band, y));
    band->has_first_band = rows == 1;
    return LLIM_OK;
}

/* ---- Starting ---- */

/* libtiff fills a whole segment even if its data is missing, so a small file may not claim a vast
 * one. */
static llim_status use_source(struct band *band, enum band_source source)
{
    enum { ALWAYS_ALLOWED = 32 << 20, MAX_EXPANSION = 1 << 12, MAX_BAND_BYTES = 1 << 30 };
    band->source = source;
    band->lost_until = 0;
    band->height = source == LIBTIFF_ROWS || source == BARE_ROWS ? 1 : band->stored_height;
    band->bits = source == LOSSLESS_JPEG ? 16 : short_tag(band->file, TIFFTAG_BITSPERSAMPLE, 1);
    const uint64_t stride = ((uint64_t)band->width * band->channels * band->bits + 7) / 8,
                   bytes = MIN(stride, MAX_BAND_BYTES + 1) * band->height,
                   count = divide_up(band->image_width, band->width) * band->layers;
    if (bytes > MAX(ALWAYS_ALLOWED, band->reader->input->size * MAX_EXPANSION) ||
        bytes > MAX_BAND_BYTES / count || stride * 8 / band->bits > UINT32_MAX)
        return llim_fail(&band->reader->error, LLIM_ERROR_LIMIT,
                         "too large: the TIFF page has strips or tiles of %" PRIu64 " bytes",
                         bytes);
    band->stride = (size_t)stride;
    buffer_clear(&band->rows);
    llim_buffer_reserve(&band->rows, (size_t)(bytes * count));
    return llim_record(&band->reader->error, buffer_status(&band->rows));
}

/* Data that lacks its first EOL might instead begin with noise, which libtiff passes over. */
static llim_status try_bare_g3(struct band *band, enum band_source otherwise)
{
    llim_status status = use_source(band, BARE_G3);
    if (status == LLIM_OK)
        status = decode_segment(band, 0, 0, 0);
    if (status == LLIM_OK || status == LLIM_ERROR_MEMORY)
        return status;
    band->reader->error.status = LLIM_OK;
    return use_source(band, otherwise);
}

/* libtiff swaps the bytes of other sizes too, and has other predictors. */
static bool can_unpack_lzw(const struct band *band)
{
    const unsigned bits = short_tag(band->file, TIFFTAG_BITSPERSAMPLE, 1);
    const uint64_t stride = ((uint64_t)band->width * band->channels * bits + 7) / 8;
    const bool has_known_form =
        predictor_of(band) == PREDICTOR_HORIZONTAL
            ? bits == 8 || bits == 16
            : predictor_of(band) == PREDICTOR_NONE && (bits <= 16 || bits == 32 || bits == 64);
    return band->reader->locator && compression_of(band) == COMPRESSION_LZW && has_known_form &&
           short_tag(band->file, TIFFTAG_PHOTOMETRIC, 0) != PHOTOMETRIC_YCBCR &&
           stride <= MAX_UNPACKED_STREAM_BYTES / band->stored_height;
}

static llim_status choose_source(struct band *band)
{
    enum { SNIFFED_BYTES = 1 << 17 }; /* a JPEG's frame header may follow other segments */
    const unsigned compression = compression_of(band);
    /* libtiff's JBIG decoder takes only whole strips. */
    const enum band_source usual =
        TIFFIsTiled(band->file->tiff) || band->layers > 1 || compression == COMPRESSION_JBIG
            ? LIBTIFF_SEGMENTS
            : LIBTIFF_ROWS;
    struct cursor start = {0};
    if (compression == COMPRESSION_JPEG || compression == COMPRESSION_CCITTFAX3)
        TRY(read_coded(band, 0, SNIFFED_BYTES, &start));
    if (compression == COMPRESSION_JPEG && llim_tiff_is_lossless_jpeg(start))
        return use_source(band, LOSSLESS_JPEG);
    if (compression == COMPRESSION_CCITTFAX3 && llim_tiff_lacks_eol(start) && band->channels == 1 &&
        short_tag(band->file, TIFFTAG_BITSPERSAMPLE, 1) == 1 && band->width <= LLIM_MAX_WIDTH)
        return try_bare_g3(band, usual);
    if (!TIFFIsCODECConfigured((uint16_t)compression))
        return fail_unsupported(band->reader, "this libtiff cannot decode compression %u",
                                compression);
    return use_source(band, can_unpack_lzw(band) ? UNPACKED_LZW : usual);
}

/* libtiff decodes nothing of a strip that it cannot read whole, so salvage shortens it. */
static void shorten_cut_strip(struct band *band)
{
    TIFF *tiff = band->file->tiff;
    uint64_t *sizes = NULL;
    if (band->source != LIBTIFF_ROWS || !TIFFGetField(tiff, TIFFTAG_STRIPBYTECOUNTS, &sizes))
        return;
    for (uint32_t i = 0; sizes && i < TIFFNumberOfStrips(tiff); i++) {
        if (is_cut_short(band, i) && bytes_present(band, i) > 0) {
            sizes[i] = bytes_present(band, i);
            band->shortened_strip = i;
            return;
        }
    }
}

llim_status llim_band_start(struct band *band, struct reader *reader, struct tiff_file *file,
                            const llim_image *image, const struct tiff_colors *colors)
{
    const bool tiled = TIFFIsTiled(file->tiff),
               separate = short_tag(file, TIFFTAG_PLANARCONFIG, 0) == PLANARCONFIG_SEPARATE;
    *band = (struct band){
        .reader = reader,
        .file = file,
        .image_width = image->width,
        .image_height = image->height,
        .layers = separate ? colors->channels : 1,
        .channels = separate ? 1 : colors->channels,
        .width = tiled ? long_tag(file, TIFFTAG_TILEWIDTH, 0) : image->width,
        .stored_height = tiled
                             ? long_tag(file, TIFFTAG_TILELENGTH, 0)
                             : MIN(long_tag(file, TIFFTAG_ROWSPERSTRIP, UINT32_MAX), image->height),
        .shortened_strip = UINT64_MAX,
        .rows = band->rows,
        .coded = band->coded,
    };
    if (long_tag(file, TIFFTAG_IMAGEDEPTH, 1) != 1 || long_tag(file, TIFFTAG_TILEDEPTH, 1) != 1)
        return fail_unsupported(reader, "the TIFF page is a volume (ImageDepth)");
    if (band->width == 0 || band->stored_height == 0)
        return fail_damaged(reader, "the TIFF page's strips or tiles have no valid size");
    TRY(choose_source(band));
    if (reader->take_damage)
        shorten_cut_strip(band);
    return LLIM_OK;
}

llim_status llim_band_start_slice(struct band *band, uint64_t offset)
{
    band->slice_start = offset;
    band->stored_height = band->image_height;
    return use_source(band, BARE_ROWS);
}

void llim_band_free(struct band *band)
{
    llim_buffer_free(&band->rows);
    llim_buffer_free(&band->coded);
}
