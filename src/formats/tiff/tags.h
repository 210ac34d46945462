/* Turns a page's tags into metadata and back. */
#ifndef LLIM_FORMATS_TIFF_TAGS_H
#define LLIM_FORMATS_TIFF_TAGS_H

#include "formats/tiff/ifd.h"
#include "formats/tiff/libtiff.h"
#include "formats/writer.h"

/* `transposed` says that the page's rows are the image's columns. */
llim_status llim_tiff_emit_tags(struct reader *reader, TIFF *tiff, bool transposed);
llim_status llim_tiff_emit_resolution(struct reader *reader, TIFF *tiff, bool transposed);

/* The kinds of tag in a directory that are neither kept nor needed to read it. */
loss_set llim_tiff_dropped_tags(const struct ifd *ifd);

/* Whether llim reads it, or one of libtiff's codecs may. */
bool llim_tiff_may_need_tag(unsigned tag);

/*
 * libtiff takes a profile only before a page's rows. The other tags are set after them, since a PNG
 * file's text may come last. False if libtiff fails.
 */
bool llim_tiff_set_profile(TIFF *tiff, const struct writer *writer);
bool llim_tiff_set_tags(TIFF *tiff, struct writer *writer);

/* Copies what those two and llim_tiff_set_maxval have set. */
bool llim_tiff_copy_tags(TIFF *to, TIFF *from);

/* A private tag holds the maxval that the samples were stretched from. Reading gives 0 for none. */
uint32_t llim_tiff_get_maxval(TIFF *tiff);
bool llim_tiff_set_maxval(TIFF *tiff, uint32_t maxval);

#endif
