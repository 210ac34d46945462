/* What a page's samples stand for: their type, a colour space or a palette, and extra samples. */
#ifndef LLIM_FORMATS_TIFF_COLORS_H
#define LLIM_FORMATS_TIFF_COLORS_H

#include "formats/tiff/file.h"
#include "formats/writer.h"

struct tiff_colors {
    uint16_t bits, channels, photometric; /* as stored */
    llim_sample_type sample_type;
    bool inverted;          /* the first channel is the image's, with every bit flipped */
    uint16_t *palette[3];   /* libtiff's; NULL if there is none */
    unsigned palette_shift; /* that makes an entry a sample */
    bool is_plain;          /* unsigned gray or RGB of up to 16 bits, with no premultiplied alpha */
    bool has_meanings;
    uint8_t meanings[LLIM_MAX_PLANES];
};

/* Sets the planes, maxval and kind of *image, or says why the page cannot be read. */
llim_status llim_tiff_describe_colors(struct tiff_colors *colors, llim_image *image,
                                      struct reader *reader, const struct tiff_file *file);

/* Turns a row of stored samples into `image`'s. Returns `stored` or `room`, whichever has them. */
uint16_t *llim_tiff_map_colors(const struct tiff_colors *colors, const llim_image *image,
                               uint16_t *stored, uint16_t *room);

/* Sets the tags that say the same of the writer's image. */
bool llim_tiff_set_colors(TIFF *tiff, const struct writer *writer);

#endif
