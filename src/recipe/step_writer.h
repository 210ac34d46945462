/*
 * Writes the steps of a recipe, running each as it goes, and accounts for every byte of the file:
 * whatever no step has made from pixels is written out as it is.
 *
 * Its functions return LLIM_END for a step that the interpreter refuses. That step is not written,
 * and the stream that it belongs to must be given up.
 */
#ifndef LLIM_RECIPE_STEP_WRITER_H
#define LLIM_RECIPE_STEP_WRITER_H

#include "recipe/interpreter.h"
#include "recipe/locator.h"
#include "recipe/steps.h"
#include "recipe/steps_codec.h"

/* All zeros is ready to be started, as is one that was used before. */
struct step_writer {
    llim_write_fn add_chunk;
    void *context;
    llim_level level;
    struct input file; /* seekable; has its own place, apart from the reader's */
    struct interpreter interpreter;
    struct buffer steps; /* since the last chunk */
    size_t step_start;
    struct steps_codec codec;
    struct buffer chunk;
    struct buffer piece, table; /* some of the other bytes, and the operands of a table of them */
    struct buffer scattered;    /* the extents that were written after the first seek */
    uint64_t copied;            /* bytes of the file that were made from pixels */
    uint64_t step_bytes, row_bytes; /* so far; with the level, they decide how hard to compress */
    uint64_t chunk_bytes;
    struct error error;
};

/* Each chunk's payload goes to `add_chunk`. The first, which names the source, is the caller's. */
llim_status llim_step_writer_start(struct step_writer *writer, const struct input *file,
                                   llim_level level, llim_write_fn add_chunk, void *context);

/* Begin a step, append its operands to what this returns, and end it. */
struct buffer *llim_begin_step(struct step_writer *writer, enum step step);
llim_status llim_end_step(struct step_writer *writer);

/*
 * Moves the next `size` bytes of the interpreter's output, which the caller has compared with the
 * file's, to `offset`. No later copy is expected before `later_offset`.
 */
llim_status llim_write_copy(struct step_writer *writer, uint64_t offset, size_t size,
                            uint64_t later_offset);

/* Whether bytes at that offset have been written in order, and so cannot be again. */
static inline bool is_already_sent(const struct step_writer *writer, uint64_t offset)
{
    return offset < writer->interpreter.file.sent;
}

/* Hands on the steps so far as a chunk, if there are any. */
llim_status llim_flush_steps(struct step_writer *writer);

/* Writes the rest of the file, and the chunk that ends the recipe. Sets end->hash. */
llim_status llim_step_writer_finish(struct step_writer *writer, struct recipe_end *end);

/* Reads the file. It is an error if that fails; fewer bytes are given only at its end. */
llim_status llim_read_original(struct step_writer *writer, uint64_t offset, void *data,
                               size_t *size);

void llim_step_writer_free(struct step_writer *writer);

#endif
