#include "recipe/row_filters.h"

#include <string.h>

/* Compilers vectorise a loop of a fixed length, over narrow types, even at -O2. */
enum { BLOCK_BYTES = 32 };

ALWAYS_INLINE int16_t magnitude(int16_t value)
{
    const int16_t negated = (int16_t)-value;
    return MAX(value, negated);
}

ALWAYS_INLINE uint8_t predict(enum png_filter filter, uint8_t left, uint8_t above, uint8_t corner)
{
    if (filter != PNG_PAETH)
        return (uint8_t)(filter == PNG_SUB ? left : filter == PNG_UP ? above : (left + above) / 2);
    const int16_t left_error = magnitude((int16_t)(above - corner)),
                  above_error = magnitude((int16_t)(left - corner)),
                  corner_error = magnitude((int16_t)(left + above - 2 * corner));
    const uint8_t other = above_error <= corner_error ? above : corner;
    return left_error <= MIN(above_error, corner_error) ? left : other;
}

ALWAYS_INLINE void subtract(uint8_t *to, const uint8_t *row, const uint8_t *above, size_t size,
                            size_t step, enum png_filter filter)
{
    for (size_t i = 0; i < MIN(step, size); i++)
        to[i] = (uint8_t)(row[i] - predict(filter, 0, above[i], 0));
    for (size_t start = step; start < size; start += BLOCK_BYTES) {
        const uint8_t *lefts = row + start - step, *corners = above + start - step;
        uint8_t block[BLOCK_BYTES];
        for (size_t i = 0; i < BLOCK_BYTES; i++)
            block[i] =
                (uint8_t)(row[start + i] - predict(filter, lefts[i], above[start + i], corners[i]));
        memcpy(to + start, block, BLOCK_BYTES);
    }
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
