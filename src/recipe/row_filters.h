/* The filters that work on a stored row's bytes. `to` is apart from the other rows. */
#ifndef LLIM_RECIPE_ROW_FILTERS_H
#define LLIM_RECIPE_ROW_FILTERS_H

#include "core/compiler.h"

enum png_filter { PNG_NONE, PNG_SUB, PNG_UP, PNG_AVERAGE, PNG_PAETH, PNG_FILTERS };

/*
 * Section 9 of the PNG specification. `step` is the bytes in a pixel, or 1. All three rows have
 * BUFFER_SLACK after them.
 */
void llim_filter_png(uint8_t *to, const uint8_t *row, const uint8_t *above, size_t size,
                     size_t step, enum png_filter filter);

/*
 * TIFF Technical Note 3: the first byte of each of `count` samples, then the second of each, and so
 * on; then each byte less the one that is `step` before it.
 */
void llim_filter_float(uint8_t *to, const uint8_t *row, size_t count, size_t sample_bytes,
                       size_t step);

#endif
