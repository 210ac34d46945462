/* Turns an image of any kind and sample type into 8-bit RGB or RGBA, to be looked at. */
#ifndef LLIM_BINDINGS_GDK_PIXBUF_DISPLAY_H
#define LLIM_BINDINGS_GDK_PIXBUF_DISPLAY_H

#include <llim.h>

struct decoded {
    llim_image image;
    llim_sample_type type;
    uint8_t *rows; /* with no gaps */
};

static inline bool has_alpha(const llim_image *image)
{
    return image->kind == LLIM_GRAY_ALPHA || image->kind == LLIM_RGB_ALPHA;
}

/*
 * Unsigned samples of up to 8 bits span 0 to maxval. Deeper ones seldom fill their range, so gray
 * ones span their least value to their greatest. Of planes with no stated meaning it shows the
 * first.
 */
void llim_display(const struct decoded *decoded, uint8_t *pixels, size_t stride);

#endif
