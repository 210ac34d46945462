/* Turns a page's tags into metadata and back. */
#ifndef LLIM_FORMATS_TIFF_TAGS_H
#define LLIM_FORMATS_TIFF_TAGS_H

#include "formats/reader.h"
#include "formats/writer.h"

#include <tiffio.h>

/* `transposed` says that the page's rows are the image's columns. */
llim_status llim_tiff_keep_tags(struct reader *reader, TIFF *tiff, bool transposed);
llim_status llim_tiff_set_tags(struct writer *writer, TIFF *tiff);

/* A private tag holds the maxval that the samples were stretched from. Reading gives 0 for none. */
uint32_t llim_tiff_get_maxval(TIFF *tiff);
bool llim_tiff_set_maxval(TIFF *tiff, uint32_t maxval);

#endif
