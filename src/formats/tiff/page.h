/* One page's samples, in the order in which they are stored, whether in strips or tiles. */
#ifndef LLIM_FORMATS_TIFF_PAGE_H
#define LLIM_FORMATS_TIFF_PAGE_H

#include "formats/reader.h"
#include "formats/tiff/file.h"

/* All zeros is ready to be started, as is one that was used before. */
struct tiff_page {
    struct reader *reader;
    struct tiff_file *file;
    llim_image image; /* once any palette is applied */
    uint16_t bits, channels, photometric;
    bool separate;         /* each channel has pieces of its own */
    uint32_t piece_width;  /* of a tile or strip */
    uint32_t piece_height; /* 1 if libtiff can give single rows */
    size_t piece_stride;
    uint16_t *palette[3];
    struct buffer band; /* a row of decoded pieces */
    struct buffer samples, unpacked;
};

/* Describes the file's current page, or says why it cannot be read. */
llim_status llim_tiff_start_page(struct tiff_page *page, struct reader *reader,
                                 struct tiff_file *file);

/* Rows are read in order. *samples are page->image's, and last until the next call. */
llim_status llim_tiff_read_samples(struct tiff_page *page, uint32_t y, uint16_t **samples);

/* A quicker way for a page that page_is_packed, giving a row as llim.h lays it out. */
llim_status llim_tiff_read_packed(struct tiff_page *page, uint32_t y, uint8_t *row);

static inline bool page_is_packed(const struct tiff_page *page)
{
    return page->image.kind == LLIM_BILEVEL && page->piece_width >= page->image.width;
}

/* Fails with what libtiff said. */
llim_status llim_tiff_fail(struct reader *reader, const struct tiff_file *file);

void llim_tiff_free_page(struct tiff_page *page);

#endif
