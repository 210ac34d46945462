/* Loops over every sample, which the compiler vectorises for each target. */
#include "core/plane.h"

static unsigned largest_sample(const struct plane *plane)
{
    uint16_t wide = 0;
    uint8_t narrow = 0;
    for (size_t y = 0; y < plane->height; y++) {
        if (plane->type == SAMPLE_U16) {
            const uint16_t *row = plane_row(plane, y);
            for (size_t x = 0; x < plane->width; x++)
                wide = MAX(wide, row[x]);
        } else {
            const uint8_t *row = plane_row(plane, y);
            for (size_t x = 0; x < plane->width; x++)
                narrow = MAX(narrow, row[x]);
        }
    }
    return MAX(wide, narrow);
}

static void swap_bytes(uint16_t *to, const uint16_t *from, size_t count)
{
    for (size_t i = 0; i < count; i++)
        to[i] = (uint16_t)(from[i] << 8 | from[i] >> 8);
}

DEFINE_KERNELS(plane_kernels) = {largest_sample, swap_bytes};
