/*
 * Classic TIFF ends at 4 GiB, and libtiff must choose between it and BigTIFF before it writes a
 * byte. Fewer programs read BigTIFF, so a file starts as classic, and is copied if it outgrows
 * that.
 */
#ifndef LLIM_FORMATS_TIFF_BIGTIFF_H
#define LLIM_FORMATS_TIFF_BIGTIFF_H

#include "formats/tiff/file.h"

/*
 * Copies the pages that llim wrote, without decoding them. If the last has `unfinished_strips`,
 * only those are copied, and `to` is left ready for the next. False if libtiff fails.
 */
bool llim_tiff_copy_pages(TIFF *to, TIFF *from, uint32_t unfinished_strips);

#endif
