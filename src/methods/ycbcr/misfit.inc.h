/*
 * How far the pixels that an MCU's samples give are from the image's, and which way the samples
 * should move. Pixels are in the order of the luma's samples.
 *
 * Code to be included by unmix_kernels.c alone.
 */
#ifndef LLIM_METHODS_YCBCR_MISFIT_INC_H
#define LLIM_METHODS_YCBCR_MISFIT_INC_H

#include "methods/ycbcr/mcu.inc.h"

enum { FRAMED_SIDE = 1 + DCT_SIDE + 1 };

/* What stays the same while an MCU is searched. */
struct mcu_view {
    uint8_t colours[COLOURS][MAX_MCU_AREA];
    uint8_t counted[MAX_MCU_AREA];                            /* 1 or 0 */
    uint8_t frames[CHROMA_PLANES][FRAMED_SIDE * FRAMED_SIDE]; /* with the neighbours' chroma */
};

struct misfit {
    uint32_t total;                     /* of the magnitudes of the pixels' errors */
    float corrections[MAX_MCU_SAMPLES]; /* what to add to each sample */
};

/* A pixel counts if it is inside, and was not blended with a sample that is outside. */
static bool is_counted(ptrdiff_t place, size_t pixels, struct chroma_axis axis, bool smooth)
{
    const bool blends = smooth && axis.halved;
    return place >= (blends && !axis.odd) &&
           place < (ptrdiff_t)pixels - (blends && (pixels + axis.odd) % 2 == 0);
}

static void view_block(struct mcu_view *view, const struct mcu *mcu, size_t block,
                       const struct plane *rows, size_t width)
{
    const struct mcu_block *place = &mcu->places[block];
    const struct sampling *sampling = &mcu->sampling;
    const size_t channels = rows->width / width;
    size_t offsets[DCT_SIDE];
    uint8_t columns[DCT_SIDE];
    for (ptrdiff_t x = 0; x < DCT_SIDE; x++) {
        offsets[x] = nearest_inside(place->x + x, width) * channels;
        columns[x] = is_counted(place->x + x, width, sampling->across, sampling->smooth);
    }
    for (ptrdiff_t y = 0; y < DCT_SIDE; y++) {
        const uint8_t *row = plane_row(rows, nearest_inside(place->y + y, rows->height));
        const size_t first = block * DCT_AREA + (size_t)y * DCT_SIDE;
        for (size_t x = 0; x < DCT_SIDE; x++) {
            view->colours[RED][first + x] = row[offsets[x] + RED];
            view->colours[GREEN][first + x] = row[offsets[x] + GREEN];
            view->colours[BLUE][first + x] = row[offsets[x] + BLUE];
        }
        if (is_counted(place->y + y, rows->height, sampling->down, sampling->smooth))
            memcpy(view->counted + first, columns, DCT_SIDE);
        else
            memset(view->counted + first, 0, DCT_SIDE);
    }
}

static void view_mcu(struct mcu_view *view, const struct mcu *mcu, const struct plane *rows,
                     const struct ycbcr *image)
{
    for (size_t i = 0; i < mcu->luma_blocks; i++)
        view_block(view, mcu, i, rows, image->planes[LUMA].width);
    for (size_t i = 0; i < CHROMA_PLANES; i++) {
        const struct mcu_block *place = &mcu->places[mcu->luma_blocks + i];
        for (size_t y = 0; y < FRAMED_SIDE; y++)
            fetch_run(view->frames[i] + y * FRAMED_SIDE, &image->planes[place->component],
                      place->x - 1, place->y - 1 + (ptrdiff_t)y, FRAMED_SIDE);
    }
}

/* Where a row of the MCU starts among its pixels. Any second half is a block further on. */
static inline size_t row_start(const struct mcu *mcu, size_t y)
{
    return (y / DCT_SIDE << mcu->sampling.across.halved) * DCT_AREA + y % DCT_SIDE * DCT_SIDE;
}

static void upsample_block(uint8_t *restrict pixels, const struct mcu *mcu, const uint8_t *frame,
                           const uint8_t *block)
{
    const struct sampling sampling = mcu->sampling;
    if (mcu->luma_blocks == 1) {
        memcpy(pixels, block, DCT_AREA);
        return;
    }
    uint8_t framed[FRAMED_SIDE * FRAMED_SIDE], *first = framed + FRAMED_SIDE + 1;
    memcpy(framed, frame, sizeof framed);
    for (size_t y = 0; y < DCT_SIDE; y++)
        memcpy(first + y * FRAMED_SIDE, block + y * DCT_SIDE, DCT_SIDE);
    for (size_t y = 0; y < mcu_side(sampling.down); y++) {
        const uint8_t *own = first + (y >> sampling.down.halved) * FRAMED_SIDE;
        uint8_t row[MAX_MCU_SIDE];
        upsample_run(row, own, own + other_row(&sampling, y % 2) * FRAMED_SIDE, DCT_SIDE, &sampling,
                     y % 2);
        memcpy(pixels + row_start(mcu, y), row, DCT_SIDE);
        if (sampling.across.halved)
            memcpy(pixels + row_start(mcu, y) + DCT_AREA, row + DCT_SIDE, DCT_SIDE);
    }
}

/* Each sample gets the mean of its own pixels. */
static void gather_block(float *restrict block, const struct mcu *mcu, const float *pixels)
{
    const bool halved_down = mcu->sampling.down.halved;
    for (size_t y = 0; y < DCT_SIDE; y++, block += DCT_SIDE) {
        const float *upper = pixels + row_start(mcu, y << halved_down),
                    *lower = upper + (halved_down ? DCT_SIDE : 0);
        if (!mcu->sampling.across.halved) {
            for (size_t x = 0; x < DCT_SIDE; x++)
                block[x] = (upper[x] + lower[x]) / 2;
            continue;
        }
        float sums[MAX_MCU_SIDE];
        for (size_t x = 0; x < DCT_SIDE; x++) {
            sums[x] = upper[x] + lower[x];
            sums[DCT_SIDE + x] = upper[DCT_AREA + x] + lower[DCT_AREA + x];
        }
        for (size_t x = 0; x < DCT_SIDE; x++)
            block[x] = (sums[2 * x] + sums[2 * x + 1]) / 4;
    }
}

/* A colour that is clipped shows no error, but is likely to share that of the other two. Tuned. */
ALWAYS_INLINE float likely_error(uint8_t colour, int32_t error, int32_t sum)
{
    const float share = 0.35F;
    return (float)error + share * (float)(sum & -(is_at_limit(colour) & (error == 0)));
}

NEVER_INLINE void measure_misfit(struct misfit *restrict misfit, const struct mcu *mcu,
                                 const struct mcu_view *view, const struct mcu_samples *samples)
{
    const size_t area = mcu->luma_blocks * DCT_AREA;
    uint8_t chroma[CHROMA_PLANES][MAX_MCU_AREA];
    float chroma_errors[CHROMA_PLANES][MAX_MCU_AREA];
    for (size_t i = 0; i < CHROMA_PLANES; i++)
        upsample_block(chroma[i], mcu, view->frames[i], samples->of + area + i * DCT_AREA);
    uint32_t total = 0;
    for (size_t i = 0; i < area; i++) {
        const struct triple colour = to_rgb(samples->of[i], chroma[0][i], chroma[1][i]);
        const int32_t mask = -view->counted[i];
        const int32_t r = (view->colours[RED][i] - clamp_int(colour.of[RED], 0, UINT8_MAX)) & mask,
                      g = (view->colours[GREEN][i] - clamp_int(colour.of[GREEN], 0, UINT8_MAX)) &
                          mask,
                      b = (view->colours[BLUE][i] - clamp_int(colour.of[BLUE], 0, UINT8_MAX)) &
                          mask;
        total += (uint32_t)(abs(r) + abs(g) + abs(b));
        const float red = likely_error(view->colours[RED][i], r, r + g + b),
                    green = likely_error(view->colours[GREEN][i], g, r + g + b),
                    blue = likely_error(view->colours[BLUE][i], b, r + g + b);
        /* JFIF's conversion, without its offsets. */
        const float luma = 0.299F * red + 0.587F * green + 0.114F * blue;
        misfit->corrections[i] = luma;
        chroma_errors[0][i] = (blue - luma) * (1 / 1.772F);
        chroma_errors[1][i] = (red - luma) * (1 / 1.402F);
    }
    for (size_t i = 0; i < CHROMA_PLANES; i++)
        gather_block(misfit->corrections + area + i * DCT_AREA, mcu, chroma_errors[i]);
    misfit->total = total;
}

#endif
