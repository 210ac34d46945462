#include "recipe/step_writer.h"

#include "recipe/other_bytes.h"

#include <stdlib.h>

enum {
    /* Of a step's own bytes, and about that of a chunk's steps: enough to compress well. */
    PIECE_BYTES = 4 << 20,
    /* The encoder holds a strip's chunks until it is coded, so a longer gap waits for the end. */
    MAX_GAP_BYTES = 32 << 20
};

llim_status llim_step_writer_start(struct step_writer *writer, const struct input *file,
                                   llim_level level, llim_write_fn add_chunk, void *context)
{
    writer->add_chunk = add_chunk;
    writer->context = context;
    writer->level = level;
    writer->file = (struct input){.fd = file->fd,
                                  .seekable = true,
                                  .origin = file->origin,
                                  .size = file->size,
                                  .memory = file->memory};
    writer->copied = writer->step_bytes = writer->row_bytes = writer->chunk_bytes = 0;
    writer->error.status = LLIM_OK;
    buffer_clear(&writer->steps);
    buffer_clear(&writer->scattered);
    steps_codec_reset(&writer->codec);
    return llim_interpreter_start(&writer->interpreter, file->size, NULL, NULL);
}

void llim_step_writer_free(struct step_writer *writer)
{
    llim_interpreter_free(&writer->interpreter);
    llim_buffer_free(&writer->steps);
    llim_steps_codec_free(&writer->codec);
    llim_buffer_free(&writer->chunk);
    llim_buffer_free(&writer->piece);
    llim_buffer_free(&writer->table);
    llim_buffer_free(&writer->scattered);
}

llim_status llim_read_original(struct step_writer *writer, uint64_t offset, void *data,
                               size_t *size)
{
    struct input *file = &writer->file;
    const size_t expected = (size_t)MIN(*size, file->size - MIN(offset, file->size));
    *size = llim_input_read_at(file, offset, data, *size);
    if (*size == expected)
        return LLIM_OK;
    return llim_fail(&writer->error, LLIM_ERROR_SYSTEM, "%s",
                     file->error ? strerror(file->error) : "the file changed while it was read");
}

/* ---- Chunks ---- */

/* The default level is thorough where the bytes are much of the file, up to a point. */
static bool should_be_thorough(const struct step_writer *writer)
{
    enum { MAX_THOROUGH_BYTES = 8 << 20, MIN_SHARE_OF_ROWS = 8 };
    if (writer->level != LLIM_LEVEL_DEFAULT)
        return writer->level == LLIM_LEVEL_BEST;
    return writer->step_bytes <= MAX_THOROUGH_BYTES &&
           writer->steps.size > writer->row_bytes / MIN_SHARE_OF_ROWS;
}

static llim_status add_chunk(struct step_writer *writer)
{
    TRY(buffer_status(&writer->chunk));
    writer->chunk_bytes += writer->chunk.size;
    return writer->add_chunk(writer->context, writer->chunk.data, writer->chunk.size)
               ? LLIM_OK
               : LLIM_ERROR_CALLBACK;
}

llim_status llim_flush_steps(struct step_writer *writer)
{
    if (writer->steps.size == 0)
        return LLIM_OK;
    writer->step_bytes += writer->steps.size;
    TRY(llim_compress_steps(&writer->codec, &writer->steps, should_be_thorough(writer),
                            &writer->chunk));
    buffer_clear(&writer->steps);
    return add_chunk(writer);
}

/* ---- Steps ---- */

struct buffer *llim_begin_step(struct step_writer *writer, enum step step)
{
    writer->step_start = writer->steps.size;
    llim_buffer_append_u8(&writer->steps, step);
    return &writer->steps;
}

llim_status llim_end_step(struct step_writer *writer)
{
    struct buffer *steps = &writer->steps;
    TRY(buffer_status(steps));
    struct cursor in =
        cursor_over(steps->data + writer->step_start, steps->size - writer->step_start);
    const llim_status status =
        steps->size > MAX_STEPS_BYTES
            ? LLIM_ERROR_LIMIT
            : llim_interpreter_step(&writer->interpreter, &in, &writer->error);
    if (status == LLIM_ERROR_MEMORY)
        return status;
    if (status != LLIM_OK || in.left > 0) {
        steps->size = writer->step_start;
        return LLIM_END;
    }
    return steps->size >= PIECE_BYTES ? llim_flush_steps(writer) : LLIM_OK;
}

static llim_status write_seek(struct step_writer *writer, uint64_t offset)
{
    const uint64_t position = writer->interpreter.file.position;
    if (offset == position)
        return LLIM_OK;
    llim_append_distance(llim_begin_step(writer, STEP_SEEK), (int64_t)(offset - position));
    return llim_end_step(writer);
}

/* Keeps the file's bytes from `offset` up to `end`, which no pixels make. */
static llim_status write_bytes(struct step_writer *writer, uint64_t offset, uint64_t end)
{
    if (offset < end)
        TRY(write_seek(writer, offset));
    for (size_t size; offset < end; offset += size) {
        size = (size_t)MIN(end - offset, PIECE_BYTES);
        buffer_clear(&writer->piece);
        uint8_t *bytes = llim_buffer_reserve(&writer->piece, size);
        TRY(bytes ? llim_read_original(writer, offset, bytes, &size) : LLIM_ERROR_MEMORY);
        TRY(llim_write_other_bytes(writer, cursor_over(bytes, size)));
    }
    return LLIM_OK;
}

static llim_status note_scattered(struct step_writer *writer, struct extent extent)
{
    struct buffer *list = &writer->scattered;
    struct extent *last = list->size > 0 ? (struct extent *)(list->data + list->size) - 1 : NULL;
    if (last && last->offset + last->size == extent.offset)
        last->size += extent.size;
    else
        llim_buffer_append(list, &extent, sizeof extent);
    return buffer_status(list);
}

llim_status llim_write_copy(struct step_writer *writer, uint64_t offset, size_t size,
                            uint64_t later_offset)
{
    const struct assembly *file = &writer->interpreter.file;
    if (is_already_sent(writer, offset) || size > file->size - writer->copied)
        return LLIM_END;
    if (!file->has_sought && offset <= later_offset && offset - file->sent <= MAX_GAP_BYTES)
        TRY(write_bytes(writer, file->sent, offset));
    TRY(write_seek(writer, offset));
    const bool is_all = size == queue_size(interpreter_output(&writer->interpreter));
    llim_buffer_append_varint(llim_begin_step(writer, STEP_COPY), is_all ? ALL_THERE_IS : size);
    TRY(llim_end_step(writer));
    writer->copied += size;
    return file->has_sought ? note_scattered(writer, (struct extent){offset, size}) : LLIM_OK;
}

/* ---- The end ---- */

static int compare_extents(const void *left, const void *right)
{
    const struct extent *a = left, *b = right;
    return (a->offset > b->offset) - (a->offset < b->offset);
}

static llim_status fill_gaps(struct step_writer *writer)
{
    struct extent *extents = (struct extent *)writer->scattered.data;
    const size_t count = writer->scattered.size / sizeof *extents;
    if (count > 0)
        qsort(extents, count, sizeof *extents, compare_extents);
    uint64_t offset = writer->interpreter.file.sent;
    for (size_t i = 0; i < count; i++) {
        TRY(write_bytes(writer, offset, extents[i].offset));
        offset = MAX(offset, extents[i].offset + extents[i].size);
    }
    return write_bytes(writer, offset, writer->file.size);
}

/* Each piece after the first seek was compared with the file, which is what is hashed for them. */
static llim_status hash_the_rest(struct step_writer *writer)
{
    struct assembly *file = &writer->interpreter.file;
    uint8_t bytes[1 << 15];
    while (file->sent < file->size) {
        size_t size = sizeof bytes;
        TRY(llim_read_original(writer, file->sent, bytes, &size));
        TRY(llim_assembly_send(file, bytes, size, &writer->error));
    }
    return LLIM_OK;
}

llim_status llim_step_writer_finish(struct step_writer *writer, struct recipe_end *end)
{
    const llim_status status = fill_gaps(writer);
    TRY(status == LLIM_END ? LLIM_ERROR_VERIFY : status);
    TRY(llim_flush_steps(writer));
    TRY(hash_the_rest(writer));
    if (llim_assembly_finish(&writer->interpreter.file, end->hash, &writer->error) != LLIM_OK)
        return LLIM_ERROR_VERIFY;
    llim_write_recipe_end(&writer->chunk, end);
    return add_chunk(writer);
}
