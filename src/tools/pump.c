#include "tools/pump.h"

#include "core/plane.h"
#include "formats/reader.h"
#include "formats/unsupported.h"

#include <inttypes.h>

static llim_status write_rows(struct pump *pump, const void *rows, uint32_t count)
{
    if (pump->open_output && !pump->task->output_name)
        pump->reported = !pump->open_output(pump);
    task_show_progress(pump->task);
    pump->task->pixels += (uint64_t)pump->writer.image.width * count;
    return pump->reported ? LLIM_ERROR_CALLBACK
                          : llim_writer_write_rows(&pump->writer, rows, count);
}

static llim_status fail_no_such_image(struct pump *pump)
{
    return llim_fail(&pump->writer.error, LLIM_ERROR_ARGUMENT,
                     "there is no image %" PRIu64 "; images are counted from 0",
                     pump->task->options->image);
}

static bool conclude(struct pump *pump, llim_status status, const char *source_message)
{
    const struct error *error = &pump->writer.error;
    if (status == LLIM_OK && llim_writer_finish(&pump->writer) == LLIM_OK) {
        pump->task->losses |= pump->writer.losses;
        return true;
    }
    return !pump->reported &&
           task_fail(pump->task, error->status ? error->message : source_message);
}

/* ---- From a .llim file ---- */

static bool read_at(void *input, uint64_t offset, void *data, size_t size)
{
    return llim_input_read_at(input, offset, data, size) == size;
}

static bool take_metadata(void *context, const char *key, const void *data, size_t size)
{
    struct pump *pump = context;
    /* The layout of the original file does not fit a part of it. */
    if (pump->task->options->crop[2] > 0 && is_layout_key(key))
        return true;
    return llim_writer_take_metadata(&pump->writer, key, data, size) == LLIM_OK;
}

static bool take_rows(void *pump, const void *rows, uint32_t count)
{
    return write_rows(pump, rows, count) == LLIM_OK;
}

static bool take_damage(void *context, uint32_t first_row, uint32_t count, const char *cause)
{
    struct pump *pump = context;
    struct task *task = pump->task;
    pump->writer.after_damage = true;
    lost_rows_add(&task->lost, llim_decoder_image_index(task->decoder), pump->writer.image.width,
                  first_row, count, cause);
    return true;
}

static llim_status decode_image(struct pump *pump, const llim_image *image)
{
    struct task *task = pump->task;
    TRY(llim_writer_next_image(&pump->writer, image));
    TRY(llim_decoder_read_rows(task->decoder, take_rows, pump));
    task->methods = llim_decoder_methods(task->decoder);
    return LLIM_OK;
}

static llim_status start_decoder(struct pump *pump)
{
    struct task *task = pump->task;
    const struct options *options = task->options;
    const uint32_t *crop = options->crop;
    llim_decoder *decoder = task->decoder;
    TRY(llim_decoder_set_threads(decoder, task->threads));
    TRY(llim_decoder_set_metadata_handler(decoder, take_metadata, pump));
    TRY(llim_decoder_set_crop(decoder, crop[0], crop[1], crop[2], crop[3]));
    TRY(llim_decoder_set_salvage(decoder, options->salvage ? take_damage : NULL, pump));
    if ((options->one_image || crop[2] > 0) && llim_input_try_seeking(&task->input))
        return llim_decoder_start_seekable(decoder, read_at, &task->input, task->input.size);
    return llim_decoder_start(decoder, task_read, task);
}

static llim_status decode_images(struct pump *pump)
{
    struct task *task = pump->task;
    llim_decoder *decoder = task->decoder;
    TRY(start_decoder(pump));
    llim_image image;
    llim_status status;
    if (task->options->one_image) {
        status = llim_decoder_find_image(decoder, task->options->image, &image);
        TRY(status == LLIM_END ? fail_no_such_image(pump) : status);
        return decode_image(pump, &image);
    }
    while ((status = llim_decoder_next_image(decoder, &image)) == LLIM_OK)
        TRY(decode_image(pump, &image));
    return status == LLIM_END ? LLIM_OK : status;
}

bool pump_llim(struct pump *pump)
{
    struct task *task = pump->task;
    if (!task->decoder)
        task->decoder = llim_decoder_new();
    if (!task->decoder)
        return task_fail(task, llim_status_message(LLIM_ERROR_MEMORY));
    llim_status status = decode_images(pump);
    return conclude(pump, status, llim_decoder_message(task->decoder));
}

/* ---- From any other ---- */

struct reading {
    struct pump *pump;
    struct reader reader;
    struct buffer metadata; /* comes before the writer has been told of its image */
    struct buffer rows;
};

static bool queue_metadata(void *context, const char *key, const void *data, size_t size)
{
    struct reading *reading = context;
    return llim_items_add(&reading->metadata, key, data, size, &reading->pump->writer.error) ==
           LLIM_OK;
}

static llim_status pass_on(struct reading *reading, uint32_t count)
{
    struct item item;
    for (struct cursor items = items_in(&reading->metadata); llim_items_next(&items, &item);)
        TRY(llim_writer_take_metadata(&reading->pump->writer, item.key, item.value.next,
                                      item.value.left));
    return write_rows(reading->pump, reading->rows.data, count);
}

static llim_status read_image(struct reading *reading, bool wanted)
{
    enum { BATCH_BYTES = 1 << 18 };
    struct reader *reader = &reading->reader;
    const size_t stride = llim_row_bytes(&reader->image), max = BATCH_BYTES / stride + 1;
    if (!llim_buffer_reserve(&reading->rows, max * stride))
        return llim_record(&reader->error, LLIM_ERROR_MEMORY);
    if (wanted)
        TRY(llim_writer_next_image(&reading->pump->writer, &reader->image));
    while (reader->row < reader->image.height) {
        uint32_t first = reader->row, count = (uint32_t)MIN(max, reader->image.height - first);
        TRY(llim_reader_read_rows(reader, reading->rows.data, count));
        struct plane rows = llim_plane_of_rows(&reader->image, reading->rows.data, stride, count);
        TRY(llim_check_samples(&rows, reader->image.planes, first, reader->cpu, &reader->error));
        if (wanted)
            TRY(pass_on(reading, count));
        buffer_clear(&reading->metadata);
    }
    return LLIM_OK;
}

static llim_status read_images(struct reading *reading)
{
    struct task *task = reading->pump->task;
    const struct options *options = task->options;
    struct reader *reader = &reading->reader;
    TRY(task_open_reader(task, reader, queue_metadata, reading));
    reader->wants_one_image = reading->pump->writer.type->one_image && !options->one_image;
    task->methods = reader->type->name;
    llim_status status;
    while ((status = llim_reader_next_image(reader)) == LLIM_OK) {
        bool chosen = options->one_image && reader->images - 1 == options->image;
        TRY(read_image(reading, chosen || !options->one_image));
        if (chosen)
            return LLIM_OK;
    }
    if (status != LLIM_END)
        return status;
    return options->one_image ? fail_no_such_image(reading->pump) : LLIM_OK;
}

static bool pump_other(struct pump *pump)
{
    struct reading reading = {.pump = pump};
    bool succeeded = conclude(pump, read_images(&reading), reading.reader.error.message);
    pump->task->losses |= reading.reader.losses;
    task_close_reader(pump->task, &reading.reader);
    llim_buffer_free(&reading.metadata);
    llim_buffer_free(&reading.rows);
    return succeeded;
}

bool pump_any(struct pump *pump)
{
    return llim_is_llim(&pump->task->input) ? pump_llim(pump) : pump_other(pump);
}
