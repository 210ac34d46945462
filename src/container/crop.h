/* A rectangle that is all that is wanted of an image. */
#ifndef LLIM_CONTAINER_CROP_H
#define LLIM_CONTAINER_CROP_H

#include "container/strip.h"

/* All zeros stands for the whole image. */
struct crop {
    uint32_t x, y, width, height;
};

static inline bool is_cropping(const struct crop *crop)
{
    return crop->width > 0;
}

/* From `first` up to but not including `end`. */
struct strip_range {
    uint32_t first, end;
};

/* The strips that have rows in the crop; if none has, the last. */
struct strip_range llim_crop_strips(const struct crop *crop, const struct header *header);

/* Makes *image describe the crop, or fails if that does not lie within it. */
llim_status llim_crop_image(const struct crop *crop, llim_image *image, struct error *error);

/* Moves what is wanted of a strip's own rows to their start, and returns it. */
struct plane llim_crop_rows(const struct crop *crop, const struct strip *strip);

#endif
