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

/* Reads `count` of page->image's rows, as llim.h lays them out. Rows are read in order. */
llim_status llim_tiff_read_rows(struct tiff_page *page, uint32_t y, uint32_t count, uint8_t *rows);

static inline size_t page_row_bytes(const struct tiff_page *page)
{
    return llim_typed_row_bytes(&page->image, page->colors.sample_type);
}

void llim_tiff_free_page(struct tiff_page *page);

#endif
