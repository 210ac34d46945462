/*
 * Estimates chroma samples from the pixels that were upsampled from them.
 *
 * Two pixels lie between each two samples that were interpolated, and the line through them gives
 * both samples, but for rounding. A sample takes the mean of what the lines on its two sides give.
 * The pixels outside the outermost samples are not used: in a strip or a cropped image they were
 * blended with samples that are not there.
 *
 * Code to be included by unmix_kernels.c alone.
 */
#ifndef LLIM_METHODS_YCBCR_DOWNSAMPLE_INC_H
#define LLIM_METHODS_YCBCR_DOWNSAMPLE_INC_H

#include "methods/ycbcr/upsample.inc.h"

enum { TAPS = 4 };

struct filter {
    size_t places[TAPS];
    int16_t weights[TAPS]; /* in quarters */
};

static struct filter filter_for(size_t sample, struct chroma_axis axis, bool smooth, size_t pixels)
{
    static const int16_t by_sides[2][2][TAPS] = {{{0, 2, 2, 0}, {0, 0, 6, -2}},
                                                 {{-2, 6, 0, 0}, {-1, 3, 3, -1}}};
    if (!axis.halved)
        return (struct filter){{sample, sample, sample, sample}, {4}};
    const ptrdiff_t first = (ptrdiff_t)(2 * sample) - axis.odd - 1;
    const bool before = smooth && first >= 0, after = smooth && first + TAPS <= (ptrdiff_t)pixels;
    struct filter filter;
    for (size_t i = 0; i < TAPS; i++) {
        filter.places[i] = nearest_inside(first + (ptrdiff_t)i, pixels);
        filter.weights[i] = by_sides[before][after][i];
    }
    return filter;
}

ALWAYS_INLINE uint8_t round_sum(int16_t sum)
{
    return clip_byte((int16_t)(sum + (1 << (BLEND_BITS - 1))) >> BLEND_BITS);
}

static uint8_t filter_sums(const int16_t *sums, struct filter filter)
{
    int sum = 0;
    for (size_t i = 0; i < TAPS; i++)
        sum += filter.weights[i] * sums[filter.places[i]];
    return round_sum((int16_t)sum);
}

static void downsample_row(uint8_t *restrict samples, size_t count, const int16_t *sums,
                           size_t pixels, const struct sampling *sampling)
{
    const struct chroma_axis axis = sampling->across;
    if (!axis.halved) {
        for (size_t i = 0; i < count; i++)
            samples[i] = round_sum((int16_t)(4 * sums[i]));
        return;
    }
    const int16_t inner = sampling->smooth ? 3 : 2, outer = sampling->smooth ? -1 : 0;
    for (size_t i = 1; i + 1 < count; i++) {
        const int16_t *at = sums + (2 * i - axis.odd);
        samples[i] = round_sum((int16_t)(inner * (at[0] + at[1]) + outer * (at[-1] + at[2])));
    }
    samples[0] = filter_sums(sums, filter_for(0, axis, sampling->smooth, pixels));
    samples[count - 1] = filter_sums(sums, filter_for(count - 1, axis, sampling->smooth, pixels));
}

/* `sums` has room for a row of `full`. */
static void downsample(const struct plane *to, const struct plane *full,
                       const struct sampling *sampling, int16_t *restrict sums)
{
    const size_t width = full->width;
    for (size_t y = 0; y < to->height; y++) {
        const struct filter filter = filter_for(y, sampling->down, sampling->smooth, full->height);
        const uint8_t *rows[TAPS];
        for (size_t i = 0; i < TAPS; i++)
            rows[i] = plane_row(full, filter.places[i]);
        for (size_t x = 0; x < width; x++)
            sums[x] = (int16_t)(filter.weights[0] * rows[0][x] + filter.weights[1] * rows[1][x] +
                                filter.weights[2] * rows[2][x] + filter.weights[3] * rows[3][x]);
        downsample_row(plane_row(to, y), to->width, sums, width, sampling);
    }
}

#endif
