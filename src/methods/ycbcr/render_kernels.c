/* Makes a row of pixels from the planes, in runs that fit on the stack. */
#include "methods/ycbcr/upsample.inc.h"

enum { RUN_PIXELS = 1024 };

/* Returns where pixel `x` is in `pixels`, which has room for a run and two more. */
static const uint8_t *upsample(uint8_t *pixels, const struct plane *plane,
                               const struct sampling *sampling, size_t x, size_t y, size_t count)
{
    const struct chroma_axis across = sampling->across, down = sampling->down;
    if (!is_subsampled(sampling))
        return (const uint8_t *)plane_row(plane, y) + x;
    const bool second_row = (y + down.odd) % 2;
    const ptrdiff_t column = (ptrdiff_t)(x >> across.halved),
                    row = (ptrdiff_t)((y + down.odd) >> down.halved);
    const size_t samples = count_chroma(across, (uint32_t)count);
    uint8_t own[1 + RUN_PIXELS + 1], other[1 + RUN_PIXELS + 1];
    fetch_run(own, plane, column - 1, row, 1 + samples + 1);
    fetch_run(other, plane, column - 1, row + other_row(sampling, second_row), 1 + samples + 1);
    upsample_run(pixels, own + 1, other + 1, samples, sampling, second_row);
    return pixels + across.odd;
}

ALWAYS_INLINE void convert_run(uint8_t *restrict pixels, size_t channels, const uint8_t *luma,
                               const uint8_t *cb, const uint8_t *cr, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        const struct triple colour = to_rgb(luma[i], cb[i], cr[i]);
        pixels[i * channels + RED] = clip_byte(colour.of[RED]);
        pixels[i * channels + GREEN] = clip_byte(colour.of[GREEN]);
        pixels[i * channels + BLUE] = clip_byte(colour.of[BLUE]);
    }
}

static void render_row(uint8_t *pixels, uint32_t channels, const struct ycbcr *image, size_t y)
{
    assert(channels == COLOURS || channels == MAX_CHANNELS);
    const struct plane *planes = image->planes;
    for (size_t x = 0; x < planes[LUMA].width; x += RUN_PIXELS) {
        const size_t count = MIN(planes[LUMA].width - x, RUN_PIXELS);
        uint8_t runs[2][RUN_PIXELS + 2];
        const uint8_t *luma = (const uint8_t *)plane_row(&planes[LUMA], y) + x,
                      *cb = upsample(runs[0], &planes[BLUE_CHROMA], &image->sampling, x, y, count),
                      *cr = upsample(runs[1], &planes[RED_CHROMA], &image->sampling, x, y, count);
        if (channels == COLOURS)
            convert_run(pixels + x * COLOURS, COLOURS, luma, cb, cr, count);
        else
            convert_run(pixels + x * MAX_CHANNELS, MAX_CHANNELS, luma, cb, cr, count);
    }
}

DEFINE_KERNELS(render_kernels) = {render_row};
