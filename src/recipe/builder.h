/*
 * Makes the recipe of a file while its images are read: the steps that give the file back from
 * their pixels. It goes by what the reader has told the locator, and trusts none of it.
 */
#ifndef LLIM_RECIPE_BUILDER_H
#define LLIM_RECIPE_BUILDER_H

#include "core/number_set.h"
#include "recipe/stream_matcher.h"

/* All zeros is ready to be started, as is one that was used before. */
struct recipe_builder {
    struct locator locator; /* for the reader; cleared here after each image */
    struct step_writer writer;
    struct stream_matcher matcher;
    bool matching;          /* the matcher's stream is open, and has not been given up */
    struct number_set seen; /* offsets, plus 1, at which streams and parts have begun */
    struct buffer outlooks; /* for each of the image's parts, what it and the later ones need */
    size_t part;            /* the next */
    bool part_begun;
    uint32_t row;          /* of that part's grid */
    size_t stream, layout; /* the last that were started, by their indexes in this image */
    struct packed_stream earlier_stream; /* without its extents */
    struct buffer written_layout;        /* the operands of the last STEP_LAYOUT */
};

/* `file` is seekable. The chunks that follow the source's go to `add_chunk`. */
llim_status llim_builder_start(struct recipe_builder *builder, const struct input *file,
                               llim_level level, llim_write_fn add_chunk, void *context);

/* Call once the reader has described an image, and then with each strip of it. */
llim_status llim_builder_begin_image(struct recipe_builder *builder, const llim_image *image,
                                     llim_sample_type type);
llim_status llim_builder_take_rows(struct recipe_builder *builder, const void *rows,
                                   uint32_t count);

/* Call with each value that the archive gets, before the rows that it stands before. */
static inline llim_status builder_take_metadata(struct recipe_builder *builder, struct cursor value)
{
    return llim_quotes_add(&builder->writer.interpreter.quotes, value);
}

/* Sets end->hash. */
llim_status llim_builder_finish(struct recipe_builder *builder, struct recipe_end *end);

/* Says why a call returned `status`. */
llim_status llim_builder_explain(const struct recipe_builder *builder, llim_status status,
                                 struct error *error);

void llim_builder_free(struct recipe_builder *builder);

#endif
