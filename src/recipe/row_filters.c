#include "recipe/row_filters.h"

#include <stdlib.h>
#include <string.h>

ALWAYS_INLINE int predict(enum png_filter filter, int left, int above, int corner)
{
    if (filter != PNG_PAETH)
        return filter == PNG_SUB ? left : filter == PNG_UP ? above : (left + above) / 2;
    const int left_error = abs(above - corner), above_error = abs(left - corner),
              corner_error = abs(left + above - 2 * corner);
    const int other = above_error <= corner_error ? above : corner;
    return left_error <= MIN(above_error, corner_error) ? left : other;
}

ALWAYS_INLINE void subtract(uint8_t *to, const uint8_t *row, const uint8_t *above, size_t size,
                            size_t step, enum png_filter filter)
{
    for (size_t i = 0; i < MIN(step, size); i++)
        to[i] = (uint8_t)(row[i] - predict(filter, 0, above[i], 0));
    for (size_t i = step; i < size; i++)
        to[i] = (uint8_t)(row[i] - predict(filter, row[i - step], above[i], above[i - step]));
}

void llim_filter_png(uint8_t *to, const uint8_t *row, const uint8_t *above, size_t size,
                     size_t step, enum png_filter filter)
{
    switch (filter) {
    case PNG_SUB:
        subtract(to, row, above, size, step, PNG_SUB);
        break;
    case PNG_UP:
        subtract(to, row, above, size, step, PNG_UP);
        break;
    case PNG_AVERAGE:
        subtract(to, row, above, size, step, PNG_AVERAGE);
        break;
    case PNG_PAETH:
        subtract(to, row, above, size, step, PNG_PAETH);
        break;
    default:
        memcpy(to, row, size);
    }
}

void llim_filter_float(uint8_t *to, const uint8_t *row, size_t count, size_t sample_bytes,
                       size_t step)
{
    for (size_t byte = 0; byte < sample_bytes; byte++)
        for (size_t i = 0; i < count; i++)
            to[byte * count + i] = row[i * sample_bytes + byte];
    for (size_t i = count * sample_bytes; i-- > step;)
        to[i] = (uint8_t)(to[i] - to[i - step]);
}
