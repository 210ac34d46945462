/* What a conversion leaves out or changes, gathered so that it can be said in one line. */
#ifndef LLIM_FORMATS_LOSSES_H
#define LLIM_FORMATS_LOSSES_H

#include "core/compiler.h"

/* As bits of a loss_set. */
enum loss {
    /* Metadata that is dropped. */
    LOST_RESOLUTION = 1 << 0,
    LOST_PROFILE = 1 << 1,
    LOST_TEXT = 1 << 2,
    LOST_COMMENTS = 1 << 3,
    LOST_GEOTIFF = 1 << 4,
    LOST_EXIF = 1 << 5,
    LOST_XMP = 1 << 6,
    LOST_IPTC = 1 << 7,
    LOST_PRIVATE_TAGS = 1 << 8,
    LOST_OTHER_TAGS = 1 << 9,
    LOST_PNG_CHUNKS = 1 << 10,
    LOST_JPEG_SEGMENTS = 1 << 11,
    LOST_OTHER_METADATA = 1 << 12,
    LOST_TRAILING_BYTES = 1 << 13,
    LOST_PLANE_MEANINGS = 1 << 14,
    LOST_HEADER = 1 << 15,
    LOST_TABLES = 1 << 16,
    LOST_METADATA = (1 << 17) - 1,

    LOST_LEADING_BYTES = 1 << 17,
    LOST_OVERVIEWS = 1 << 18,

    /* Samples that change their form. */
    CHANGED_PALETTE = 1 << 19,
    CHANGED_COLOR_KEY = 1 << 20,
    CHANGED_ORIENTATION = 1 << 21,
    CHANGED_MAXVAL = 1 << 22,
    CHANGED_TO_RGB = 1 << 23,
    CHANGED_FROM_YCBCR = 1 << 24,
    CHANGED_SIGN = 1 << 25
};

typedef uint32_t loss_set;

enum { LOSS_TEXT_BYTES = 512 };

/* Writes a set that is not empty as one line, and returns `text`. */
const char *llim_describe_losses(loss_set losses, char text[LOSS_TEXT_BYTES]);

#endif
