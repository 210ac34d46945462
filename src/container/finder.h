/*
 * Finds the strips that a decoder wants: with the scanner, by jumping where a seekable file allows
 * it, and by salvage after damage. Failures stay in the scanner.
 */
#ifndef LLIM_CONTAINER_FINDER_H
#define LLIM_CONTAINER_FINDER_H

#include "container/crop.h"
#include "container/directory.h"
#include "container/salvage.h"

/* All zeros, or used before, until it is started. */
struct finder {
    struct scanner scanner;
    struct crop crop;
    struct directory directory;
    bool may_jump, tried_directory;
    struct salvage salvage;
    bool may_salvage, salvaging;
};

void llim_finder_start(struct finder *finder, struct source source, const struct limits *limits,
                       struct crop crop, bool may_salvage);
void llim_finder_free(struct finder *finder);

/* These three are for a source that is seekable or in memory. */

/* Goes back to the start of the file, and forgets any failure. */
void llim_finder_rewind(struct finder *finder);

/* Lets it jump in memory, where it otherwise checks all that it passes. */
void llim_finder_allow_jumps(struct finder *finder);

/* Leaves the finder as it was. */
llim_status llim_finder_count_images(const struct finder *finder, uint64_t *count,
                                     struct error *error);

/* Whether the image has more strips that the crop needs. */
bool llim_finder_has_strips(const struct finder *finder);

/* Passes any strips that are left, then sets scanner.header or returns LLIM_END. */
llim_status llim_finder_next_image(struct finder *finder);

/*
 * Starts `strip` as the next that the crop needs, and gives it its chunk, whose size is 0 if it is
 * lost. Its metadata, and for the first also that of the image's start, is appended if wanted.
 */
llim_status llim_finder_next_strip(struct finder *finder, struct buffer *metadata,
                                   struct strip *strip);

/*
 * Sets *first to the earliest image that image `index` depends on, or to `least` if that is later
 * or the finder cannot jump.
 */
llim_status llim_finder_trace(struct finder *finder, uint64_t index, uint64_t least,
                              uint64_t *first);

/* Like llim_finder_next_image, for an image that llim_finder_trace gave, other than `least`. */
llim_status llim_finder_jump(struct finder *finder, uint64_t index);

#endif
