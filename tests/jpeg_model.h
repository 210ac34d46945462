/* A plain model of what JPEG does to an image. */
#ifndef LLIM_TESTS_JPEG_MODEL_H
#define LLIM_TESTS_JPEG_MODEL_H

#include "methods/dct/dct.h"

/* The blocks that the plane's edges cut are left as they were. */
void quantise_blocks(const struct plane *plane, const struct jpeg_history *history);

#endif
