/* Tells the locator where a lossless JPEG frame lies. */
#ifndef LLIM_FORMATS_LJPEG_LOCATOR_H
#define LLIM_FORMATS_LJPEG_LOCATOR_H

#include "formats/ljpeg/frame.h"

/* For reader->image, whose SOI is at `start`. */
void llim_ljpeg_locate(struct reader *reader, const struct frame *frame, uint64_t start);

#endif
