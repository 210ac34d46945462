/* What makes an image description valid, and the limits on it. */
#ifndef LLIM_CORE_IMAGE_H
#define LLIM_CORE_IMAGE_H

#include "core/error.h"

enum { LIMIT_COUNT = LLIM_LIMIT_METADATA_BYTES + 1 };

struct limits {
    uint64_t max[LIMIT_COUNT]; /* by llim_limit */
};

extern const struct limits llim_format_limits;

/* The planes that a kind has; 0 for LLIM_OTHER, which has any number. */
uint32_t llim_kind_planes(llim_kind kind);

bool llim_images_alike(const llim_image *a, const llim_image *b);

llim_status llim_check_limit(const struct limits *limits, llim_limit limit, uint64_t value,
                             struct error *error);

/* LLIM_ERROR_ARGUMENT if the description makes no sense, LLIM_ERROR_LIMIT if it is too large. */
llim_status llim_check_image(const llim_image *image, const struct limits *limits,
                             struct error *error);

/* Checks that `capacity` bytes at `pixels` can hold a valid image's rows, `stride` apart. */
llim_status llim_check_pixels(const llim_image *image, const void *pixels, size_t stride,
                              size_t capacity, struct error *error);

#endif
