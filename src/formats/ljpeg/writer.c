/* The best Huffman code is known only after the last row, so the residuals wait in a temporary
 * file. */
#include "entropy/category.h"
#include "formats/ljpeg/segments.h"
#include "formats/samples.h"
#include "formats/temporary.h"
#include "methods/ljpeg/predict.h"

#include <errno.h>
#include <inttypes.h>
#include <unistd.h>

struct state {
    bool spooling;
    struct output spool;
    uint64_t counts[CATEGORIES];
    struct buffer samples, residuals, bytes;
    struct buffer rows; /* for each component: an even row, then an odd one */
};

static llim_status check_image(struct writer *writer)
{
    const llim_image *image = &writer->image;
    if (image->planes != 1 && image->kind != LLIM_RGB)
        return refuse_image(writer,
                            "a lossless JPEG file holds gray or RGB, not these %" PRIu32
                            " planes; use -F tiff",
                            image->planes);
    TRY(llim_writer_check_sides(writer, UINT16_MAX));
    if ((uint64_t)writer->settings.restart_rows * image->width > UINT16_MAX)
        return refuse_image(writer, "restarts can be at most %" PRIu32 " rows apart at this width",
                            UINT16_MAX / image->width);
    return LLIM_OK;
}

static llim_status begin_image(struct writer *writer)
{
    struct state *state = writer->state;
    size_t count = row_samples(&writer->image);
    if (!reserve_samples(&state->samples, count) ||
        !reserve_samples(&state->residuals, count + writer->image.width) ||
        !reserve_samples(&state->rows, 2 * count))
        return llim_record(&writer->error, LLIM_ERROR_MEMORY);
    if (writer->image.kind == LLIM_BILEVEL)
        writer->losses |= CHANGED_MAXVAL;
    llim_output_start(&state->spool, llim_open_temporary());
    state->spooling = state->spool.fd >= 0;
    return state->spooling ? LLIM_OK : llim_fail_temporary(&writer->error, errno);
}

static bool starts_interval(const struct writer *writer, uint32_t y)
{
    return writer->settings.restart_rows ? y % writer->settings.restart_rows == 0 : y == 0;
}

/* Sets one component's places in the row's residuals, which are interleaved. */
static void predict_component(struct writer *writer, size_t component)
{
    struct state *state = writer->state;
    const size_t width = writer->image.width, planes = writer->image.planes, y = writer->row;
    uint16_t *pair = (uint16_t *)state->rows.data + 2 * component * width,
             *row = pair + y % 2 * width;
    int16_t *interleaved = (int16_t *)state->residuals.data, *own = interleaved + planes * width;
    for (size_t x = 0; x < width; x++)
        row[x] = ((const uint16_t *)state->samples.data)[x * planes + component];
    struct plane plane = {.data = (uint8_t *)row,
                          .width = writer->image.width,
                          .maxval = (1U << precision_for(&writer->image)) - 1};
    predict_kernels_for(writer->cpu)
        ->subtract_row(&plane,
                       starts_interval(writer, writer->row) ? NULL : pair + (y + 1) % 2 * width,
                       predictor_for(writer), own);
    for (size_t x = 0; x < width; x++)
        interleaved[x * planes + component] = own[x];
}

static llim_status write_row(struct writer *writer, const void *row)
{
    struct state *state = writer->state;
    const size_t count = row_samples(&writer->image);
    llim_samples_load((uint16_t *)state->samples.data, row, &writer->image);
    if (writer->image.kind == LLIM_BILEVEL)
        llim_samples_stretch((uint16_t *)state->samples.data, count, 1, UINT8_MAX);
    for (size_t i = 0; i < writer->image.planes; i++)
        predict_component(writer, i);
    uint32_t counts[CATEGORIES] = {0};
    category_kernels_for(writer->cpu)->count((const int16_t *)state->residuals.data, count, counts);
    for (size_t i = 0; i < CATEGORIES; i++)
        state->counts[i] += counts[i];
    if (!llim_output_write(&state->spool, state->residuals.data, count * sizeof(int16_t)))
        return llim_fail_temporary(&writer->error, state->spool.error);
    return LLIM_OK;
}

/* T.81 forbids a code of all ones, so that goes to an extra symbol, rarer than any other. */
static void build_code(struct huffman_code *code, const struct writer *writer)
{
    const struct state *state = writer->state;
    unsigned shift =
        MAX(bit_width((uint64_t)row_samples(&writer->image) * writer->image.height), 30U) - 30;
    uint32_t counts[CATEGORIES + 1] = {[CATEGORIES] = 1};
    for (size_t i = 0; i < CATEGORIES; i++)
        counts[i] = state->counts[i] ? 2 * (uint32_t)MAX(state->counts[i] >> shift, 1) : 0;
    llim_huffman_build(code, counts, CATEGORIES + 1);
    code->symbols = CATEGORIES;
}

/* Sends on the whole bytes, with a zero after each 0xff. The odd bits are still pending. */
static void drain(struct writer *writer, struct bit_writer *bits)
{
    uint8_t *start = ((struct state *)writer->state)->bytes.data;
    for (const uint8_t *next = start; next < bits->next;) {
        const uint8_t *escape = memchr(next, 0xff, (size_t)(bits->next - next)),
                      *end = escape ? escape + 1 : bits->next;
        llim_output_write(writer->output, next, (size_t)(end - next));
        llim_output_write(writer->output, "", escape != NULL);
        next = end;
    }
    bits->next = start;
}

static void end_interval(struct writer *writer, struct bit_writer *bits, unsigned marker)
{
    unsigned padding = -bits->count % 8;
    write_bits(bits, (1U << padding) - 1, padding);
    drain(writer, bits);
    llim_output_write(writer->output, (uint8_t[]){0xff, (uint8_t)marker}, 2);
}

static llim_status write_scan(struct writer *writer, const struct huffman_code *code,
                              struct input *spool)
{
    struct state *state = writer->state;
    const size_t count = row_samples(&writer->image);
    struct bit_writer bits;
    buffer_clear(&state->bytes);
    if (!begin_bits(&bits, &state->bytes, 32 * (uint64_t)count + 8))
        return llim_record(&writer->error, LLIM_ERROR_MEMORY);
    for (uint32_t y = 0, restarts = 0; y < writer->image.height; y++) {
        if (y > 0 && starts_interval(writer, y))
            end_interval(writer, &bits, RST0 + restarts++ % 8);
        if (llim_input_read(spool, state->residuals.data, count * sizeof(int16_t)) !=
            count * sizeof(int16_t))
            return llim_fail_temporary(&writer->error, spool->error ? spool->error : EIO);
        category_kernels_for(writer->cpu)
            ->write(code, (const int16_t *)state->residuals.data, count, &bits);
        drain(writer, &bits);
    }
    end_interval(writer, &bits, EOI);
    return LLIM_OK;
}

static llim_status end_image(struct writer *writer)
{
    struct state *state = writer->state;
    if (!llim_output_flush(&state->spool) || lseek(state->spool.fd, 0, SEEK_SET) != 0)
        return llim_fail_temporary(&writer->error, state->spool.error ? state->spool.error : errno);
    struct huffman_code code;
    build_code(&code, writer);
    llim_ljpeg_append_segments(&state->bytes, writer, &code);
    TRY(llim_record(&writer->error, buffer_status(&state->bytes)));
    llim_output_write(writer->output, state->bytes.data, state->bytes.size);
    struct input spool = {0};
    llim_input_start(&spool, state->spool.fd);
    llim_status status = write_scan(writer, &code, &spool);
    llim_input_free(&spool);
    return status;
}

static void free_state(struct writer *writer)
{
    struct state *state = writer->state;
    if (state->spooling)
        close(state->spool.fd);
    llim_buffer_free(&state->samples);
    llim_buffer_free(&state->residuals);
    llim_buffer_free(&state->bytes);
    llim_buffer_free(&state->rows);
}

const struct writer_type llim_ljpeg_writer = {
    .name = "ljpeg",
    .suffix = ".jpg",
    .one_image = true,
    .holds = LOST_RESOLUTION | LOST_PROFILE | LOST_TEXT,
    .state_bytes = sizeof(struct state),
    .check_image = check_image,
    .begin_image = begin_image,
    .write_row = write_row,
    .end_image = end_image,
    .free = free_state,
};
