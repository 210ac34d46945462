#include "formats/tiff/page.h"

#include "core/image.h"
#include "core/plane.h"
#include "formats/foreign.h"
#include "formats/samples.h"

#include <inttypes.h>
#include <string.h>

llim_status llim_tiff_fail(struct reader *reader, const struct tiff_file *file)
{
    if (file->out_of_memory)
        return llim_record(&reader->error, LLIM_ERROR_MEMORY);
    return fail_damaged(reader, "%s",
                        file->complaint[0] ? file->complaint : "libtiff cannot read the page");
}

/* ---- Describing ---- */

static uint16_t short_tag(const struct tiff_page *page, uint32_t tag, uint16_t otherwise)
{
    TIFFGetField(page->file->tiff, tag, &otherwise);
    return otherwise;
}

static uint32_t long_tag(const struct tiff_page *page, uint32_t tag, uint32_t otherwise)
{
    TIFFGetField(page->file->tiff, tag, &otherwise);
    return otherwise;
}

static llim_status check_samples(const struct tiff_page *page)
{
    struct reader *reader = page->reader;
    unsigned format = short_tag(page, TIFFTAG_SAMPLEFORMAT, SAMPLEFORMAT_UINT);
    unsigned compression = short_tag(page, TIFFTAG_COMPRESSION, COMPRESSION_NONE);
    if (format != SAMPLEFORMAT_UINT && format != SAMPLEFORMAT_VOID)
        return fail_unsupported(reader,
                                "the TIFF samples are %s; llim holds only unsigned integers",
                                format == SAMPLEFORMAT_INT      ? "signed integers"
                                : format == SAMPLEFORMAT_IEEEFP ? "floating-point numbers"
                                                                : "complex numbers");
    if (page->bits < 1 || page->bits > 16)
        return fail_unsupported(reader, "the TIFF samples have %u bits; llim holds 1 to 16",
                                page->bits);
    if (!TIFFIsCODECConfigured((uint16_t)compression))
        return fail_unsupported(reader, "this libtiff cannot decode compression %u", compression);
    if (long_tag(page, TIFFTAG_IMAGEDEPTH, 1) != 1)
        return fail_unsupported(reader, "a TIFF volume (ImageDepth) is not read");
    return LLIM_OK;
}

/* A palette of 8-bit colours holds each as 257 times itself. */
static llim_status describe_palette(struct tiff_page *page)
{
    uint16_t **palette = page->palette;
    if (page->channels != 1 ||
        !TIFFGetField(page->file->tiff, TIFFTAG_COLORMAP, &palette[0], &palette[1], &palette[2]))
        return fail_damaged(page->reader, "the TIFF page's palette is missing or does not fit");
    bool gray = true, narrow = true;
    for (size_t i = 0; i < (size_t)1 << page->bits; i++) {
        gray = gray && palette[0][i] == palette[1][i] && palette[0][i] == palette[2][i];
        narrow = narrow && (palette[0][i] % 257 | palette[1][i] % 257 | palette[2][i] % 257) == 0;
    }
    page->image =
        llim_usual_image(page->image.width, page->image.height, gray ? 1 : 3, narrow ? 8 : 16);
    return LLIM_OK;
}

static llim_status describe_colors(struct tiff_page *page)
{
    if (page->photometric == PHOTOMETRIC_PALETTE)
        return describe_palette(page);
    if (page->photometric > PHOTOMETRIC_RGB)
        return llim_suggest_pipe(page->reader,
                                 page->photometric == PHOTOMETRIC_SEPARATED ? "a CMYK TIFF file"
                                 : page->photometric == PHOTOMETRIC_YCBCR
                                     ? "a YCbCr TIFF file"
                                     : "a TIFF file that is neither gray nor RGB",
                                 "tifftopnm");
    uint16_t count = 0, *extras = NULL;
    TIFFGetField(page->file->tiff, TIFFTAG_EXTRASAMPLES, &count, &extras);
    if (count > 0 && extras[0] == EXTRASAMPLE_ASSOCALPHA)
        return fail_unsupported(
            page->reader,
            "the TIFF page has premultiplied alpha, which llim would mistake for plain alpha");
    bool color = page->photometric == PHOTOMETRIC_RGB;
    bool gray_alpha = page->channels == 2 && count == 1 && extras[0] == EXTRASAMPLE_UNASSALPHA;
    if (color ? page->channels < 3 : page->channels > 1 && !gray_alpha)
        page->image.kind = LLIM_OTHER;
    return LLIM_OK;
}

/* libtiff fills a whole piece even if its data is missing, so a small file may not claim a vast
 * one. */
static llim_status describe_pieces(struct tiff_page *page)
{
    enum { ALWAYS_ALLOWED = 32 << 20, MOST_EXPANSION = 1 << 12, MOST_BAND_BYTES = 1 << 30 };
    TIFF *tiff = page->file->tiff;
    const uint32_t width = page->image.width, height = page->image.height;
    bool tiled = TIFFIsTiled(tiff);
    page->separate =
        page->channels > 1 && short_tag(page, TIFFTAG_PLANARCONFIG, 0) == PLANARCONFIG_SEPARATE;
    /* libtiff's JBIG decoder takes only whole strips. */
    bool by_rows = !page->separate && short_tag(page, TIFFTAG_COMPRESSION, 0) != COMPRESSION_JBIG;
    page->piece_width = tiled ? long_tag(page, TIFFTAG_TILEWIDTH, 0) : width;
    page->piece_height = tiled     ? long_tag(page, TIFFTAG_TILELENGTH, 0)
                         : by_rows ? 1
                                   : MIN(long_tag(page, TIFFTAG_ROWSPERSTRIP, height), height);
    uint64_t stride = tiled ? TIFFTileRowSize64(tiff) : TIFFScanlineSize64(tiff);
    if (page->piece_width == 0 || page->piece_height == 0 || stride == 0 ||
        stride > MOST_BAND_BYTES)
        return fail_damaged(page->reader, "the TIFF page's strips or tiles have no valid size");
    uint64_t piece = stride * page->piece_height,
             pieces = divide_up(width, page->piece_width) * (page->separate ? page->channels : 1U);
    if (piece > MAX(ALWAYS_ALLOWED, page->reader->input->size * MOST_EXPANSION) ||
        piece > MOST_BAND_BYTES / pieces)
        return llim_fail(&page->reader->error, LLIM_ERROR_LIMIT,
                         "too large: the TIFF page has strips or tiles of %" PRIu64 " bytes",
                         piece);
    page->piece_stride = (size_t)stride;
    buffer_clear(&page->band);
    size_t count = (size_t)width * MAX(page->channels, page->image.planes);
    bool allocated = llim_buffer_reserve(&page->band, (size_t)(piece * pieces)) &&
                     sample_room(&page->samples, count) && sample_room(&page->unpacked, count);
    return llim_record(&page->reader->error, allocated ? LLIM_OK : LLIM_ERROR_MEMORY);
}

llim_status llim_tiff_start_page(struct tiff_page *page, struct reader *reader,
                                 struct tiff_file *file)
{
    page->reader = reader;
    page->file = file;
    page->bits = short_tag(page, TIFFTAG_BITSPERSAMPLE, 1);
    page->channels = short_tag(page, TIFFTAG_SAMPLESPERPIXEL, 1);
    TRY(check_samples(page));
    /* Without the tag, one bit is taken as a fax has it. */
    page->photometric = short_tag(page, TIFFTAG_PHOTOMETRIC,
                                  page->channels >= 3 ? PHOTOMETRIC_RGB
                                  : page->bits == 1   ? PHOTOMETRIC_MINISWHITE
                                                      : PHOTOMETRIC_MINISBLACK);
    page->image =
        llim_usual_image(long_tag(page, TIFFTAG_IMAGEWIDTH, 0),
                         long_tag(page, TIFFTAG_IMAGELENGTH, 0), page->channels, page->bits);
    TRY(describe_colors(page));
    TRY(llim_check_image(&page->image, &llim_format_limits, &reader->error));
    return describe_pieces(page);
}

/* ---- Reading ---- */

/* Row `y` of the piece that has this column and, if they are separate, channel. */
static uint8_t *piece_row(const struct tiff_page *page, uint32_t x, uint32_t y, uint16_t channel)
{
    size_t piece =
        channel * divide_up(page->image.width, page->piece_width) + x / page->piece_width;
    return page->band.data +
           (piece * page->piece_height + y % page->piece_height) * page->piece_stride;
}

static bool decode_piece(const struct tiff_page *page, uint32_t x, uint32_t y, uint16_t channel)
{
    TIFF *tiff = page->file->tiff;
    uint8_t *piece = piece_row(page, x, y, channel);
    if (TIFFIsTiled(tiff))
        return TIFFReadTile(tiff, piece, x, y, 0, channel) ==
               (tmsize_t)(page->piece_stride * page->piece_height);
    if (page->piece_height == 1)
        return TIFFReadScanline(tiff, piece, y, channel) > 0;
    tmsize_t size =
        (tmsize_t)(page->piece_stride * MIN(page->piece_height, page->image.height - y));
    return TIFFReadEncodedStrip(tiff, TIFFComputeStrip(tiff, y, channel), piece, size) == size;
}

static llim_status reach_row(struct tiff_page *page, uint32_t y)
{
    struct tiff_file *file = page->file;
    bool decoded = true;
    clear_complaint(file);
    file->strict = true;
    for (uint16_t channel = 0;
         y % page->piece_height == 0 && channel < (page->separate ? page->channels : 1); channel++)
        for (uint64_t x = 0; decoded && x < page->image.width; x += page->piece_width)
            decoded = decode_piece(page, (uint32_t)x, y, channel) && file->complaint[0] == '\0';
    file->strict = false;
    return decoded ? LLIM_OK : llim_tiff_fail(page->reader, file);
}

/* libtiff has put 16-bit samples in the machine's order. */
static void unpack_row(const struct tiff_page *page, uint32_t y, uint16_t channel, uint16_t *to)
{
    size_t together = page->separate ? 1 : page->channels;
    for (uint64_t x = 0; x < page->image.width; x += page->piece_width) {
        size_t count = (size_t)MIN(page->piece_width, page->image.width - x) * together;
        if (page->bits == 16)
            memcpy(to + x * together, piece_row(page, (uint32_t)x, y, channel), count * sizeof *to);
        else
            llim_samples_unpack(to + x * together, piece_row(page, (uint32_t)x, y, channel), count,
                                page->bits);
    }
}

llim_status llim_tiff_read_samples(struct tiff_page *page, uint32_t y, uint16_t **samples)
{
    TRY(reach_row(page, y));
    const size_t width = page->image.width, planes = page->image.planes;
    uint16_t *to = *samples = (uint16_t *)page->samples.data,
             *from = (uint16_t *)page->unpacked.data;
    bool indexed = page->photometric == PHOTOMETRIC_PALETTE;
    unsigned narrowing = page->image.maxval == UINT8_MAX ? 8 : 0;
    if (!indexed && !page->separate)
        unpack_row(page, y, 0, to);
    for (uint16_t plane = 0; (indexed || page->separate) && plane < planes; plane++) {
        unpack_row(page, y, indexed ? 0 : plane, from);
        for (size_t x = 0; x < width; x++)
            to[x * planes + plane] =
                (uint16_t)(indexed ? page->palette[plane][from[x]] >> narrowing : from[x]);
    }
    for (size_t x = 0; page->photometric == PHOTOMETRIC_MINISWHITE && x < width; x++)
        to[x * planes] ^= (uint16_t)page->image.maxval;
    return LLIM_OK;
}

llim_status llim_tiff_read_packed(struct tiff_page *page, uint32_t y, uint8_t *row)
{
    TRY(reach_row(page, y));
    const uint8_t *from = piece_row(page, 0, y, 0),
                  flip = page->photometric == PHOTOMETRIC_MINISWHITE ? 0 : 0xff;
    size_t size = divide_up(page->image.width, 8);
    for (size_t i = 0; i < size; i++)
        row[i] = from[i] ^ flip;
    row[size - 1] &= (uint8_t)~padding_mask(page->image.width);
    return LLIM_OK;
}

void llim_tiff_free_page(struct tiff_page *page)
{
    llim_buffer_free(&page->band);
    llim_buffer_free(&page->samples);
    llim_buffer_free(&page->unpacked);
}
