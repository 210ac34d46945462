/*
 * Finds the strips that a decoder wants: with the parser, by jumping where a seekable file allows
 * it, and by salvage after damage. Failures stay in the parser, and a call that it pauses
 * can be made again.
 */
#ifndef LLIM_CONTAINER_STRIP_LOCATOR_H
#define LLIM_CONTAINER_STRIP_LOCATOR_H

#include "container/crop.h"
#include "container/salvage.h"
#include "container/seek_table.h"

/* All zeros, or used before, until it is started. */
struct strip_locator {
    struct chunk_parser parser;
    struct crop crop;
    struct seek_table seek_table;
    bool may_jump, tried_seek_table;
    struct salvage salvage;
    bool may_salvage, salvaging;
};

void llim_strip_locator_start(struct strip_locator *locator, struct source source,
                              const struct limits *limits, struct crop crop, bool may_salvage);
void llim_strip_locator_free(struct strip_locator *locator);

/* These three are for a source that is seekable or in memory. */

/* Goes back to the start of the file, and forgets any failure. */
void llim_strip_locator_rewind(struct strip_locator *locator);

/* Lets it jump in memory, where it otherwise checks all that it passes. */
void llim_strip_locator_allow_jumps(struct strip_locator *locator);

/* Leaves the locator as it was. */
llim_status llim_strip_locator_count_images(const struct strip_locator *locator, uint64_t *count,
                                            struct error *error);

/* Whether the image has more strips that the crop needs. */
bool llim_strip_locator_has_strips(const struct strip_locator *locator);

/* Skips any strips that are left, then sets parser.header or returns LLIM_END. */
llim_status llim_strip_locator_next_image(struct strip_locator *locator);

/*
 * Starts `strip` as the next that the crop needs, and gives it its chunk, whose size is 0 if it is
 * lost. Its metadata, and for the first also that of the image's start, is appended if wanted.
 */
llim_status llim_strip_locator_next_strip(struct strip_locator *locator, struct buffer *metadata,
                                          struct strip *strip);

/*
 * Sets *first to the earliest image that image `index` depends on or is grouped with, or to
 * `min_index` if that is later or the locator cannot jump.
 */
llim_status llim_strip_locator_first_needed(struct strip_locator *locator, uint64_t index,
                                            uint64_t min_index, uint64_t *first);

/* Moves to an image that the function above gave, other than `min_index`; or returns LLIM_END. */
llim_status llim_strip_locator_jump(struct strip_locator *locator, uint64_t index);

#endif
