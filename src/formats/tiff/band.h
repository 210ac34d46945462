/*
 * Decodes a page from top to bottom. A *segment* is a strip or a tile, and the *band* holds a row
 * of them; or, where rows can be decoded singly, just one row.
 */
#ifndef LLIM_FORMATS_TIFF_BAND_H
#define LLIM_FORMATS_TIFF_BAND_H

#include "formats/tiff/colors.h"

enum band_source {
    LIBTIFF_ROWS,
    LIBTIFF_SEGMENTS,
    LOSSLESS_JPEG,
    BARE_G3,
    BARE_ROWS /* a further slice of a stack, which libtiff knows nothing of */
};

/* All zeros is ready to be started, as is one that was used before. */
struct band {
    struct reader *reader;
    struct tiff_file *file;
    enum band_source source;
    uint32_t image_width, image_height;
    uint16_t bits;          /* of a sample in the band; 16 are in the machine's byte order */
    uint16_t layers;        /* the channels if each has segments of its own, or else 1 */
    uint16_t channels;      /* in each segment */
    uint32_t width, height; /* of each segment in the band */
    uint32_t stored_height; /* of each segment in the file */
    size_t stride;
    uint64_t slice_start;     /* for BARE_ROWS */
    uint64_t shortened_strip; /* by salvage, to end where the file does; or UINT64_MAX */
    uint64_t lost_until; /* the rows before this one went with a fault that has been reported */
    struct buffer rows, coded;
};

/* `image` has the page's width and height. */
llim_status llim_band_start(struct band *band, struct reader *reader, struct tiff_file *file,
                            const llim_image *image, const struct tiff_colors *colors);

/* Starts again, on a slice that is stored as bare rows from `offset` on. */
llim_status llim_band_start_slice(struct band *band, uint64_t offset);

/* Call for each row in order. After a failure, later rows may still be sound. */
llim_status llim_band_reach_row(struct band *band, uint32_t y);

/* Row `y` of the segment that has column `x` of that layer. */
uint8_t *llim_band_row(const struct band *band, uint32_t x, uint32_t y, uint16_t layer);

void llim_band_free(struct band *band);

#endif
