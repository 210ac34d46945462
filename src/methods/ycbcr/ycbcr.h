/*
 * A colour image that was once JPEG, as the planes from which a JPEG decoder made its pixels.
 *
 * A decoder upsamples the two chroma planes and converts to RGB (render_kernels.c). The encoder
 * works back from the pixels (unmix_kernels.c). What the planes fail to give goes in a remainder
 * (remainder.c), so the result is exact however wrong its guesses are.
 */
#ifndef LLIM_METHODS_YCBCR_YCBCR_H
#define LLIM_METHODS_YCBCR_YCBCR_H

#include "methods/dct/dct.h"

enum { LUMA, BLUE_CHROMA, RED_CHROMA, COMPONENTS };
enum { RED, GREEN, BLUE, COLOURS };

/* A pixel may have a fourth channel, of which nothing here takes any notice. */
enum { MAX_CHANNELS = COLOURS + 1 };

/* How chroma samples lie along one axis. */
struct chroma_axis {
    bool halved;
    bool odd; /* the first sample's first pixel is outside the image; only if halved */
};

struct sampling {
    struct chroma_axis across, down;
    bool smooth; /* samples are interpolated, and not repeated; only if an axis is halved */
};

static inline bool is_subsampled(const struct sampling *sampling)
{
    return sampling->across.halved || sampling->down.halved;
}

static inline uint32_t count_chroma(struct chroma_axis axis, uint32_t pixels)
{
    return axis.halved ? (pixels + axis.odd + 1) / 2 : pixels;
}

struct ycbcr {
    struct sampling sampling;
    struct plane planes[COMPONENTS];
};

/* The plane of an image of that size, with no memory yet. */
static inline struct plane describe_component(const struct sampling *sampling, size_t component,
                                              uint32_t width, uint32_t height)
{
    if (component != LUMA) {
        width = count_chroma(sampling->across, width);
        height = count_chroma(sampling->down, height);
    }
    return (struct plane){
        .stride = width, .width = width, .height = height, .maxval = DCT_MAXVAL, .type = SAMPLE_U8};
}

/* Sets up the planes for image->sampling, in scratch memory. */
llim_status llim_ycbcr_allocate(struct ycbcr *image, uint32_t width, uint32_t height,
                                struct workspace *workspace);

enum { MAX_GUESSES = 4 };

/* Planes, and how each came out of the inverse DCT. */
struct unmixed {
    struct ycbcr image;
    struct jpeg_history histories[COMPONENTS];
    unsigned guesses; /* how many ways to sample the chroma are worth a try */
};

/* Whether the colours are those that a JPEG decoder can make. It looks at few pixels. */
bool llim_has_jpeg_colours(const struct plane *rows, uint32_t channels);

/*
 * Finds planes, in scratch memory, that come near rows of interleaved bytes. `guess` is 0, or is
 * below the count of guesses that 0 gave.
 */
llim_status llim_unmix(struct unmixed *result, const struct plane *rows, uint32_t channels,
                       unsigned guess, struct workspace *workspace);

/* Appends what the rows differ by from the image's pixels. */
llim_status llim_remainder_encode(const struct ycbcr *image, const struct plane *rows,
                                  struct workspace *workspace, struct buffer *out);

/* Fills the first three channels of the rows, from the image and the whole of `in`. */
llim_status llim_remainder_decode(struct cursor in, const struct ycbcr *image,
                                  const struct plane *rows, struct workspace *workspace);

struct render_kernels {
    /* Writes the colours of row `y`'s pixels, and leaves any fourth channel alone. */
    void (*render_row)(uint8_t *pixels, uint32_t channels, const struct ycbcr *image, size_t y);
};
DECLARE_KERNELS(render_kernels)

struct unmix_kernels {
    /* As llim_unmix. It needs the default floating-point environment. */
    llim_status (*unmix)(struct unmixed *result, const struct plane *rows, uint32_t channels,
                         unsigned guess, struct workspace *workspace);
};
DECLARE_KERNELS(unmix_kernels)

#endif
