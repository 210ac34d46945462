/* Seeded numbers and made-up images, which need neither Check nor an image library. */
#ifndef LLIM_TESTS_PATTERNS_H
#define LLIM_TESTS_PATTERNS_H

#include "core/plane.h"

uint32_t random_below(uint64_t *seed, uint32_t bound);

enum pattern {
    NOISE,
    SMOOTH,   /* like a photograph */
    FLAT,     /* one value */
    EXTREMES, /* noise of 0 and maxval */
    SPARSE,   /* a few values, far apart */
    SPECKS,   /* rare dots on a plain ground */
    GLYPHS,   /* small shapes that recur, like text */
    PATTERNS
};

void draw_sample(const struct plane *rows, size_t index, size_t y, unsigned value);

/* Fills rows of `planes` interleaved planes. */
void draw_pattern(const struct plane *rows, uint32_t planes, enum pattern pattern, uint64_t seed);

#endif
