/*
 * Runs the steps of a recipe. It knows no file format, only layouts and packings. The builder runs
 * each step through one too, so that what it writes is known to give the file back.
 */
#ifndef LLIM_RECIPE_INTERPRETER_H
#define LLIM_RECIPE_INTERPRETER_H

#include "recipe/assembly.h"
#include "recipe/byte_queue.h"
#include "recipe/packer.h"
#include "recipe/padding.h"
#include "recipe/quotes.h"
#include "recipe/render.h"

/* All zeros is ready to be started, as is one that was used before. */
struct interpreter {
    enum cpu cpu;
    struct assembly file;
    struct row_window window;
    struct renderer renderer;
    struct pixel_grid grid; /* of the last STEP_PIXELS */
    struct buffer palette;
    struct buffer records; /* of the last STEP_TABLE or STEP_COLORS */
    struct quotes quotes;  /* the owner adds each value of metadata */

    struct packer packer;
    bool bits_reversed;
    struct byte_queue raw, packed;
    uint64_t raw_taken; /* from the queue, in this stream */
    bool remembers;
    struct buffer remembered, stream_before; /* the first raw bytes of this stream, and the last */
    /*
     * The builder packs each segment before it writes the step, since it may have to try again. It
     * leaves the result here, for the next STEP_PACK. Otherwise `next` is NULL.
     */
    struct cursor packed_ahead;

    uint64_t may_render, may_pack; /* the bytes that the limits on work still allow */
};

/* The file has `size` bytes, which go to `write` unless it is NULL. */
llim_status llim_interpreter_start(struct interpreter *interpreter, uint64_t size,
                                   llim_write_fn write, void *context);

void llim_interpreter_begin_image(struct interpreter *interpreter, const llim_image *image,
                                  llim_sample_type type);

/* Lends it a strip. Run that strip's steps, then call llim_window_give_back. */
void llim_interpreter_lend_rows(struct interpreter *interpreter, const void *rows, uint32_t count);

/*
 * Takes and runs one step, which is untrusted and has BUFFER_SLACK after it. Only a failure to
 * write leaves a message in `error`.
 */
llim_status llim_interpreter_step(struct interpreter *interpreter, struct cursor *in,
                                  struct error *error);

/* With its palette; which has no colours if there is no layout. */
static inline struct pixel_layout interpreter_layout(const struct interpreter *interpreter)
{
    struct pixel_layout layout = interpreter->renderer.layout;
    layout.colors = layout.field_count > 0 ? layout.colors : 0;
    layout.palette = (const uint16_t *)interpreter->palette.data;
    return layout;
}

/*
 * The bytes of the stream before, at the places that the last grid's have in this one. NULL unless
 * STEP_PAD can be run.
 */
const uint8_t *llim_interpreter_leftovers(const struct interpreter *interpreter);

/* What STEP_COPY takes from. */
static inline struct byte_queue *interpreter_output(struct interpreter *interpreter)
{
    return interpreter->packer.type ? &interpreter->packed : &interpreter->raw;
}

void llim_interpreter_free(struct interpreter *interpreter);

#endif
