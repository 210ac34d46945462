/* The images that the benchmark runs on. */
#ifndef LLIM_BENCH_PICTURE_H
#define LLIM_BENCH_PICTURE_H

#include "core/plane.h"

/* Its rows are contiguous, and laid out as llim.h says. */
struct picture {
    llim_image image;
    struct plane rows;
};

static inline size_t picture_bytes(const struct picture *picture)
{
    return picture->rows.stride * picture->rows.height;
}

/* Reads a file's first image, or says on standard error why not. Free picture->rows.data after. */
bool picture_load(struct picture *picture, const char *path);

#endif
