/* Images whose samples may be signed, wider than 16 bits, or floating-point. */
#ifndef LLIM_CORE_SAMPLE_TYPE_H
#define LLIM_CORE_SAMPLE_TYPE_H

#include "core/plane.h"

/* Whether maxval says nothing of the samples. */
static inline bool is_wide_type(llim_sample_type type)
{
    return type > LLIM_SIGNED;
}

static inline bool is_signed_type(llim_sample_type type)
{
    return type == LLIM_SIGNED || type == LLIM_INT32 || type == LLIM_INT64;
}

static inline bool is_float_type(llim_sample_type type)
{
    return type >= LLIM_FLOAT16;
}

/* Of one sample in a row. Not for a bilevel image. */
static inline size_t sample_bytes(const llim_image *image, llim_sample_type type)
{
    if (type == LLIM_UINT64 || type == LLIM_INT64 || type == LLIM_FLOAT64)
        return 8;
    if (is_wide_type(type))
        return type == LLIM_FLOAT16 ? 2 : 4;
    return image->maxval > UINT8_MAX ? 2 : 1;
}

/* For an image that llim_check_image has passed: LLIM_ERROR_ARGUMENT if the type does not suit it.
 */
llim_status llim_check_sample_type(const llim_image *image, llim_sample_type type,
                                   struct error *error);

/* As llim_check_pixels and llim_check_samples, for any type. */
llim_status llim_check_typed_pixels(const llim_image *image, llim_sample_type type,
                                    const void *pixels, size_t stride, size_t capacity,
                                    struct error *error);
llim_status llim_check_typed_samples(const llim_image *image, llim_sample_type type,
                                     const struct plane *rows, uint32_t first_row, enum cpu cpu,
                                     struct error *error);

/* As llim_plane_of_rows. A wide sample counts as several of 16 bits, in the machine's order. */
struct plane llim_plane_of_typed_rows(const llim_image *image, llim_sample_type type,
                                      const void *rows, size_t stride, uint32_t count);

/*
 * Adds 2^(bits - 1) to LLIM_SIGNED samples, or with `to_signed` takes it away. A sample that was
 * out of range comes out above maxval. `to` may be `from`.
 */
void llim_shift_signed(const struct plane *to, const struct plane *from, bool to_signed);

#endif
