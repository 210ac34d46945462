#include "tools/decode.h"

#include "formats/netpbm/netpbm.h"
#include "formats/table.h"
#include "tools/names.h"
#include "tools/report.h"

#include <inttypes.h>

struct decoding {
    struct task *task;
    struct writer writer;
    /* The output's name is the first `stem_length` bytes of `stem`, and perhaps a suffix. */
    const char *stem;
    size_t stem_length;
    bool needs_suffix; /* which depends on the first image, so the output waits for its rows */
    bool reported;
};

static const struct writer_type *refuse_suffix(const struct task *task, const struct suffix *suffix)
{
    report(task->input_name, "llim cannot write %s files; try `img-decode -c FILE | %s`",
           suffix->text, suffix->converter);
    return NULL;
}

/* These two choose the output's name and return its format, or report that there is none. */
static const struct writer_type *plan_given_output(struct decoding *decoding, const char *path)
{
    const struct task *task = decoding->task;
    decoding->stem = path;
    decoding->stem_length = strlen(path);
    const struct suffix *suffix = llim_find_suffix(path, decoding->stem_length);
    if (task->options->format || !suffix)
        return task->options->format ? task->options->format : &llim_original_writer;
    return suffix->writer ? suffix->writer : refuse_suffix(task, suffix);
}

static const struct writer_type *plan_derived_output(struct decoding *decoding)
{
    const struct task *task = decoding->task;
    const struct writer_type *format = task->options->format;
    const struct suffix *suffix = NULL;
    decoding->stem = task->path;
    decoding->stem_length = strlen(task->path);
    if (has_llim_suffix(task->path)) {
        decoding->stem_length -= strlen(LLIM_SUFFIX);
        suffix = llim_find_suffix(task->path, decoding->stem_length);
    }
    decoding->needs_suffix = format || !suffix;
    if (format && suffix)
        decoding->stem_length -= strlen(suffix->text);
    if (format)
        return format;
    /* The original comes back under its own name, whichever form of Netpbm it was. */
    if (!suffix || suffix->writer == &llim_original_pam_writer)
        return &llim_original_writer;
    return suffix->writer ? suffix->writer : refuse_suffix(task, suffix);
}

static bool read_bytes(void *context, void *data, size_t capacity, size_t *size)
{
    struct input *input = context;
    *size = llim_input_read(input, data, capacity);
    return input->error == 0;
}

static bool take_metadata(void *writer, const char *key, const void *data, size_t size)
{
    return llim_writer_take_metadata(writer, key, data, size) == LLIM_OK;
}

static bool take_rows(void *context, const void *rows, uint32_t count)
{
    struct decoding *decoding = context;
    struct task *task = decoding->task;
    struct writer *writer = &decoding->writer;
    if (!task->output_name)
        decoding->reported =
            !task_open_output(task, decoding->stem, decoding->stem_length,
                              decoding->needs_suffix ? writer->type->suffix(writer) : "");
    task_show_progress(task);
    return !decoding->reported && llim_writer_write_rows(writer, rows, count) == LLIM_OK;
}

static llim_status decode_image(struct decoding *decoding, const llim_image *image)
{
    struct task *task = decoding->task;
    llim_writer_next_image(&decoding->writer, image);
    TRY(llim_decoder_read_rows(task->decoder, take_rows, decoding));
    task->pixels += (uint64_t)image->width * image->height;
    task->methods = llim_decoder_methods(task->decoder);
    return LLIM_OK;
}

static llim_status decode_one_image(struct decoding *decoding, uint64_t index)
{
    llim_image image;
    llim_status status = llim_decoder_find_image(decoding->task->decoder, index, &image);
    if (status == LLIM_END)
        return llim_fail(&decoding->writer.error, LLIM_ERROR_ARGUMENT,
                         "there is no image %" PRIu64 "; images are counted from 0", index);
    TRY(status);
    return decode_image(decoding, &image);
}

static llim_status decode_images(struct decoding *decoding)
{
    struct task *task = decoding->task;
    llim_decoder *decoder = task->decoder;
    TRY(llim_decoder_set_threads(decoder, task->threads));
    TRY(llim_decoder_set_metadata_handler(decoder, take_metadata, &decoding->writer));
    TRY(llim_decoder_start(decoder, read_bytes, &task->input));
    if (task->options->one_image)
        return decode_one_image(decoding, task->options->image);
    llim_image image;
    llim_status status;
    while ((status = llim_decoder_next_image(decoder, &image)) == LLIM_OK)
        TRY(decode_image(decoding, &image));
    return status == LLIM_END ? LLIM_OK : status;
}

bool decode_file(struct task *task)
{
    if (!task->decoder)
        task->decoder = llim_decoder_new();
    if (!task->decoder)
        return task_fail(task, llim_status_message(LLIM_ERROR_MEMORY));
    /* A test rebuilds the original file too, so that its metadata is checked. */
    const char *given = task->options->test ? "/dev/null" : task_given_output(task);
    struct decoding decoding = {.task = task};
    const struct writer_type *format =
        given ? plan_given_output(&decoding, given) : plan_derived_output(&decoding);
    if (!format)
        return false;

    const struct error *error = &decoding.writer.error;
    bool succeeded = llim_writer_open(&decoding.writer, format, &task->output) == LLIM_OK &&
                     decode_images(&decoding) == LLIM_OK;
    if (!succeeded && !decoding.reported)
        task_fail(task, error->status ? error->message : llim_decoder_message(task->decoder));
    llim_writer_close(&decoding.writer);
    return succeeded;
}
