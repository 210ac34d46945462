/* Tells the locator where a PNG file's pixels lie. */
#ifndef LLIM_FORMATS_PNG_LOCATOR_H
#define LLIM_FORMATS_PNG_LOCATOR_H

#include "formats/png/layout.h"
#include "formats/reader.h"

/* For reader->image, whose first IDAT chunk is at `offset`. */
void llim_png_locate(struct reader *reader, const struct layout *layout, uint64_t offset);

#endif
