/* Gathers small images that are alike, until they are coded as one group. */
#ifndef LLIM_CONTAINER_GROUP_H
#define LLIM_CONTAINER_GROUP_H

#include "container/strip.h"

/* An image of one strip, and the whole chunks that go with it. */
struct candidate_image {
    const struct strip *strip;
    const struct buffer *recipes, *metadata;
    uint64_t metadata_bytes; /* unpacked */
};

/* All zeros is empty. */
struct group {
    bool is_open;
    struct header header; /* of the images so far, with no lineage */
    struct buffer rows;
    struct buffer first_recipes, first_metadata;
    struct buffer attachments;
    uint64_t metadata_bytes;
};

/* Larger images lose too little by being coded alone. */
static inline bool is_worth_grouping(const llim_image *image)
{
    enum { MAX_PIXELS = 1 << 14 };
    return image->kind != LLIM_BILEVEL && (uint64_t)image->width * image->height <= MAX_PIXELS;
}

/* Whether the group, which is open, can take that image. One that is not takes any. */
bool llim_group_admits(const struct group *group, const struct candidate_image *image);

llim_status llim_group_add(struct group *group, const struct candidate_image *image);

/* Appends the chunks that go between its header and its strip. */
llim_status llim_group_write_chunks(const struct group *group, struct buffer *out,
                                    struct error *error);

void llim_group_free(struct group *group);

#endif
