/* A rectangle of samples in memory that somebody else owns. */
#ifndef LLIM_CORE_PLANE_H
#define LLIM_CORE_PLANE_H

#include "core/error.h"
#include "core/workspace.h"

enum sample_type {
    SAMPLE_BIT, /* eight a byte, high bit first; the bits that pad a row are 0 */
    SAMPLE_U8,
    SAMPLE_U16
};

/* The rows may be the caller's own, so nothing outside them may be read or written. */
struct plane {
    uint8_t *data;
    size_t stride; /* in bytes */
    uint32_t width;
    uint32_t height;
    uint32_t maxval;
    enum sample_type type;
    /* A plane of the same size and type that both coders know, which may have one too; or NULL. */
    const struct plane *reference;
};

static inline void *plane_row(const struct plane *plane, size_t y)
{
    return plane->data + y * plane->stride;
}

static inline size_t plane_row_bytes(const struct plane *plane)
{
    if (plane->type == SAMPLE_BIT)
        return divide_up(plane->width, 8);
    return (size_t)plane->width * (plane->type == SAMPLE_U16 ? 2 : 1);
}

static inline size_t plane_samples(const struct plane *plane)
{
    return (size_t)plane->width * plane->height;
}

static inline unsigned plane_depth(const struct plane *plane)
{
    return bit_width(plane->maxval);
}

/* Of packed bits, the first in the high bit of its byte. */
ALWAYS_INLINE unsigned get_bit(const uint8_t *bytes, size_t index)
{
    return (unsigned)bytes[index / 8] >> (7 - index % 8) & 1;
}

/* For code that is written once for both widths of sample; `wide` should be a constant. */
ALWAYS_INLINE unsigned get_sample(const void *row, size_t x, bool wide)
{
    return wide ? ((const uint16_t *)row)[x] : ((const uint8_t *)row)[x];
}

ALWAYS_INLINE void set_sample(void *row, size_t x, unsigned value, bool wide)
{
    if (wide)
        ((uint16_t *)row)[x] = (uint16_t)value;
    else
        ((uint8_t *)row)[x] = (uint8_t)value;
}

/* The bits that pad the last byte of a packed row of `width` pixels. */
static inline uint8_t padding_mask(uint32_t width)
{
    return (uint8_t)((1U << (-width % 8)) - 1);
}

/* `count` of an image's rows as one plane, its planes interleaved. */
struct plane llim_plane_of_rows(const llim_image *image, const void *rows, size_t stride,
                                uint32_t count);

/* Points `plane`, whose size and type are set, at scratch memory. */
llim_status llim_plane_allocate(struct plane *plane, struct workspace *workspace);

/* These take planes of one size and type, except that `to` may have more rows. */
void llim_plane_copy(const struct plane *to, const struct plane *from);
bool llim_plane_equal(const struct plane *a, const struct plane *b);

/* Whether it is bilevel, and any bit that pads a row is set. */
bool llim_plane_has_padding(const struct plane *plane);

/* Copy plane `index` out of, and into, rows of interleaved planes. */
void llim_plane_extract(const struct plane *plane, const struct plane *rows, uint32_t index);
void llim_plane_insert(const struct plane *rows, const struct plane *plane, uint32_t index);

/* Convert a row between one bit and one byte a pixel. Only a byte's low bit counts. */
void llim_pack_row(uint8_t *bits, const uint8_t *bytes, size_t width);
void llim_unpack_row(uint8_t *bytes, const uint8_t *bits, size_t width);

/* Fails with LLIM_ERROR_SAMPLE, naming the place, if one of an image's rows passes maxval. */
llim_status llim_check_samples(const struct plane *rows, uint32_t planes, uint32_t first_row,
                               enum cpu cpu, struct error *error);

struct plane_kernels {
    unsigned (*largest_sample)(const struct plane *plane);
    /* Exchanges the bytes of `count` 16-bit samples; `to` may be `from`. */
    void (*swap_bytes)(uint16_t *to, const uint16_t *from, size_t count);
};
DECLARE_KERNELS(plane_kernels)

#endif
