/* One page's samples, in the order in which they are stored. */
#ifndef LLIM_FORMATS_TIFF_PAGE_H
#define LLIM_FORMATS_TIFF_PAGE_H

#include "formats/tiff/band.h"

/* All zeros is ready to be started, as is one that was used before. */
struct tiff_page {
    llim_image image; /* once any palette is applied */
    struct tiff_colors colors;
    struct band band;
    struct buffer stored, room; /* a row of samples each */
};

/* Describes the page that is open, or says why it cannot be read. */
llim_status llim_tiff_start_page(struct tiff_page *page, struct reader *reader,
                                 struct tiff_file *file);

/* Rows are read in order. *samples are page->image's, and last until the next call. */
llim_status llim_tiff_read_samples(struct tiff_page *page, uint32_t y, uint16_t **samples);

/* A quicker way for a page that page_is_packed, giving a row as llim.h lays it out. */
llim_status llim_tiff_read_packed(struct tiff_page *page, uint32_t y, uint8_t *row);

static inline bool page_is_packed(const struct tiff_page *page)
{
    return page->image.kind == LLIM_BILEVEL && page->band.bits == 1 &&
           page->band.width >= page->image.width;
}

void llim_tiff_free_page(struct tiff_page *page);

#endif
