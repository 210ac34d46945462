#include "container/chunk_writer.h"

/* ---- Sinks ---- */

struct sink llim_callback_sink(llim_write_fn write, void *context)
{
    struct sink sink = {.write = write, .context = context};
    llim_fail(&sink.failure, LLIM_ERROR_CALLBACK, "the write callback failed");
    return sink;
}

static bool write_to_buffer(void *buffer, const void *data, size_t size)
{
    llim_buffer_append(buffer, data, size);
    return buffer_status(buffer) == LLIM_OK;
}

struct sink llim_buffer_sink(struct buffer *buffer)
{
    struct sink sink = {.write = write_to_buffer, .context = buffer};
    llim_record(&sink.failure, LLIM_ERROR_MEMORY);
    return sink;
}

static bool write_to_fixed_memory(void *context, const void *data, size_t size)
{
    struct fixed_memory *memory = context;
    if (size > memory->capacity - memory->size)
        return false;
    memcpy(memory->data + memory->size, data, size);
    memory->size += size;
    return true;
}

struct sink llim_fixed_sink(struct fixed_memory *memory)
{
    struct sink sink = {.write = write_to_fixed_memory, .context = memory};
    llim_fail(&sink.failure, LLIM_ERROR_LIMIT, "the file does not fit in %zu bytes",
              memory->capacity);
    return sink;
}

/* ---- Chunks ---- */

void llim_chunk_writer_start(struct chunk_writer *writer, const struct sink *sink)
{
    writer->sink = *sink;
    writer->preamble = EXTENDED_PREAMBLE;
    llim_index_reset(&writer->index);
}

static llim_status write_bytes(const struct sink *sink, const void *data, size_t size,
                               struct error *error)
{
    if (sink->write(sink->context, data, size))
        return LLIM_OK;
    *error = sink->failure;
    return error->status;
}

static llim_status write_index(struct chunk_writer *writer, enum chunk_type type,
                               struct error *error)
{
    struct chunk chunk;
    TRY(llim_record(error, llim_index_close(&writer->index, type, &chunk)));
    return write_bytes(&writer->sink, chunk.start, chunk.size, error);
}

llim_status llim_write_chunk(struct chunk_writer *writer, const struct chunk *chunk,
                             struct error *error)
{
    if (writer->preamble)
        TRY(write_bytes(&writer->sink, writer->preamble, PREAMBLE_BYTES, error));
    writer->preamble = NULL;
    if (index_is_full(&writer->index))
        TRY(write_index(writer, CHUNK_INDEX, error));
    llim_index_add(&writer->index, chunk);
    return write_bytes(&writer->sink, chunk->start, chunk->size, error);
}

llim_status llim_write_chunks(struct chunk_writer *writer, const struct buffer *chunks,
                              struct error *error)
{
    for (struct cursor in = cursor_over(chunks->data, chunks->size); in.left > 0;) {
        const struct chunk chunk = llim_chunk_take(&in);
        TRY(llim_write_chunk(writer, &chunk, error));
    }
    return LLIM_OK;
}

llim_status llim_chunk_writer_finish(struct chunk_writer *writer, struct error *error)
{
    assert(!writer->preamble);
    return write_index(writer, CHUNK_END, error);
}

void llim_chunk_writer_free(struct chunk_writer *writer)
{
    llim_buffer_free(&writer->index.entries);
}
