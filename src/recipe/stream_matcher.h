/*
 * Writes the steps that make one stream of the file from pixels: renders them, patches what differs
 * from the stream's raw bytes, packs those, and copies to the file as much as comes out the same.
 * The file itself counts as a stream with no packing.
 *
 * Its functions return LLIM_END once the stream is given up; what is left of it is kept as bytes.
 */
#ifndef LLIM_RECIPE_STREAM_MATCHER_H
#define LLIM_RECIPE_STREAM_MATCHER_H

#include "recipe/repacker.h"

/* All zeros is ready to be started, as is one that was used before. */
struct stream_matcher {
    struct step_writer *writer;
    struct repacker repacker; /* whose raw bytes are those from `position` on */
    uint64_t position;        /* how many raw bytes the interpreter has been given */
    struct extent_cursor copied_to;
    struct buffer padded;  /* on trial */
    uint64_t later_offset; /* no part of a later stream lies before it */
};

/* `extents` are the stream's own. One that is remembered can give the next its padding. */
llim_status llim_stream_matcher_start(struct stream_matcher *matcher, struct step_writer *writer,
                                      const struct packed_stream *stream,
                                      const struct extent *extents, bool is_remembered);

/* The grid, in the interpreter's layout, makes the raw bytes at `offset`. */
llim_status llim_stream_matcher_add_pixels(struct stream_matcher *matcher, uint64_t offset,
                                           const struct pixel_grid *grid, bool continues);

/* Adds the raw bytes that follow the last pixels. */
llim_status llim_stream_matcher_finish(struct stream_matcher *matcher);

void llim_stream_matcher_free(struct stream_matcher *matcher);

#endif
