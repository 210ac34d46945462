/* The payloads of a recipe's chunks: one that names the source, those of steps, and one that ends
 * it. */
#ifndef LLIM_RECIPE_CHUNKS_H
#define LLIM_RECIPE_CHUNKS_H

#include "core/buffer.h"
#include "core/bytes.h"
#include "formats/losses.h"
#include "recipe/assembly.h"

/* A payload's first byte. */
enum recipe_chunk { RECIPE_SOURCE, RECIPE_STEPS, RECIPE_END, RECIPE_LZMA_STEPS, RECIPE_CHUNKS };

/* This kind belongs to no recipe, and is not for the restorer: it is a Netpbm image's tail. */
enum { RECIPE_TAIL = RECIPE_CHUNKS };

enum { FORMAT_NAME_BYTES = 16, MAX_STEPS_BYTES = 48 << 20 };

struct recipe_source {
    bool exact; /* or else no more chunks follow */
    uint64_t size;
    char format[FORMAT_NAME_BYTES];
};

struct recipe_end {
    uint8_t hash[FILE_HASH_BYTES];
    bool lacks_images; /* the file has some that are only among its bytes */
    loss_set losses;   /* what else the file has, and the images and their metadata do not */
};

/* These replace what `out` held. */
void llim_write_recipe_source(struct buffer *out, const struct recipe_source *source);
void llim_write_recipe_end(struct buffer *out, const struct recipe_end *end);

/* These take what follows the first byte. */
llim_status llim_parse_recipe_source(struct cursor in, struct recipe_source *source);
llim_status llim_parse_recipe_end(struct cursor in, struct recipe_end *end);

#endif
