/* A file to find parts of: an image, a rectangle. */
#ifndef LLIM_TESTS_CONTAINER_SUBJECT_H
#define LLIM_TESTS_CONTAINER_SUBJECT_H

#include "container/forge.h"

enum { STRIP_ROWS = 4, STRIPS = 5, HEIGHT = STRIPS * STRIP_ROWS - 1, IMAGES = 6 };

/* Two joined files of three images. The second of each is predicted from the first. */
struct subject {
    struct forge forge;
    struct picture pictures[IMAGES];
    uint64_t strips_read; /* a bit for each */
};

void make_subject(struct subject *subject, llim_image image);
void free_subject(struct subject *subject);

/* A llim_read_at_fn, which notes the strips that it reads. */
bool read_subject(void *context, uint64_t offset, void *data, size_t size);

void start_subject(llim_decoder *decoder, struct subject *subject, bool seekable);

/* Reads the image that was found, which must be the rectangle at (x, y) of picture `index`. */
void assert_rectangle(llim_decoder *decoder, const struct subject *subject, llim_image image,
                      size_t index, uint32_t x, uint32_t y);

/* Finds it first. */
void assert_crop(llim_decoder *decoder, const struct subject *subject, size_t index, uint32_t x,
                 uint32_t y);

#endif
