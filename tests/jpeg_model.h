/* A plain model of what JPEG does to an image. */
#ifndef LLIM_TESTS_JPEG_MODEL_H
#define LLIM_TESTS_JPEG_MODEL_H

#include "methods/ycbcr/ycbcr.h"
#include "patterns.h"

/* The blocks that the plane's edges cut are left as they were. */
void quantise_blocks(const struct plane *plane, const struct jpeg_history *history);

struct sampling random_sampling(uint64_t *seed);

/* Fills the first three channels of the rows, a pixel at a time, as docs/format.md says. */
void draw_ycbcr(const struct plane *rows, const struct ycbcr *image);

/* The same, from quantised planes of a pattern. False if memory ran out. */
bool draw_once_jpeg(const struct plane *rows, uint32_t channels, struct sampling sampling,
                    enum pattern pattern, uint64_t seed);

#endif
