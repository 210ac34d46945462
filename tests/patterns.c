#include "patterns.h"

#include <string.h>

/* SplitMix64. */
uint32_t random_below(uint64_t *seed, uint32_t bound)
{
    uint64_t value = *seed += 0x9e3779b97f4a7c15;
    value = (value ^ value >> 30) * 0xbf58476d1ce4e5b9;
    value = (value ^ value >> 27) * 0x94d049bb133111eb;
    return (uint32_t)((value ^ value >> 31) % bound);
}

void draw_sample(const struct plane *rows, size_t index, size_t y, unsigned value)
{
    uint8_t *row = plane_row(rows, y);
    uint8_t bit = (uint8_t)(0x80 >> index % 8);
    if (rows->type == SAMPLE_BIT)
        row[index / 8] = (uint8_t)(value ? row[index / 8] | bit : row[index / 8] & ~bit);
    else
        set_sample(row, index, value, rows->type == SAMPLE_U16);
}

static unsigned triangle_wave(uint32_t phase, uint32_t period, uint32_t peak)
{
    uint32_t place = phase % (2 * period);
    return (unsigned)((uint64_t)(place < period ? place : 2 * period - place) * peak / period);
}

/* Cells of 12 by 16 pixels, each with one of eight blocky shapes. */
static bool in_glyph(uint32_t x, uint32_t y)
{
    uint64_t cell = x / 12 * 1000003 + y / 16;
    uint64_t part = random_below(&cell, 8) * 100 + x % 12 / 3 * 10 + y % 16 / 3;
    return x % 12 < 9 && y % 16 < 12 && random_below(&part, 3) != 0;
}

static unsigned pattern_at(enum pattern pattern, uint32_t x, uint32_t y, uint32_t maxval,
                           uint64_t *seed)
{
    unsigned smooth =
        (triangle_wave(2 * x + y, 190, maxval) + triangle_wave(x + 3 * y, 77, maxval)) / 2;
    smooth += random_below(seed, maxval / 64 + 2);
    smooth = MIN(smooth, maxval);
    switch (pattern) {
    case NOISE:
        return random_below(seed, maxval + 1);
    case SMOOTH:
        return smooth;
    case FLAT:
        return (maxval + 1) / 2;
    case EXTREMES:
        return random_below(seed, 2) * maxval;
    case SPARSE:
        return smooth - smooth % (maxval / 23 + 1);
    case SPECKS:
        return random_below(seed, 200) == 0 ? random_below(seed, maxval) + 1 : 0;
    default:
        return in_glyph(x, y) ? maxval : maxval / 5;
    }
}

void draw_pattern(const struct plane *rows, uint32_t planes, enum pattern pattern, uint64_t seed)
{
    for (uint32_t y = 0; y < rows->height; y++) {
        memset(plane_row(rows, y), 0, plane_row_bytes(rows));
        for (uint32_t i = 0; i < rows->width; i++)
            draw_sample(rows, i, y, pattern_at(pattern, i / planes, y, rows->maxval, &seed));
    }
}
