#include "task.h"

#include "advice.h"
#include "names.h"
#include "report.h"
#include "second_name.h"
#include "spool.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <unistd.h>

static bool fail_on(const char *file, const char *cause)
{
    report(file, "%s", cause);
    return false;
}

static bool fail_to_write(const char *file, int error)
{
    outfile_exit_if_unread(error);
    return fail_on(file, strerror(error));
}

static bool fail_in_output(const struct task *task, int error)
{
    return fail_to_write(task->spooling ? "temporary file" : task->output_name, error);
}

bool task_fail(const struct task *task, const char *cause)
{
    return fail_on(task->input_name, cause);
}

bool task_fail_reading(const struct task *task)
{
    const char *cause = llim_io_reader_message(task->reader),
               *converter = llim_io_reader_advice(task->reader);
    if (!converter || llim_io_reader_errno(task->reader) != 0)
        return task_fail(task, cause);
    char advice[ADVICE_BYTES];
    report(task->input_name, "%s; try `%s`", cause, advise_pipe(task, converter, advice));
    return false;
}

/* img-convert always takes an input and an output, so its second name surprises nobody. */
static bool took_second_name(const struct options *options)
{
    return options->output_is_operand && options->command->id != IMG_CONVERT;
}

bool task_refuse_output(const struct task *task, const char *name, const char *cause)
{
    if (!took_second_name(task->options))
        return fail_on(name, cause);
    if (cause == outfile_exists && !is_named_after_input(task->options))
        cause = "already exists; if it is meant as an input, name it by itself";
    report(name, "the second name was taken as the output: %s", cause);
    return false;
}

/* ---- The input ---- */

bool task_show_progress(void *context, uint64_t pixels)
{
    struct task *task = context;
    const uint64_t bytes = llim_io_reader_bytes(task->reader);
    progress_add(bytes - task->counted);
    task->counted = bytes;
    task->pixels = pixels;
    return true;
}

static bool take_damage(void *context, uint32_t first_row, uint32_t count, const char *cause)
{
    struct task *task = context;
    lost_rows_add(&task->lost, llim_io_reader_image_index(task->reader), first_row, count, cause);
    return true;
}

/* The options have been checked, so no setter can fail. */
void task_open_reader(struct task *task)
{
    const struct options *options = task->options;
    const uint32_t *crop = options->crop;
    llim_io_reader *reader = task->reader;
    llim_decoder_set_threads(llim_io_reader_decoder(reader), task->threads);
    llim_io_reader_set_format(reader, options->command->id & DECODERS ? LLIM_FORMAT
                                                                      : options->input_format);
    llim_io_reader_set_fax_size(reader, options->fax_width, options->fax_height);
    llim_io_reader_set_image(reader, options->one_image ? options->image : LLIM_IO_ALL_IMAGES);
    llim_io_reader_set_crop(reader, crop[0], crop[1], crop[2], crop[3]);
    llim_io_reader_set_any_sample_type(reader, true);
    llim_io_reader_set_salvage(reader, options->salvage ? take_damage : NULL, task);
    llim_io_reader_set_progress(reader, task_show_progress, task);
    llim_io_reader_open_fd(reader, task->input_fd, task->path);
}

bool task_convert(struct task *task)
{
    const llim_status status = llim_io_convert(task->reader, task->writer);
    lost_rows_flush(&task->lost);
    task_show_progress(task, task->pixels);
    if (status == LLIM_OK || task->output_refused)
        return status == LLIM_OK;
    const int error = llim_io_writer_errno(task->writer);
    return error != 0 ? fail_in_output(task, error) : task_fail_reading(task);
}

/* ---- The output ---- */

const char *task_given_output(const struct task *task)
{
    if (task->options->output)
        return task->options->output;
    return is_standard_stream(task->path) ? "-" : NULL;
}

static bool is_the_input(const struct task *task, const char *path)
{
    struct stat output;
    int failed = is_standard_stream(path) ? fstat(STDOUT_FILENO, &output) : stat(path, &output);
    return !failed && S_ISREG(output.st_mode) && is_same_file(&output, &task->source);
}

const char *task_open_file(const struct task *task, struct outfile *file, const char *path)
{
    if (is_the_input(task, path))
        return "the output is the input itself";
    return is_standard_stream(path) ? NULL
                                    : outfile_open(file, path, task->options->force, &task->source);
}

/* Sets task->output_fd, or returns the cause of its failure. */
static const char *open_output(struct task *task, const char *path)
{
    const struct options *options = task->options;
    if (options->force && took_second_name(options) && !may_replace_second_name(options))
        return "not replaced";
    const char *cause = task_open_file(task, &task->file, path);
    if (cause)
        return cause;
    bool standard = is_standard_stream(path);
    task->output_fd = standard ? STDOUT_FILENO : task->file.fd;
    if (options->writes_llim && isatty(task->output_fd))
        return "compressed data is not written to a terminal; redirect it";
    /* One file that fails halfway must not spoil the stream for the others. */
    if (standard && options->input_count > 1) {
        task->output_fd = spool_open();
        task->spooling = task->output_fd >= 0;
        if (!task->spooling)
            return "cannot create a temporary file";
    }
    return NULL;
}

bool task_open_output(struct task *task, const char *stem, size_t length, const char *suffix)
{
    char *path = join_name(stem, length, suffix);
    if (path)
        task->output_name = strdup(is_standard_stream(path) ? STANDARD_OUTPUT : path);
    const char *cause = task->output_name ? open_output(task, path) : strerror(ENOMEM);
    free(path);
    task->output_refused = cause != NULL;
    return !cause || task_refuse_output(
                         task, task->output_name ? task->output_name : task->input_name, cause);
}

bool task_write(const struct task *task, const void *data, size_t size)
{
    const int error = write_all(task->output_fd, data, size);
    return error == 0 || fail_in_output(task, error);
}

static bool publish_output(struct task *task)
{
    const char *cause = task->file.open ? outfile_commit(&task->file) : NULL;
    return !cause || task_refuse_output(task, task->output_name, cause);
}

/* ---- What is said of a file that went well ---- */

static const char *name_methods(const struct task *task)
{
    const char *format = llim_io_reader_format(task->reader);
    if (task->pixels == 0)
        return "bytes";
    if (task->options->writes_llim)
        return llim_encoder_methods(llim_io_writer_encoder(task->writer));
    return is_llim_format(format) ? llim_decoder_methods(llim_io_reader_decoder(task->reader))
                                  : format;
}

static void print_summary(const struct task *task, double seconds)
{
    const double pixels = (double)task->pixels;
    const uint64_t read = llim_io_reader_bytes(task->reader),
                   written = llim_io_writer_bytes(task->writer);
    if (task->options->command->id == IMG_INFO) {
        report(task->input_name, "%" PRIu64 " bytes read, %s, %.1f Mpixel/s", read,
               llim_io_reader_format(task->reader), pixels / 1e6 / seconds);
        return;
    }
    bool encoding = !(task->options->command->id & DECODERS);
    double coded = (double)(encoding ? written : read), plain = (double)(encoding ? read : written);
    report(task->input_name,
           "%s%" PRIu64 " -> %" PRIu64 " bytes, ratio %.3f, %.3f bits per pixel, %s, %.1f Mpixel/s",
           task->options->test ? "sound, " : "", read, written, plain / coded,
           pixels > 0 ? 8 * coded / pixels : 0, name_methods(task), pixels / 1e6 / seconds);
}

/* A named method is used as asked, whatever comes of it. */
static void note_growth(const struct task *task)
{
    enum { FRAMING_BYTES = 256 };
    const uint64_t read = llim_io_reader_bytes(task->reader),
                   written = llim_io_writer_bytes(task->writer),
                   recipe = llim_io_writer_recipe_bytes(task->writer);
    if (!task->options->writes_llim || task->options->method || task->lost.damaged ||
        written <= read)
        return;
    const char *cause = "its own compression does better than llim's";
    if (written - read <= FRAMING_BYTES)
        cause = "it has too little to save to pay for llim's framing";
    else if (recipe > read / 2 && task->pixels > 0)
        cause = "its bytes cannot be made from its pixels, so both are kept; --no-exact keeps only "
                "the pixels";
    else if (strcmp(llim_io_reader_format(task->reader), "pnm") == 0)
        cause = "each image costs about 45 bytes of framing";
    report(task->input_name, "note: grew from %" PRIu64 " to %" PRIu64 " bytes: %s", read, written,
           cause);
}

static void print_notes(const struct task *task)
{
    const struct options *options = task->options;
    /* A test and a description leave no image behind to have lost anything. */
    if (options->quiet || options->test || options->command->id == IMG_INFO)
        return;
    const char *losses = llim_io_writer_losses(task->writer);
    if (losses)
        report(task->input_name, "note: %s", losses);
    note_growth(task);
    /* The name of a device or pipe promises no format. */
    if (task->name_note && task->file.temporary)
        report(task->output_name, "note: %s", task->name_note);
}

/* ---- A file, from start to end ---- */

static bool run_on_input(struct task *task)
{
    if (!task->reader)
        task->reader = llim_io_reader_new();
    if (!task->writer)
        task->writer = llim_io_writer_new();
    if (!task->reader || !task->writer)
        return task_fail(task, llim_status_message(LLIM_ERROR_MEMORY));
    llim_io_writer_set_strip(task->writer, task->options->strip);
    if (fstat(task->input_fd, &task->source) != 0)
        return fail_on(task->input_name, strerror(errno));
    if (task->options->command->id & DECODERS && isatty(task->input_fd))
        return fail_on(task->input_name,
                       "compressed data is not read from a terminal; name a file");
    double start = seconds_now();
    if (!task->options->command->run(task) || !publish_output(task))
        return false;
    print_notes(task);
    if (task->options->verbose)
        print_summary(task, seconds_now() - start);
    return true;
}

bool task_run(struct task *task, const char *path, unsigned threads)
{
    bool standard = is_standard_stream(path);
    task->path = path;
    task->input_name = standard ? STANDARD_INPUT : path;
    task->threads = threads;
    task->counted = 0;
    task->pixels = 0;
    task->lost = (struct lost_rows){.file = task->input_name};
    task->output_refused = false;
    task->name_note = NULL;
    task->input_fd = standard ? STDIN_FILENO : open(path, O_RDONLY | O_CLOEXEC);
    if (task->input_fd < 0)
        return fail_on(path, strerror(errno));
    const bool succeeded = run_on_input(task);
    if (task->reader)
        llim_io_reader_close(task->reader);
    if (task->writer)
        llim_io_writer_close(task->writer);
    if (!standard)
        close(task->input_fd);
    return succeeded;
}

static bool drain_spool(const struct task *task)
{
    int read_error, write_error;
    spool_drain(task->output_fd, &read_error, &write_error);
    if (read_error != 0)
        return fail_on("temporary file", strerror(read_error));
    return write_error == 0 || fail_to_write(STANDARD_OUTPUT, write_error);
}

bool task_finish(struct task *task, bool succeeded)
{
    if (task->spooling) {
        succeeded = succeeded && drain_spool(task);
        close(task->output_fd);
    }
    outfile_close(&task->file);
    free(task->output_name);
    task->spooling = false;
    task->output_name = NULL;
    return succeeded;
}

void task_free(struct task *task)
{
    llim_io_reader_free(task->reader);
    llim_io_writer_free(task->writer);
}
