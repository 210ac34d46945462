#include "jpeg_model.h"

#include <math.h>
#include <stdlib.h>

static void transform_lines(double *block, size_t along, size_t across, bool forward)
{
    for (size_t line = 0; line < DCT_SIDE; line++) {
        double *values = block + line * across, sums[DCT_SIDE] = {0};
        for (size_t u = 0; u < DCT_SIDE; u++) {
            for (size_t x = 0; x < DCT_SIDE; x++) {
                const double basis =
                    u ? cos((double)((2 * x + 1) * u) * M_PI / 16) / 2 : sqrt(0.125);
                sums[forward ? u : x] += basis * values[(forward ? x : u) * along];
            }
        }
        for (size_t i = 0; i < DCT_SIDE; i++)
            values[i * along] = sums[i];
    }
}

static void quantise_block(const struct plane *plane, size_t x, size_t y, const uint8_t *steps)
{
    double block[DCT_AREA];
    uint8_t *first = (uint8_t *)plane_row(plane, y) + x;
    for (size_t row = 0; row < DCT_SIDE; row++)
        for (size_t i = 0; i < DCT_SIDE; i++)
            block[row * DCT_SIDE + i] = first[row * plane->stride + i] - 128;
    transform_lines(block, 1, DCT_SIDE, true);
    transform_lines(block, DCT_SIDE, 1, true);
    for (size_t i = 0; i < DCT_AREA; i++)
        block[i] = round(block[i] / steps[i]) * steps[i];
    transform_lines(block, 1, DCT_SIDE, false);
    transform_lines(block, DCT_SIDE, 1, false);
    for (size_t i = 0; i < DCT_AREA; i++)
        first[i / DCT_SIDE * plane->stride + i % DCT_SIDE] =
            (uint8_t)fmin(fmax(round(block[i]) + 128, 0), DCT_MAXVAL);
}

void quantise_blocks(const struct plane *plane, const struct jpeg_history *history)
{
    for (size_t y = -history->top % DCT_SIDE; y + DCT_SIDE <= plane->height; y += DCT_SIDE)
        for (size_t x = -history->left % DCT_SIDE; x + DCT_SIDE <= plane->width; x += DCT_SIDE)
            quantise_block(plane, x, y, history->steps);
}

/* ---- Colour ---- */

struct sampling random_sampling(uint64_t *seed)
{
    struct sampling sampling;
    sampling.across.halved = random_below(seed, 2);
    sampling.down.halved = random_below(seed, 2);
    sampling.across.odd = sampling.across.halved && random_below(seed, 2);
    sampling.down.odd = sampling.down.halved && random_below(seed, 2);
    sampling.smooth = is_subsampled(&sampling) && random_below(seed, 2);
    return sampling;
}

/* Sets the place of the pixel's own sample, and of the next nearest. */
static void find_samples(size_t places[2], size_t pixel, struct chroma_axis axis, bool smooth,
                         size_t count)
{
    const size_t own = axis.halved ? (pixel + axis.odd) / 2 : pixel;
    places[0] = places[1] = own;
    if (axis.halved && smooth)
        places[1] = (pixel + axis.odd) % 2 ? MIN(own + 1, count - 1) : MAX(own, 1) - 1;
}

static int chroma_at(const struct plane *plane, const struct sampling *sampling, size_t x, size_t y)
{
    size_t columns[2], lines[2];
    find_samples(columns, x, sampling->across, sampling->smooth, plane->width);
    find_samples(lines, y, sampling->down, sampling->smooth, plane->height);
    const uint8_t *own = plane_row(plane, lines[0]), *other = plane_row(plane, lines[1]);
    const int sum =
        9 * own[columns[0]] + 3 * own[columns[1]] + 3 * other[columns[0]] + other[columns[1]];
    const int column = (int)((x + sampling->across.odd) % 2),
              line = (int)((y + sampling->down.odd) % 2);
    const int bias = !sampling->across.halved ? 4 + 4 * line
                     : sampling->down.halved  ? 8 - column
                                              : 4 + 4 * column;
    return (sum + bias) / 16;
}

static uint8_t colour_of(int luma, int scaled_chroma)
{
    return (uint8_t)fmin(fmax(luma + floor(scaled_chroma / 65536.0 + 0.5), 0), UINT8_MAX);
}

void draw_ycbcr(const struct plane *rows, const struct ycbcr *image)
{
    const struct plane *planes = image->planes;
    const size_t channels = rows->width / planes[LUMA].width;
    for (size_t y = 0; y < rows->height; y++) {
        uint8_t *pixel = plane_row(rows, y);
        for (size_t x = 0; x < planes[LUMA].width; x++, pixel += channels) {
            const int luma = ((const uint8_t *)plane_row(&planes[LUMA], y))[x],
                      cb = chroma_at(&planes[BLUE_CHROMA], &image->sampling, x, y) - 128,
                      cr = chroma_at(&planes[RED_CHROMA], &image->sampling, x, y) - 128;
            pixel[RED] = colour_of(luma, 91881 * cr);
            pixel[GREEN] = colour_of(luma, -22554 * cb - 46802 * cr);
            pixel[BLUE] = colour_of(luma, 116130 * cb);
        }
    }
}

/* The pattern's range is narrowed, so that only some pixels are clipped. */
static void draw_component(const struct plane *plane, int divisor, enum pattern pattern,
                           uint64_t seed)
{
    draw_pattern(plane, 1, pattern, seed);
    for (size_t i = 0; i < plane_samples(plane); i++)
        plane->data[i] = (uint8_t)(128 + (plane->data[i] - 128) / divisor);
}

bool draw_once_jpeg(const struct plane *rows, uint32_t channels, struct sampling sampling,
                    enum pattern pattern, uint64_t seed)
{
    const uint32_t width = rows->width / channels;
    const size_t area = (size_t)width * rows->height;
    uint8_t *memory = malloc(COMPONENTS * area);
    if (!memory)
        return false;
    struct ycbcr image = {.sampling = sampling};
    for (size_t i = 0; i < COMPONENTS; i++) {
        struct jpeg_history history = {.left = i == LUMA && sampling.across.odd,
                                       .top = i == LUMA && sampling.down.odd};
        for (size_t place = 0; place < DCT_AREA; place++)
            history.steps[place] = (uint8_t)(6 + 3 * (place / DCT_SIDE + place % DCT_SIDE));
        image.planes[i] = describe_component(&sampling, i, width, rows->height);
        image.planes[i].data = memory + i * area;
        draw_component(&image.planes[i], i == LUMA ? 1 : 4, pattern, seed + i);
        quantise_blocks(&image.planes[i], &history);
    }
    draw_ycbcr(rows, &image);
    free(memory);
    return true;
}
