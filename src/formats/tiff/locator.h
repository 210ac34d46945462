/* Tells the locator where a TIFF page's pixels lie. */
#ifndef LLIM_FORMATS_TIFF_LOCATOR_H
#define LLIM_FORMATS_TIFF_LOCATOR_H

#include "formats/tiff/page.h"

/* From the page as it is stored to the image: its columns and rows reversed, and then exchanged. */
struct orientation {
    bool mirrored, flipped, transposed;
};

/* For the page or slice that has just been started, as reader->image. */
llim_status llim_tiff_locate(struct reader *reader, const struct tiff_page *page,
                             struct orientation orientation);

#endif
