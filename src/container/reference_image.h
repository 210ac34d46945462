/* The previous image of a stack, kept so that the next can be predicted from it. */
#ifndef LLIM_CONTAINER_REFERENCE_IMAGE_H
#define LLIM_CONTAINER_REFERENCE_IMAGE_H

#include "container/strip.h"

/*
 * Each image overwrites the one before, a strip at a time. Only the thread that owns the pool
 * touches this; each job gets a copy of the rows that it needs.
 */
struct reference_image {
    struct buffer rows;
    struct header header; /* of the image last stored */
    uint32_t strips;      /* of it, so far */
    bool holds_previous;  /* whether the rest are those of the image before it */
};

static inline void reference_image_reset(struct reference_image *reference)
{
    reference->header = (struct header){.stream_index = NO_IMAGE};
    reference->holds_previous = false;
}

/*
 * Call for every strip, or the same ones of each image, in order. Keeps its rows if a later image
 * may need them.
 */
llim_status llim_reference_image_store(struct reference_image *reference,
                                       const struct strip *strip);

/* Gives the strip the same rows of the previous image, if they are kept and not yet overwritten. */
llim_status llim_reference_image_fetch(const struct reference_image *reference,
                                       struct strip *strip);

#endif
