#include "formats/png/stream.h"

#include <inttypes.h>

/* The cause is already in the reader. */
static _Noreturn void give_up(png_structp png)
{
    png_longjmp(png, 1);
}

static _Noreturn void on_error(png_structp png, const char *message)
{
    struct png_stream *stream = png_get_error_ptr(png);
    if (strstr(message, "memory"))
        llim_record(&stream->reader->error, LLIM_ERROR_MEMORY);
    else if (strstr(message, "too large"))
        llim_fail(&stream->reader->error, LLIM_ERROR_LIMIT, "%s", message);
    else
        fail_damaged(stream->reader, "%s", message);
    give_up(png);
}

/* libpng only warns of a wrong zlib checksum, a bad header field, and a chunk that it had to drop.
 */
static void on_warning(png_structp png, const char *message)
{
    static const char *const grave[] = {"check", "IHDR", "too large", "memory"};
    const struct png_stream *stream = png_get_error_ptr(png);
    for (size_t i = 0; stream->png && i < COUNT_OF(grave); i++)
        if (strstr(message, grave[i]))
            on_error(png, message);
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
        fail_truncated(stream->reader, "the PNG file ends before its IEND chunk");
        give_up(png);
    }
}

static int on_chunk(png_structp png, png_unknown_chunkp chunk)
{
    struct png_stream *stream = png_get_user_chunk_ptr(png);
    if (chunk->name[0] < 'a')
        png_chunk_error(png, "unknown critical chunk");
    if (stream->take_chunk && stream->take_chunk(stream->reader, (const char *)chunk->name,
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
    png_set_crc_action(stream->png, PNG_CRC_ERROR_QUIT, PNG_CRC_ERROR_QUIT);
    png_set_keep_unknown_chunks(stream->png, PNG_HANDLE_CHUNK_NEVER, NULL, -1);
    png_set_read_user_chunk_fn(stream->png, stream, on_chunk);
    png_read_info(stream->png, stream->info);
    stream->in_pixels = true;
    return LLIM_OK;
}

llim_status llim_png_read_row(struct png_stream *stream, uint8_t *row)
{
    if (setjmp(png_jmpbuf(stream->png)))
        return stream->reader->error.status;
    png_read_row(stream->png, row, NULL);
    return LLIM_OK;
}

llim_status llim_png_read_end(struct png_stream *stream)
{
    if (setjmp(png_jmpbuf(stream->png)))
        return stream->reader->error.status;
    png_read_end(stream->png, stream->info);
    return LLIM_OK;
}

void llim_png_close(struct png_stream *stream)
{
    png_destroy_read_struct(&stream->png, &stream->info, NULL);
    *stream = (struct png_stream){0};
}
