/* How a PNG file stores its image. */
#ifndef LLIM_FORMATS_PNG_LAYOUT_H
#define LLIM_FORMATS_PNG_LAYOUT_H

#include "formats/png/libpng.h"
#include "llim.h"

enum { PASSES = PNG_INTERLACE_ADAM7_PASSES, MAX_CHANNELS = 4 };

/* What the chunks before the pixels say. */
struct layout {
    unsigned bits, channels; /* in the file */
    bool interlaced, has_profile, animated;
    uint32_t full; /* the maxval of the samples, once a palette is applied */
    int colors;    /* 0 if there is no palette */
    uint16_t palette[256][MAX_CHANNELS];
    bool keyed; /* one colour, `key`, is transparent */
    uint16_t key[3];
    uint32_t noted_maxval;
    uint8_t significant_bits[MAX_CHANNELS];
    size_t significant_count;
};

/* The pixels that a pass has in each of its rows, and those rows. */
struct pass {
    uint32_t first_x, step_x, width;
    uint32_t first_y, step_y, height;
};

static inline struct pass png_pass(const struct layout *layout, const llim_image *image, int index)
{
    const uint32_t width = image->width, height = image->height;
    if (!layout->interlaced)
        return (struct pass){0, 1, width, 0, 1, index == 0 ? height : 0};
    struct pass pass = {
        (uint32_t)PNG_PASS_START_COL(index), (uint32_t)PNG_PASS_COL_OFFSET(index), 0,
        (uint32_t)PNG_PASS_START_ROW(index), (uint32_t)PNG_PASS_ROW_OFFSET(index), 0};
    pass.width = (width + pass.step_x - 1 - pass.first_x) / pass.step_x;
    pass.height = pass.width > 0 ? (height + pass.step_y - 1 - pass.first_y) / pass.step_y : 0;
    return pass;
}

#endif
