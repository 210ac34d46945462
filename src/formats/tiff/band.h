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
    UNPACKED_LZW, /* for a recipe, which needs that work too; libtiff takes over on a fault */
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
    uint16_t bits;     /* of a sample in the band; 16 or more are in the machine's byte order */
    uint16_t layers;   /* the channels if each has segments of its own, or else 1 */
    uint16_t channels; /* in each segment */
    uint32_t width, height; /* of each segment in the band */
    uint32_t stored_height; /* of each segment in the file */
    size_t stride;
    uint64_t slice_start;     /* for BARE_ROWS */
    uint64_t shortened_strip; /* by salvage, to end where the file does; or UINT64_MAX */
    uint64_t lost_until; /* the rows before this one went with a fault that has been reported */
    bool has_first_band; /* it was decoded on trial, and row 0 is yet to be reached */
    struct buffer rows, coded;
};

/* `image` has the page's width and height. */
llim_status llim_band_start(struct band *band, struct reader *reader, struct tiff_file *file,
                            const llim_image *image, const struct tiff_colors *colors);

/* Starts again, on a slice that is stored as bare rows from `offset` on. */
llim_status llim_band_start_slice(struct band *band, uint64_t offset);

/* Call for each row in order. After a failure, later rows may still be sound. */
llim_status llim_band_reach_row(struct band *band, uint32_t y);

/* Decodes enough of the page to fail now, and not in a later row, if its coding is unsupported. */
llim_status llim_band_try(struct band *band);

/*
 * A shortcut for uncompressed strips of one layer: reads up to `count` rows, from `y` on, straight
 * from the file. Returns how many; if none, reach row `y` in the usual way.
 */
uint32_t llim_band_read_bare(struct band *band, uint32_t y, uint32_t count, uint8_t *rows);

/*
 * For uncompressed strips or a slice: how many rows of a layer, from `y` on and up to `count`, lie
 * end to end in the file from *offset. 0 if row `y` is not all there.
 */
uint32_t llim_band_find_run(const struct band *band, uint32_t y, uint32_t count, uint16_t layer,
                            uint64_t *offset);

/* The index of the segment that has that pixel. */
uint32_t llim_band_segment_at(const struct band *band, uint32_t x, uint32_t y, uint16_t layer);

/* How the page's segments are packed; PACKINGS if a recipe has no packing for their codec. */
enum packing_id llim_band_packing(const struct band *band);

static inline unsigned compression_of(const struct band *band)
{
    return short_tag(band->file, TIFFTAG_COMPRESSION, COMPRESSION_NONE);
}

static inline unsigned predictor_of(const struct band *band)
{
    return short_tag(band->file, TIFFTAG_PREDICTOR, PREDICTOR_NONE);
}

/* JPEG takes no notice of the tag. */
static inline bool is_lsb_first(const struct band *band)
{
    return compression_of(band) != COMPRESSION_JPEG &&
           short_tag(band->file, TIFFTAG_FILLORDER, 0) == FILLORDER_LSB2MSB;
}

static inline bool has_group3_option(const struct band *band, uint32_t option)
{
    return compression_of(band) == COMPRESSION_CCITTFAX3 &&
           (long_tag(band->file, TIFFTAG_GROUP3OPTIONS, 0) & option);
}

/* Row `y` of the segment that has column `x` of that layer. */
uint8_t *llim_band_row(const struct band *band, uint32_t x, uint32_t y, uint16_t layer);

void llim_band_free(struct band *band);

#endif
