/* Where the strips and tiles of a file's directories lie, whether or not libtiff can read them. */
#ifndef LLIM_FORMATS_TIFF_EXTENTS_H
#define LLIM_FORMATS_TIFF_EXTENTS_H

#include "formats/tiff/contents.h"
#include "formats/tiff/libtiff.h"

/*
 * Gives each of the contents a uint64_t: about the least offset of any later one's strips or tiles,
 * or 0 if there are none.
 */
llim_status llim_tiff_find_later_offsets(struct buffer *offsets, struct reader *reader,
                                         const struct tiff_contents *contents);

/*
 * For contents that will not be decoded, from index `first` on: fails if the file ends before any
 * of their strips or tiles, or if its directories are damaged. Otherwise leaves reader->error as it
 * is.
 */
llim_status llim_tiff_check_extents(struct reader *reader, const struct tiff_contents *contents,
                                    size_t first);

/* Whether the page lists segments with no offset and no size, as GDAL does for those with no data.
 */
bool llim_tiff_is_sparse(const struct ifd *ifd, TIFF *tiff);

#endif
