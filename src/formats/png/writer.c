/* Writes PNG. Samples are stretched to fill their bits, so that any maxval looks right in a viewer.
 */
#include "formats/png/chunks.h"
#include "formats/png/libpng.h"
#include "formats/png/png.h"
#include "formats/samples.h"

struct state {
    png_structp png;
    png_infop info;
    struct buffer bytes, samples;
};

static _Noreturn void on_error(png_structp png, const char *message)
{
    struct writer *writer = png_get_error_ptr(png);
    llim_fail(&writer->error,
              strstr(message, "memory") ? LLIM_ERROR_MEMORY : LLIM_ERROR_UNSUPPORTED, "%s",
              message);
    png_longjmp(png, 1);
}

static void on_warning(png_structp png, const char *message)
{
    (void)png, (void)message;
}

static void write_bytes(png_structp png, uint8_t *data, size_t size)
{
    llim_output_write(png_get_io_ptr(png), data, size);
}

static void flush_nothing(png_structp png)
{
    (void)png;
}

static void write_maxval(png_structp png, const llim_image *image)
{
    uint8_t depth = (uint8_t)bit_width(image->maxval);
    const uint8_t bits[] = {depth, depth, depth, depth},
                  maxval[] = {(uint8_t)(image->maxval >> 8), (uint8_t)image->maxval};
    /* That is all that Netpbm needs to get back a maxval such as 4095. */
    if (image->maxval + 1 == 1U << depth && depth < llim_stored_bits(image))
        png_write_chunk(png, (const uint8_t *)"sBIT", bits, image->planes);
    png_write_chunk(png, (const uint8_t *)MAXVAL_CHUNK, maxval, sizeof maxval);
}

/* Writes the metadata that has come since this was last called. */
static void write_metadata(struct writer *writer)
{
    struct state *state = writer->state;
    struct buffer *chunk = &state->bytes;
    struct item item;
    for (struct cursor items = items_in(&writer->metadata); llim_items_next(&items, &item);) {
        llim_png_make_chunk(chunk, &item);
        if (chunk->failed)
            png_error(state->png, llim_status_message(LLIM_ERROR_MEMORY));
        if (chunk->size > 0)
            png_write_chunk(state->png, chunk->data, chunk->data + CHUNK_TYPE_BYTES,
                            chunk->size - CHUNK_TYPE_BYTES);
    }
    buffer_clear(&writer->metadata);
}

static llim_status begin_image(struct writer *writer)
{
    static const int types[] = {PNG_COLOR_TYPE_GRAY, PNG_COLOR_TYPE_GRAY_ALPHA, PNG_COLOR_TYPE_RGB,
                                PNG_COLOR_TYPE_RGB_ALPHA};
    struct state *state = writer->state;
    const llim_image *image = &writer->image;
    state->png = png_create_write_struct(PNG_LIBPNG_VER_STRING, writer, on_error, on_warning);
    state->info = png_create_info_struct(state->png);
    if (!state->info)
        return llim_record(&writer->error, LLIM_ERROR_MEMORY);
    if (setjmp(png_jmpbuf(state->png)))
        return writer->error.status;
    png_set_write_fn(state->png, writer->output, write_bytes, flush_nothing);
    png_set_user_limits(state->png, PNG_UINT_31_MAX, PNG_UINT_31_MAX);
    png_set_IHDR(state->png, state->info, image->width, image->height, (int)llim_stored_bits(image),
                 types[image->planes - 1], PNG_INTERLACE_NONE, PNG_COMPRESSION_TYPE_DEFAULT,
                 PNG_FILTER_TYPE_DEFAULT);
    png_write_info(state->png, state->info);
    if (llim_needs_maxval_note(image))
        write_maxval(state->png, image);
    if (is_stretched(image))
        writer->losses |= CHANGED_MAXVAL;
    write_metadata(writer);
    return LLIM_OK;
}

static llim_status write_row(struct writer *writer, const void *row)
{
    struct state *state = writer->state;
    const llim_image *image = &writer->image;
    const size_t count = row_samples(image);
    const unsigned bits = llim_stored_bits(image);
    uint16_t *samples = reserve_samples(&state->samples, count);
    if (!samples || !reserve_samples(&state->bytes, count))
        return llim_record(&writer->error, LLIM_ERROR_MEMORY);
    llim_samples_load(samples, row, image);
    llim_samples_stretch(samples, count, image->maxval, (1U << bits) - 1);
    llim_samples_pack(state->bytes.data, samples, count, bits);
    if (setjmp(png_jmpbuf(state->png)))
        return writer->error.status;
    png_write_row(state->png, state->bytes.data);
    return LLIM_OK;
}

static llim_status end_image(struct writer *writer)
{
    struct state *state = writer->state;
    if (setjmp(png_jmpbuf(state->png)))
        return writer->error.status;
    write_metadata(writer);
    png_write_end(state->png, NULL);
    return LLIM_OK;
}

static void free_state(struct writer *writer)
{
    struct state *state = writer->state;
    png_destroy_write_struct(&state->png, &state->info);
    llim_buffer_free(&state->bytes);
    llim_buffer_free(&state->samples);
}

const struct writer_type llim_png_writer = {
    .name = "png",
    .suffix = ".png",
    .one_image = true,
    .holds = LOST_RESOLUTION | LOST_PROFILE | LOST_TEXT | LOST_PNG_CHUNKS,
    .state_bytes = sizeof(struct state),
    .load_library = llim_load_libpng,
    .check_image = llim_writer_check_planes,
    .begin_image = begin_image,
    .write_row = write_row,
    .end_image = end_image,
    .free = free_state,
};
