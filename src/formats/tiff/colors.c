#include "formats/tiff/colors.h"

#include "formats/properties.h"
#include "formats/samples.h"

#include <assert.h>

/* DNG's samples before demosaicing, and after it but before any colour processing. */
enum { PHOTOMETRIC_DNG_MOSAIC = 32803, PHOTOMETRIC_DNG_LINEAR = 34892 };

/* ---- Reading ---- */

static llim_status check_samples(const struct tiff_colors *colors, struct reader *reader,
                                 const struct tiff_file *file)
{
    unsigned format = short_tag(file, TIFFTAG_SAMPLEFORMAT, SAMPLEFORMAT_UINT);
    if (format != SAMPLEFORMAT_UINT && format != SAMPLEFORMAT_VOID)
        return fail_unsupported(reader,
                                "the TIFF samples are %s; llim holds only unsigned integers",
                                format == SAMPLEFORMAT_INT      ? "signed integers"
                                : format == SAMPLEFORMAT_IEEEFP ? "floating-point numbers"
                                                                : "complex numbers");
    if (colors->bits < 1 || colors->bits > 16)
        return fail_unsupported(reader, "the TIFF samples have %u bits; llim holds 1 to 16",
                                colors->bits);
    switch (colors->photometric) {
    case PHOTOMETRIC_MINISWHITE:
    case PHOTOMETRIC_MINISBLACK:
    case PHOTOMETRIC_RGB:
    case PHOTOMETRIC_PALETTE:
    case PHOTOMETRIC_MASK:
    case PHOTOMETRIC_DNG_MOSAIC:
    case PHOTOMETRIC_DNG_LINEAR:
        return LLIM_OK;
    case PHOTOMETRIC_SEPARATED:
        return fail_unsupported(reader, "the TIFF page is CMYK");
    case PHOTOMETRIC_YCBCR:
        return fail_unsupported(reader, "the TIFF page is YCbCr");
    default:
        return fail_unsupported(reader, "the TIFF page is neither gray nor RGB (photometric %u)",
                                colors->photometric);
    }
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

/* Sets *base to the planes that are gray or RGB, and *bits to their depth. */
static llim_status describe_palette(struct tiff_colors *colors, struct reader *reader,
                                    const struct tiff_file *file, uint32_t *base, unsigned *bits)
{
    uint16_t **palette = colors->palette;
    if (!TIFFGetField(file->tiff, TIFFTAG_COLORMAP, &palette[0], &palette[1], &palette[2]))
        return fail_damaged(reader, "the TIFF page has no palette");
    *base = palette_is_gray(colors) ? 1 : 3;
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
static llim_status emit_meanings(struct reader *reader, uint32_t base, const uint16_t *extras,
                                 size_t count)
{
    uint8_t meanings[LLIM_MAX_PLANES] = {PLANE_GRAY};
    bool says_something = base == 3;
    if (base + count > LLIM_MAX_PLANES)
        return LLIM_OK; /* the image will be refused */
    if (base == 3)
        memcpy(meanings, (uint8_t[]){PLANE_RED, PLANE_GREEN, PLANE_BLUE}, base);
    for (size_t i = 0; i < count; i++) {
        meanings[base + i] = extras[i] == EXTRASAMPLE_UNASSALPHA   ? PLANE_ALPHA
                             : extras[i] == EXTRASAMPLE_ASSOCALPHA ? PLANE_PREMULTIPLIED_ALPHA
                                                                   : PLANE_UNSTATED;
        says_something |= meanings[base + i] != PLANE_UNSTATED;
    }
    return says_something ? llim_reader_emit(reader, KEY_PLANES, meanings, base + count) : LLIM_OK;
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
    TRY(check_samples(colors, reader, file));
    const bool rgb = colors->channels >= 3 && (colors->photometric == PHOTOMETRIC_RGB ||
                                               colors->photometric == PHOTOMETRIC_DNG_LINEAR);
    uint32_t base = rgb ? 3 : 1;
    const uint32_t others = colors->channels - base;
    unsigned bits = colors->bits;
    if (colors->photometric == PHOTOMETRIC_PALETTE)
        TRY(describe_palette(colors, reader, file, &base, &bits));

    uint16_t count = 0, *extras = NULL;
    TIFFGetField(file->tiff, TIFFTAG_EXTRASAMPLES, &count, &extras);
    if (count > 0 && extras[0] == EXTRASAMPLE_ASSOCALPHA)
        return fail_unsupported(reader, "the TIFF page has premultiplied alpha");
    *image = llim_image_of_depth(image->width, image->height, base + others, bits);
    if (others == 0 || (others == 1 && count == 1 && extras[0] == EXTRASAMPLE_UNASSALPHA))
        return LLIM_OK;
    image->kind = LLIM_OTHER;
    return count == others ? emit_meanings(reader, base, extras, count) : LLIM_OK;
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
    for (size_t x = 0; colors->photometric == PHOTOMETRIC_MINISWHITE && x < image->width; x++)
        stored[x * image->planes] ^= (uint16_t)image->maxval;
    return stored;
}

/* ---- Writing ---- */

bool llim_tiff_set_colors(TIFF *tiff, const struct writer *writer)
{
    const llim_image *image = &writer->image;
    uint8_t meanings[LLIM_MAX_PLANES];
    llim_plane_meanings(meanings, image, &writer->metadata);
    const uint32_t base = image->planes >= 3 && meanings[0] == PLANE_RED ? 3 : 1;
    uint16_t extras[LLIM_MAX_PLANES];
    for (size_t i = base; i < image->planes; i++)
        extras[i - base] = meanings[i] == PLANE_ALPHA                 ? EXTRASAMPLE_UNASSALPHA
                           : meanings[i] == PLANE_PREMULTIPLIED_ALPHA ? EXTRASAMPLE_ASSOCALPHA
                                                                      : EXTRASAMPLE_UNSPECIFIED;
    int photometric = image->kind == LLIM_BILEVEL ? PHOTOMETRIC_MINISWHITE
                      : base == 3                 ? PHOTOMETRIC_RGB
                                                  : PHOTOMETRIC_MINISBLACK;
    return TIFFSetField(tiff, TIFFTAG_PHOTOMETRIC, photometric) &&
           (image->planes == base ||
            TIFFSetField(tiff, TIFFTAG_EXTRASAMPLES, (int)(image->planes - base), extras));
}
