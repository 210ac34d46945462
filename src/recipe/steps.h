/* The steps of a recipe, as docs/recipes.md specifies them, and the forms of their operands. */
#ifndef LLIM_RECIPE_STEPS_H
#define LLIM_RECIPE_STEPS_H

#include "core/buffer.h"
#include "core/bytes.h"
#include "recipe/layout.h"

/* These are written in files. */
enum step {
    STEP_BYTES,  /* writes its bytes to the file */
    STEP_SEEK,   /* moves in the file */
    STEP_LAYOUT, /* sets the layout */
    STEP_PIXELS, /* adds a grid of pixels to the raw bytes */
    STEP_PATCH,  /* inverts bits of the raw bytes */
    STEP_RAW,    /* adds its bytes to the raw bytes */
    STEP_STREAM, /* drops all raw and packed bytes, and starts a packing */
    STEP_PACK,   /* turns raw bytes into packed ones */
    STEP_COPY,   /* moves packed bytes to the file; or raw ones, if there is no packing */
    STEP_KEEP,   /* says which rows outlast their strip */
    STEP_TABLE,  /* writes records to the file, which it holds by columns */
    STEP_QUOTE,  /* writes metadata to the file */
    STEP_COLORS, /* writes the palette to the file */
    STEP_PAD,    /* fills what the last grid has outside the image from the stream before */
    STEPS
};

/* The options of STEP_STREAM. */
enum { STREAM_BITS_REVERSED = 1, STREAM_REMEMBERED = 2, STREAM_OPTIONS = 3 };

/* In place of a count of bytes, so that the steps of all strips are alike. */
enum { ALL_THERE_IS = 0 };

/* For STEP_SEEK: a signed number. */
void llim_append_distance(struct buffer *out, int64_t distance);
int64_t llim_take_distance(struct cursor *in);

void llim_append_layout(struct buffer *out, const struct pixel_layout *layout);

/* The palette goes into `palette`. A layout that is cut short fails the cursor. */
llim_status llim_take_layout(struct cursor *in, struct pixel_layout *layout,
                             struct buffer *palette);

/* A grid's place is given from that of the one before. */
void llim_append_grid(struct buffer *out, const struct pixel_grid *grid,
                      const struct pixel_grid *previous);
struct pixel_grid llim_take_grid(struct cursor *in, const struct pixel_grid *previous);

#endif
