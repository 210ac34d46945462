/* What the tests of the packings share. */
#ifndef LLIM_TESTS_RECIPE_STREAMS_H
#define LLIM_TESTS_RECIPE_STREAMS_H

#include "recipe/repack.h"
#include "support.h"

#include <tiffio.h>

#define TEXT_BYTES(text) cursor_over(text, sizeof(text) - 1)

static inline struct cursor bytes_of(const struct buffer *buffer)
{
    return cursor_over(buffer->data, buffer->size);
}

/* Rows of one plane, end to end. The caller frees these buffers. */
struct buffer seeded_rows(llim_image image, enum pattern pattern, uint64_t seed);

/* The one strip that libtiff makes of the rows. `tag` is 0, or one more to set. */
struct buffer libtiff_strip(llim_image image, const struct buffer *rows, unsigned compression,
                            unsigned tag, unsigned value);

/* Asserts that the stream gives `raw`, and comes back whole. Returns the corrections' size. */
size_t assert_repacks(enum packing_id id, struct packing_hints hints, struct cursor stream,
                      struct cursor raw);

/* Changes and cuts the stream, and then its corrections, in many ways. */
void assert_survives_mangling(enum packing_id id, struct packing_hints hints, struct cursor stream);

/* Of packing one segment. */
llim_status pack_status(enum packing_id id, struct cursor raw, struct cursor corrections);

#endif
