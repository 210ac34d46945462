#include "tools/encode.h"

#include "formats/reader.h"
#include "formats/table.h"
#include "tools/names.h"

struct encoding {
    struct task *task;
    struct reader reader;
    bool metadata_refused;
};

static bool write_bytes(void *output, const void *data, size_t size)
{
    return llim_output_write(output, data, size);
}

static bool fill_rows(void *context, void *rows, uint32_t count)
{
    struct encoding *encoding = context;
    task_show_progress(encoding->task);
    return llim_reader_read_rows(&encoding->reader, rows, count) == LLIM_OK;
}

static bool keep_metadata(void *context, const char *key, const void *data, size_t size)
{
    struct encoding *encoding = context;
    encoding->metadata_refused =
        llim_encoder_add_metadata(encoding->task->encoder, key, data, size) != LLIM_OK;
    return !encoding->metadata_refused;
}

static llim_status start_encoder(struct task *task)
{
    const struct options *options = task->options;
    llim_encoder *encoder = task->encoder;
    TRY(options->method ? llim_encoder_set_method(encoder, options->method)
                        : llim_encoder_set_level(encoder, options->level));
    TRY(llim_encoder_set_threads(encoder, task->threads));
    TRY(llim_encoder_set_verify(encoder, !options->no_verify));
    return llim_encoder_start(encoder, write_bytes, &task->output);
}

static llim_status encode_images(struct encoding *encoding)
{
    struct task *task = encoding->task;
    const llim_image *image = &encoding->reader.image;
    TRY(start_encoder(task));
    llim_status status;
    while ((status = llim_reader_next_image(&encoding->reader)) == LLIM_OK) {
        TRY(llim_encoder_add_rows(task->encoder, image, fill_rows, encoding));
        task->pixels += (uint64_t)image->width * image->height;
    }
    TRY(status == LLIM_END ? llim_encoder_finish(task->encoder) : status);
    task->methods = llim_encoder_methods(task->encoder);
    return LLIM_OK;
}

static bool open_output(struct task *task)
{
    const char *given = task_given_output(task);
    const char *stem = given ? given : task->path;
    if (given && (llim_find_suffix(given, strlen(given)) || llim_find_unwritable_suffix(given)))
        task->name_note = "this is a .llim file, whatever its suffix says";
    return task_open_output(task, stem, strlen(stem), given ? "" : LLIM_SUFFIX);
}

static bool encode_input(struct encoding *encoding)
{
    struct task *task = encoding->task;
    struct reader *reader = &encoding->reader;
    if (task_open_reader(task, reader, keep_metadata, encoding) == LLIM_OK &&
        encode_images(encoding) == LLIM_OK) {
        task->losses = reader->losses;
        return true;
    }
    bool in_reading = reader->error.status != LLIM_OK && !encoding->metadata_refused;
    return task_fail(task,
                     in_reading ? reader->error.message : llim_encoder_message(task->encoder));
}

bool encode_file(struct task *task)
{
    if (!task->encoder)
        task->encoder = llim_encoder_new();
    if (!task->encoder)
        return task_fail(task, llim_status_message(LLIM_ERROR_MEMORY));
    if (!open_output(task))
        return false;
    struct encoding encoding = {.task = task};
    bool succeeded = encode_input(&encoding);
    task_close_reader(task, &encoding.reader);
    return succeeded;
}
