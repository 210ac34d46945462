/* An inspection gets its rows as an output format does. */
#include "tools/info/inspection.h"

#include "container/header.h"
#include "tools/pump.h"

struct state {
    const struct options *options;
    struct printer *printer;
    struct inspection *inspection;
    struct analysis planes[LLIM_MAX_PLANES];
    bool keeping;
    llim_image previous;
    struct buffer earlier; /* the previous image, which this one replaces a row at a time */
    bool has_earlier;
};

static void free_planes(struct state *state)
{
    for (size_t i = 0; i < LLIM_MAX_PLANES; i++)
        analysis_free(&state->planes[i]);
}

static llim_status begin_image(struct writer *writer)
{
    struct state *state = writer->state;
    struct inspection *inspection = state->inspection;
    const llim_image *image = &writer->image;
    for (uint32_t i = 0; i < image->planes; i++)
        if (!analysis_start(&state->planes[i], image, i))
            return llim_record(&writer->error, LLIM_ERROR_MEMORY);
    state->has_earlier = state->earlier.size > 0 && llim_images_alike(image, &state->previous);
    if (!state->has_earlier)
        buffer_clear(&state->earlier);
    state->previous = *image;
    state->keeping = state->options->compare || (state->options->pictures && writer->images == 1);
    if (state->keeping) {
        llim_buffer_append(&inspection->images, image, sizeof *image);
        llim_buffer_append(&inspection->rows, "", inspection->rows.size % 2);
    }
    return llim_record(&writer->error, buffer_status(&inspection->images));
}

static llim_status write_row(struct writer *writer, const void *row)
{
    struct state *state = writer->state;
    const llim_image *image = &writer->image;
    const size_t size = llim_row_bytes(image);
    uint8_t *earlier = state->has_earlier ? state->earlier.data + writer->row * size : NULL;
    for (size_t i = 0; i < image->planes; i++)
        analysis_add_row(&state->planes[i], row, earlier);
    if (earlier)
        memcpy(earlier, row, size);
    else if (image->kind != LLIM_BILEVEL && image_bytes(image) <= MAX_KEPT_BYTES)
        llim_buffer_append(&state->earlier, row, size);
    if (state->keeping)
        llim_buffer_append(&state->inspection->rows, row, size);
    TRY(llim_record(&writer->error, buffer_status(&state->earlier)));
    return llim_record(&writer->error, buffer_status(&state->inspection->rows));
}

static llim_status end_image(struct writer *writer)
{
    struct state *state = writer->state;
    const llim_image *image = &writer->image;
    add_amount(&state->inspection->amount, image);
    say_image(state->printer, state->options->image + writer->images - 1, image);
    say_fixed(state->printer, "", "\"analysis\":[");
    for (size_t i = 0; i < image->planes; i++) {
        say_analysis(state->printer, &state->planes[i]);
        for (unsigned predictor = 0; predictor < PREDICTORS; predictor++)
            state->inspection->bits[predictor] +=
                analysis_entropy(&state->planes[i], predictor) * image->width * image->height;
    }
    say_fixed(state->printer, "", "]}");
    free_planes(state);
    return LLIM_OK;
}

static void free_state(struct writer *writer)
{
    struct state *state = writer->state;
    free_planes(state);
    llim_buffer_free(&state->earlier);
}

static const struct writer_type inspector = {
    .state_bytes = sizeof(struct state),
    .begin_image = begin_image,
    .write_row = write_row,
    .end_image = end_image,
    .free = free_state,
};

bool inspect_images(struct task *task, struct printer *printer, struct inspection *inspection)
{
    struct pump pump = {.task = task};
    if (llim_writer_open(&pump.writer, &inspector, &task->output, &task->options->settings) !=
        LLIM_OK)
        return task_fail(task, pump.writer.error.message);
    *(struct state *)pump.writer.state =
        (struct state){.options = task->options, .printer = printer, .inspection = inspection};
    bool inspected = pump_any(&pump);
    llim_writer_close(&pump.writer);
    return inspected;
}

void inspection_free(struct inspection *inspection)
{
    llim_buffer_free(&inspection->images);
    llim_buffer_free(&inspection->rows);
}

bool next_kept_image(const struct inspection *inspection, struct kept_image *kept)
{
    const struct buffer *images = &inspection->images;
    const llim_image *image = kept->image ? kept->image + 1 : (const llim_image *)images->data;
    if ((const uint8_t *)image == images->data + images->size)
        return false;
    const uint8_t *rows = kept->image ? kept->rows + round_up(kept->stride * kept->image->height, 2)
                                      : inspection->rows.data;
    *kept = (struct kept_image){image, rows, llim_row_bytes(image)};
    return true;
}
