#include "jpeg_model.h"

#include <math.h>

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
