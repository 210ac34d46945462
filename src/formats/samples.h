/*
 * Rows as plain arrays of 16-bit samples, in which 0 is always black: the form in which the formats
 * pack, scale and rearrange them.
 */
#ifndef LLIM_FORMATS_SAMPLES_H
#define LLIM_FORMATS_SAMPLES_H

#include "core/buffer.h"

static inline size_t row_samples(const llim_image *image)
{
    return (size_t)image->width * image->planes;
}

/* Room for `count` samples, in place of what `room` held; NULL if there is no memory. */
static inline uint16_t *reserve_samples(struct buffer *room, size_t count)
{
    buffer_clear(room);
    return (uint16_t *)llim_buffer_reserve(room, count * sizeof(uint16_t));
}

/* From and to a row as llim.h lays it out. */
void llim_samples_load(uint16_t *samples, const void *row, const llim_image *image);
void llim_samples_store(void *row, const uint16_t *samples, const llim_image *image);

/* From and to `bits` bits each, most significant first. */
void llim_samples_unpack(uint16_t *samples, const uint8_t *bytes, size_t count, unsigned bits);
void llim_samples_pack(uint8_t *bytes, const uint16_t *samples, size_t count, unsigned bits);

/* Clears the bits that pad the row. `to` may be `from`. */
void llim_copy_bilevel_row(uint8_t *to, const uint8_t *from, uint32_t width, bool invert);

/* Stretches samples from `maxval` to `full`, rounding as Netpbm does. */
void llim_samples_stretch(uint16_t *samples, size_t count, uint32_t maxval, uint32_t full);

/* The reverse. False if stretching could not have given them all. */
bool llim_samples_unstretch(uint16_t *samples, size_t count, uint32_t maxval, uint32_t full);

/* The bits in which PNG and TIFF hold an image's samples, stretched if need be. */
unsigned llim_stored_bits(const llim_image *image);

static inline bool is_stretched(const llim_image *image)
{
    return image->maxval != (1U << llim_stored_bits(image)) - 1;
}

/* Whether a reader of those would take it for another image, unless told its maxval. */
bool llim_needs_maxval_note(const llim_image *image);

/* Describes an image of gray or colour with or without alpha. One bit of gray is bilevel. */
llim_image llim_image_of_depth(uint32_t width, uint32_t height, uint32_t planes, unsigned bits);

/* Applies such a note, if `maxval` is one that could have been stretched. */
void llim_apply_maxval_note(llim_image *image, uint32_t maxval);

#endif
