#include "formats/png/stream.h"

#include "formats/png/survey.h"

#include <inttypes.h>

/* The cause is already in the reader. */
static _Noreturn void give_up(png_structp png)
{
    png_longjmp(png, 1);
}

static bool chunk_passes_the_end(const struct png_stream *stream)
{
    struct input *input = stream->reader->input;
    return llim_input_try_seeking(input) && stream->chunk_end > input->size;
}

static _Noreturn void on_error(png_structp png, const char *message)
{
    struct png_stream *stream = png_get_error_ptr(png);
    if (strstr(message, "data check"))
        stream->unchecked_row = 0;
    if (strstr(message, "memory"))
        llim_record(&stream->reader->error, LLIM_ERROR_MEMORY);
    else if (!strstr(message, "too large"))
        fail_damaged(stream->reader, "%s", message);
    else if (chunk_passes_the_end(stream))
        fail_damaged(stream->reader, "a chunk is longer than the file");
    else
        llim_fail(&stream->reader->error, LLIM_ERROR_LIMIT, "%s", message);
    give_up(png);
}

/* Only the stream that takes the chunks tells of it. */
static void drop_damaged_chunk(struct png_stream *stream, const char *message)
{
    struct reader *reader = stream->reader;
    stream->chunk_is_damaged = true;
    if (stream->take_chunk &&
        llim_reader_tolerate(reader, fail_damaged(reader, "%s", message)) != LLIM_OK)
        give_up(stream->png);
}

/* libpng only warns of a wrong checksum, a bad header field, and what it has to drop. */
static void on_warning(png_structp png, const char *message)
{
    static const char *const grave[] = {"check", "IHDR", "too large", "memory"};
    struct png_stream *stream = png_get_error_ptr(png);
    if (!stream->png)
        return;
    for (size_t i = 0; i < COUNT_OF(grave); i++)
        if (strstr(message, grave[i]))
            on_error(png, message);
    if (strstr(message, "CRC error"))
        drop_damaged_chunk(stream, message);
    else if (strstr(message, "tRNS:") || strstr(message, "PLTE:"))
        stream->reader->losses |= LOST_PNG_CHUNKS;
    else if (strstr(message, "IDAT:"))
        stream->reader->losses |= LOST_TRAILING_BYTES;
}

static size_t look_ahead(const struct png_stream *stream, uint8_t *data, size_t size)
{
    struct input *input = stream->reader->input;
    size_t distance = (size_t)(stream->offset - input->offset);
    if (distance + size > 2 * LLIM_MAX_METADATA_BYTES)
        png_error(stream->png, "what comes before the pixels is too large");
    if (!llim_input_fill(input, distance + size))
        return 0;
    memcpy(data, input->next + distance, size);
    return size;
}

static void read_bytes(png_structp png, uint8_t *data, size_t size)
{
    struct png_stream *stream = png_get_io_ptr(png);
    struct input *input = stream->reader->input;
    size_t got;
    if (input->seekable) {
        got = llim_input_read_at(input, stream->offset, data, size);
    } else if (stream->in_pixels) {
        input_consume(input, (size_t)(stream->offset - input->offset));
        got = llim_input_read(input, data, size);
    } else {
        got = look_ahead(stream, data, size);
    }
    stream->offset += got;
    if (got < size) {
        llim_png_fail_at_end(stream->reader);
        give_up(png);
    }
    if (png_get_io_state(png) & PNG_IO_CHUNK_HDR && size == CHUNK_HEADER_BYTES) {
        stream->chunk_end = stream->offset + png_get_uint_32(data);
        stream->chunk_is_damaged = false;
        stream->unchecked_row = stream->reader->row;
    }
    /* libpng cannot take a short read, so the last of a cut file is given a byte at a time. */
    if (stream->reader->take_damage && stream->chunk_end > input->size &&
        input->size - stream->offset < PNG_IDAT_READ_SIZE)
        png_set_compression_buffer_size(png, 1);
}

static int on_chunk(png_structp png, png_unknown_chunkp chunk)
{
    struct png_stream *stream = png_get_user_chunk_ptr(png);
    if (chunk->name[0] < 'a') {
        llim_png_refuse_critical(stream->reader, (const char *)chunk->name);
        give_up(png);
    }
    if (stream->take_chunk && !stream->chunk_is_damaged &&
        stream->take_chunk(stream->reader, (const char *)chunk->name,
                           cursor_over(chunk->data, chunk->size)) != LLIM_OK)
        give_up(png);
    return 1;
}

llim_status llim_png_open(struct png_stream *stream)
{
    stream->png = png_create_read_struct(PNG_LIBPNG_VER_STRING, stream, on_error, on_warning);
    stream->info = png_create_info_struct(stream->png);
    if (!stream->info)
        return llim_record(&stream->reader->error, LLIM_ERROR_MEMORY);
    if (setjmp(png_jmpbuf(stream->png)))
        return stream->reader->error.status;
    png_set_read_fn(stream->png, stream, read_bytes);
    png_set_user_limits(stream->png, PNG_UINT_31_MAX, PNG_UINT_31_MAX);
    png_set_chunk_malloc_max(stream->png, LLIM_MAX_METADATA_BYTES);
    png_set_crc_action(stream->png, PNG_CRC_ERROR_QUIT, PNG_CRC_WARN_DISCARD);
    png_set_keep_unknown_chunks(stream->png, PNG_HANDLE_CHUNK_NEVER, NULL, -1);
    png_set_read_user_chunk_fn(stream->png, stream, on_chunk);
    png_read_info(stream->png, stream->info);
    stream->in_pixels = true;
    return LLIM_OK;
}

static llim_status repeat_failure(const struct png_stream *stream)
{
    stream->reader->error = stream->failure;
    return stream->failure.status;
}

static uint64_t rows_done(const struct png_stream *stream)
{
    return (uint64_t)png_get_current_pass_number(stream->png) << 32 |
           png_get_current_row_number(stream->png);
}

llim_status llim_png_read_row(struct png_stream *stream, uint8_t *row)
{
    if (stream->failure.status != LLIM_OK)
        return repeat_failure(stream);
    const uint64_t before = rows_done(stream);
    if (setjmp(png_jmpbuf(stream->png)) == 0) {
        png_read_row(stream->png, row, NULL);
        return LLIM_OK;
    }
    stream->failure = stream->reader->error;
    if (rows_done(stream) == before)
        return stream->failure.status;
    stream->reader->error.status = LLIM_OK;
    return LLIM_OK;
}

llim_status llim_png_read_end(struct png_stream *stream)
{
    if (stream->failure.status != LLIM_OK)
        return repeat_failure(stream);
    if (setjmp(png_jmpbuf(stream->png)) == 0) {
        png_read_end(stream->png, stream->info);
        stream->ended = true;
        return LLIM_OK;
    }
    stream->unchecked_row = stream->reader->image.height;
    stream->failure = stream->reader->error;
    return stream->failure.status;
}

void llim_png_close(struct png_stream *stream)
{
    png_destroy_read_struct(&stream->png, &stream->info, NULL);
    *stream = (struct png_stream){0};
}
