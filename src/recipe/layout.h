/* How a source file stores an image's pixels as raw bytes. This is part of the .llim format. */
#ifndef LLIM_RECIPE_LAYOUT_H
#define LLIM_RECIPE_LAYOUT_H

#include "core/compiler.h"
#include "llim.h"

enum { MAX_FIELDS = LLIM_MAX_PLANES, MAX_FIELD_BITS = 64, MAX_PALETTE_COLORS = 1 << 16 };

/* What a field holds, beside the planes that are numbered from 0. */
enum { FIELD_INDEX = LLIM_MAX_PLANES, FIELD_CONSTANT };

/*
 * One number of a stored pixel. It starts as a sample, as the image's rows have it: so 1 is black
 * in a bilevel image, a signed sample is extended to 64 bits, and a float is its bits. Or it starts
 * as the pixel's index in the palette, or as 0. Then the members apply, in order.
 */
struct field {
    uint8_t plane;
    uint16_t rescale; /* unless 0: from maxval to this, rounding as Netpbm does */
    uint8_t shift;    /* right */
    uint64_t flip;    /* the bits to invert */
    uint8_t bits;     /* the low ones, that are stored */
};

enum row_filter {
    FILTER_NONE,
    FILTER_DIFFERENCE, /* TIFF's predictor 2: each field less that of the pixel before */
    FILTER_FLOAT, /* TIFF's predictor 3; the fields are alike, whole bytes, and high bit first */
    FILTER_PNG,   /* a byte before each row names its filter */
    ROW_FILTERS
};

/* A row is its pixels' fields, end to end, and then zeros. */
struct pixel_layout {
    unsigned field_count;
    struct field fields[MAX_FIELDS];
    bool low_bit_first; /* in each field and byte, which for whole bytes is little-endian */
    enum row_filter filter;

    /* Each colour is a sample of each of the first planes. Of equal colours, the first is used. */
    uint32_t colors;
    unsigned color_planes;
    const uint16_t *palette;
};

/*
 * Where stored pixels lie in the image. That of column i and row j is at
 *
 *     (x + i column_dx + j row_dx, y + i column_dy + j row_dy)
 *
 * which covers strips, tiles, flips, turns and the passes of an interlaced image. Every field of a
 * pixel outside the image is 0.
 */
struct pixel_grid {
    int64_t x, y;
    int8_t column_dx, column_dy, row_dx, row_dy;
    uint32_t columns, rows;
    uint32_t row_bytes; /* with any padding, but without the byte of FILTER_PNG */
};

/* A rectangle that is stored as it stands. */
static inline struct pixel_grid upright_grid(uint32_t x, uint32_t y, uint32_t columns,
                                             uint32_t rows, uint32_t row_bytes)
{
    return (struct pixel_grid){x, y, 1, 0, 0, 1, columns, rows, row_bytes};
}

/* `count` planes from `first` on, interleaved, in `bits` bits each. */
static inline struct pixel_layout plain_layout(unsigned first, unsigned count, unsigned bits,
                                               bool little_endian)
{
    struct pixel_layout layout = {.field_count = count, .low_bit_first = little_endian};
    for (unsigned i = 0; i < count && i < MAX_FIELDS; i++)
        layout.fields[i] = (struct field){.plane = (uint8_t)(first + i), .bits = (uint8_t)bits};
    return layout;
}

#endif
