/*
 * The strip of a group. Its images are arranged in one or more parts, each of which is coded as the
 * strip of an ordinary image is.
 */
#ifndef LLIM_CONTAINER_GROUP_STRIP_H
#define LLIM_CONTAINER_GROUP_STRIP_H

#include "container/strip.h"

/*
 * The first byte. Any other is a count of parts, to which the images are dealt in turn, so that
 * each part can be predicted from the one before.
 */
enum {
    IMAGES_AS_ROWS = 0, /* one part, in which each row is a whole image */
    IMAGES_STACKED = 1  /* one part, which may be predicted from the previous group */
};

static inline uint32_t arrangement_parts(unsigned arrangement)
{
    return MAX(arrangement, 1U);
}

/* As llim_strip_encode_samples and llim_strip_decode_samples. `rows` has no gaps. */
llim_status llim_group_encode(const struct strip *strip, const struct plane *rows,
                              const struct strategy *strategy, struct workspace *workspace,
                              struct buffer *out);
llim_status llim_group_decode(const struct strip *strip, struct cursor in, const struct plane *rows,
                              struct workspace *workspace);

#endif
