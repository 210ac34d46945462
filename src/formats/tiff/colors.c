#include "formats/tiff/colors.h"

#include "formats/properties.h"
#include "formats/samples.h"

#include <assert.h>

/* DNG's samples before demosaicing, and after it but before any colour processing. */
enum { PHOTOMETRIC_DNG_MOSAIC = 32803, PHOTOMETRIC_DNG_LINEAR = 34892 };

enum { MAX_COLOR_PLANES = 4 };

struct color_space {
    uint16_t photometric;
    uint8_t planes;
    uint8_t meanings[MAX_COLOR_PLANES];
};

enum { GRAY_SPACE, RGB_SPACE, UNSTATED_SPACE };

static const struct color_space spaces[] = {
    [GRAY_SPACE] = {PHOTOMETRIC_MINISBLACK, 1, {PLANE_GRAY}},
    [RGB_SPACE] = {PHOTOMETRIC_RGB, 3, {PLANE_RED, PLANE_GREEN, PLANE_BLUE}},
    [UNSTATED_SPACE] = {PHOTOMETRIC_MINISBLACK, 1, {PLANE_UNSTATED}},
    {PHOTOMETRIC_MINISWHITE, 1, {PLANE_INVERTED_GRAY}},
    {PHOTOMETRIC_SEPARATED, 4, {PLANE_CYAN, PLANE_MAGENTA, PLANE_YELLOW, PLANE_BLACK}},
    {PHOTOMETRIC_YCBCR, 3, {PLANE_LUMA, PLANE_BLUE_CHROMA, PLANE_RED_CHROMA}},
    {PHOTOMETRIC_CIELAB, 3, {PLANE_LIGHTNESS, PLANE_CIE_A, PLANE_CIE_B}},
    {PHOTOMETRIC_ICCLAB, 3, {PLANE_LIGHTNESS, PLANE_ICC_A, PLANE_ICC_B}},
    {PHOTOMETRIC_ITULAB, 3, {PLANE_LIGHTNESS, PLANE_ITU_A, PLANE_ITU_B}},
};

/* ---- Reading ---- */

static llim_status find_sample_type(struct tiff_colors *colors, struct reader *reader,
                                    const struct tiff_file *file)
{
    const unsigned format = short_tag(file, TIFFTAG_SAMPLEFORMAT, SAMPLEFORMAT_UINT),
                   bits = colors->bits;
    const bool is_signed = format == SAMPLEFORMAT_INT, is_float = format == SAMPLEFORMAT_IEEEFP;
    if (!is_signed && !is_float && format != SAMPLEFORMAT_UINT && format != SAMPLEFORMAT_VOID)
        return fail_unsupported(reader, "the TIFF samples are complex numbers");
    if (bits == 64)
        colors->sample_type = is_float ? LLIM_FLOAT64 : is_signed ? LLIM_INT64 : LLIM_UINT64;
    else if (bits == 32)
        colors->sample_type = is_float ? LLIM_FLOAT32 : is_signed ? LLIM_INT32 : LLIM_UINT32;
    else if (is_float ? bits == 16 : bits >= 1 && bits <= 16)
        colors->sample_type = is_float ? LLIM_FLOAT16 : is_signed ? LLIM_SIGNED : LLIM_UNSIGNED;
    else
        return fail_unsupported(reader, "the TIFF samples are %s of %u bits",
                                is_float ? "floating-point numbers" : "integers", bits);
    return LLIM_OK;
}

static llim_status check_photometric(const struct tiff_colors *colors, struct reader *reader,
                                     const struct tiff_file *file)
{
    uint16_t across = 1, down = 1;
    if (colors->photometric == PHOTOMETRIC_YCBCR)
        TIFFGetFieldDefaulted(file->tiff, TIFFTAG_YCBCRSUBSAMPLING, &across, &down);
    if (across != 1 || down != 1)
        return fail_unsupported(reader, "the TIFF page is YCbCr with subsampled chroma");
    if (colors->photometric == PHOTOMETRIC_LOGL || colors->photometric == PHOTOMETRIC_LOGLUV)
        return fail_unsupported(reader, "the TIFF page is LogLuv");
    if (colors->photometric == PHOTOMETRIC_PALETTE && colors->sample_type != LLIM_UNSIGNED)
        return fail_unsupported(reader, "the TIFF page has a palette, and %s samples",
                                llim_sample_type_name(colors->sample_type));
    return LLIM_OK;
}

/* That of a palette is found from its colours. */
static const struct color_space *find_space(const struct tiff_colors *colors,
                                            const struct tiff_file *file)
{
    const unsigned photometric = colors->photometric;
    if (photometric == PHOTOMETRIC_RGB || photometric == PHOTOMETRIC_DNG_LINEAR)
        return &spaces[colors->channels >= 3 ? RGB_SPACE : GRAY_SPACE];
    if (colors->inverted || photometric == PHOTOMETRIC_MASK ||
        photometric == PHOTOMETRIC_DNG_MOSAIC)
        return &spaces[GRAY_SPACE];
    if (photometric == PHOTOMETRIC_SEPARATED &&
        short_tag(file, TIFFTAG_INKSET, INKSET_CMYK) != INKSET_CMYK)
        return &spaces[UNSTATED_SPACE];
    for (size_t i = 0; i < COUNT_OF(spaces); i++)
        if (spaces[i].photometric == photometric && spaces[i].planes <= colors->channels)
            return &spaces[i];
    return &spaces[UNSTATED_SPACE];
}

/*
 * A palette's entries have 16 bits. Writers store an 8-bit colour as 257 times itself, as 256
 * times, or, against the standard, as it is. Returns the bits that the colours really have.
 */
static unsigned measure_palette(struct tiff_colors *colors)
{
    bool by_257 = true, by_256 = true, unscaled = true;
    for (size_t channel = 0; channel < COUNT_OF(colors->palette); channel++) {
        for (size_t i = 0; i < (size_t)1 << colors->bits; i++) {
            const unsigned entry = colors->palette[channel][i];
            by_257 = by_257 && entry % 257 == 0;
            by_256 = by_256 && entry % 256 == 0;
            unscaled = unscaled && entry <= UINT8_MAX;
        }
    }
    colors->palette_shift = by_257 || by_256 ? 8 : 0;
    return by_257 || by_256 || unscaled ? 8 : 16;
}

static bool palette_is_gray(const struct tiff_colors *colors)
{
    const size_t size = sizeof(uint16_t) << colors->bits;
    return memcmp(colors->palette[0], colors->palette[1], size) == 0 &&
           memcmp(colors->palette[0], colors->palette[2], size) == 0;
}

/* Sets *space to gray or RGB, and *bits to the colours' depth. */
static llim_status describe_palette(struct tiff_colors *colors, struct reader *reader,
                                    const struct tiff_file *file, const struct color_space **space,
                                    unsigned *bits)
{
    uint16_t **palette = colors->palette;
    if (!TIFFGetField(file->tiff, TIFFTAG_COLORMAP, &palette[0], &palette[1], &palette[2]))
        return fail_damaged(reader, "the TIFF page has no palette");
    *space = &spaces[palette_is_gray(colors) ? GRAY_SPACE : RGB_SPACE];
    *bits = measure_palette(colors);
    if (colors->channels > 1 && colors->bits > *bits)
        return fail_unsupported(
            reader, "the TIFF page has a palette of 8 bits beside samples of %u", colors->bits);
    reader->losses |= CHANGED_PALETTE;
    if (colors->channels > 1 && colors->bits < *bits)
        reader->losses |= CHANGED_MAXVAL;
    return LLIM_OK;
}

/* An image of the kind LLIM_OTHER does not say which planes are colours, or alpha. */
static void find_meanings(struct tiff_colors *colors, const struct color_space *space,
                          const uint16_t *extras, size_t count)
{
    if (space->planes + count > LLIM_MAX_PLANES)
        return; /* the image will be refused */
    memcpy(colors->meanings, space->meanings, space->planes);
    colors->has_meanings = space->meanings[0] > PLANE_GRAY;
    for (size_t i = 0; i < count; i++) {
        const uint8_t meaning = extras[i] == EXTRASAMPLE_UNASSALPHA   ? PLANE_ALPHA
                                : extras[i] == EXTRASAMPLE_ASSOCALPHA ? PLANE_PREMULTIPLIED_ALPHA
                                                                      : PLANE_UNSTATED;
        colors->meanings[space->planes + i] = meaning;
        colors->has_meanings |= meaning != PLANE_UNSTATED;
    }
}

llim_status llim_tiff_describe_colors(struct tiff_colors *colors, llim_image *image,
                                      struct reader *reader, const struct tiff_file *file)
{
    *colors = (struct tiff_colors){.bits = short_tag(file, TIFFTAG_BITSPERSAMPLE, 1),
                                   .channels = short_tag(file, TIFFTAG_SAMPLESPERPIXEL, 1)};
    /* Without the tag, one bit is taken as a fax has it. */
    colors->photometric = short_tag(file, TIFFTAG_PHOTOMETRIC,
                                    colors->channels >= 3 ? PHOTOMETRIC_RGB
                                    : colors->bits == 1   ? PHOTOMETRIC_MINISWHITE
                                                          : PHOTOMETRIC_MINISBLACK);
    TRY(find_sample_type(colors, reader, file));
    TRY(check_photometric(colors, reader, file));
    const bool is_unsigned = colors->sample_type == LLIM_UNSIGNED;
    colors->inverted = is_unsigned && colors->photometric == PHOTOMETRIC_MINISWHITE;
    const struct color_space *space = find_space(colors, file);
    const uint32_t others = colors->channels - space->planes;
    unsigned bits = MIN(colors->bits, 16U);
    if (colors->photometric == PHOTOMETRIC_PALETTE)
        TRY(describe_palette(colors, reader, file, &space, &bits));

    uint16_t count = 0, *extras = NULL;
    TIFFGetField(file->tiff, TIFFTAG_EXTRASAMPLES, &count, &extras);
    const bool has_kind = space <= &spaces[RGB_SPACE];
    colors->is_plain =
        is_unsigned && has_kind && (count == 0 || extras[0] != EXTRASAMPLE_ASSOCALPHA);
    *image = llim_image_of_depth(image->width, image->height, space->planes + others, bits);
    if (image->kind == LLIM_BILEVEL && !is_unsigned)
        image->kind = LLIM_GRAY;
    if (has_kind &&
        (others == 0 || (others == 1 && count == 1 && extras[0] == EXTRASAMPLE_UNASSALPHA)))
        return LLIM_OK;
    image->kind = LLIM_OTHER;
    if (count == others)
        find_meanings(colors, space, extras, count);
    return LLIM_OK;
}

static void expand_palette(const struct tiff_colors *colors, const llim_image *image,
                           const uint16_t *from, uint16_t *to)
{
    const size_t others = colors->channels - 1U, base = image->planes - others;
    assert(base <= COUNT_OF(colors->palette));
    for (size_t x = 0; x < image->width; x++, from += colors->channels, to += image->planes) {
        for (size_t plane = 0; plane < base; plane++)
            to[plane] = (uint16_t)(colors->palette[plane][*from] >> colors->palette_shift);
        if (others > 0) {
            memcpy(to + base, from + 1, others * sizeof *to);
            llim_samples_stretch(to + base, others, (1U << colors->bits) - 1, image->maxval);
        }
    }
}

uint16_t *llim_tiff_map_colors(const struct tiff_colors *colors, const llim_image *image,
                               uint16_t *stored, uint16_t *room)
{
    if (colors->palette[0]) {
        expand_palette(colors, image, stored, room);
        return room;
    }
    for (size_t x = 0; colors->inverted && x < image->width; x++)
        stored[x * image->planes] ^= (uint16_t)image->maxval;
    const unsigned sign = 1U << (colors->bits - 1);
    for (size_t i = 0; colors->sample_type == LLIM_SIGNED && i < row_samples(image); i++)
        stored[i] = (uint16_t)((stored[i] ^ sign) - sign);
    return stored;
}

/* ---- Writing ---- */

static const struct color_space *space_of_meanings(const uint8_t *meanings, uint32_t planes)
{
    for (size_t i = 0; i < COUNT_OF(spaces); i++) {
        /* libtiff takes no extra samples beside YCbCr. */
        const bool fits = spaces[i].photometric == PHOTOMETRIC_YCBCR ? spaces[i].planes == planes
                                                                     : spaces[i].planes <= planes;
        if (fits && memcmp(spaces[i].meanings, meanings, spaces[i].planes) == 0)
            return &spaces[i];
    }
    return &spaces[UNSTATED_SPACE];
}

bool llim_tiff_set_colors(TIFF *tiff, const struct writer *writer)
{
    const llim_image *image = &writer->image;
    uint8_t meanings[LLIM_MAX_PLANES];
    llim_plane_meanings(meanings, image, &writer->metadata);
    const struct color_space *space = space_of_meanings(meanings, image->planes);
    const uint32_t base = space->planes;
    uint16_t extras[LLIM_MAX_PLANES];
    for (size_t i = base; i < image->planes; i++)
        extras[i - base] = meanings[i] == PLANE_ALPHA                 ? EXTRASAMPLE_UNASSALPHA
                           : meanings[i] == PLANE_PREMULTIPLIED_ALPHA ? EXTRASAMPLE_ASSOCALPHA
                                                                      : EXTRASAMPLE_UNSPECIFIED;
    const int photometric =
        image->kind == LLIM_BILEVEL ? PHOTOMETRIC_MINISWHITE : space->photometric;
    return TIFFSetField(tiff, TIFFTAG_PHOTOMETRIC, photometric) &&
           (photometric != PHOTOMETRIC_YCBCR ||
            TIFFSetField(tiff, TIFFTAG_YCBCRSUBSAMPLING, 1, 1)) &&
           (image->planes == base ||
            TIFFSetField(tiff, TIFFTAG_EXTRASAMPLES, (int)(image->planes - base), extras));
}
