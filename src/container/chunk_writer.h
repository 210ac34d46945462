/* Writes a file's signature and chunks to its output, and the index chunks that list them. */
#ifndef LLIM_CONTAINER_CHUNK_WRITER_H
#define LLIM_CONTAINER_CHUNK_WRITER_H

#include "container/index.h"
#include "core/error.h"

struct sink {
    llim_write_fn write;
    void *context;
    struct error failure; /* what it means if `write` fails */
};

/* The caller's memory, which cannot grow. */
struct fixed_memory {
    uint8_t *data;
    size_t size, capacity;
};

struct sink llim_callback_sink(llim_write_fn write, void *context);
struct sink llim_buffer_sink(struct buffer *buffer);
struct sink llim_fixed_sink(struct fixed_memory *memory);

/* All zeros, or used before, until it is started. */
struct chunk_writer {
    struct sink sink;
    struct index index;
    /* It waits for the first chunk, so that nothing is written if the first strip fails. */
    const char *preamble;
};

/* The file is of the extended version, unless `preamble` is changed in time. */
void llim_chunk_writer_start(struct chunk_writer *writer, const struct sink *sink);

llim_status llim_write_chunk(struct chunk_writer *writer, const struct chunk *chunk,
                             struct error *error);

/* `chunks` holds whole ones, back to back. */
llim_status llim_write_chunks(struct chunk_writer *writer, const struct buffer *chunks,
                              struct error *error);

llim_status llim_chunk_writer_finish(struct chunk_writer *writer, struct error *error);

void llim_chunk_writer_free(struct chunk_writer *writer);

#endif
