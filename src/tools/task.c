#include "tools/task.h"

#include "formats/temporary.h"
#include "tools/advice.h"
#include "tools/names.h"
#include "tools/report.h"
#include "tools/second_name.h"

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

bool task_fail(const struct task *task, const char *cause)
{
    if (task->output.error != 0)
        return fail_to_write(task->spooling ? "temporary file" : task->output_name,
                             task->output.error);
    if (task->input.error != 0)
        return fail_on(task->input_name, strerror(task->input.error));
    if (!task->reader || !task->reader->advice)
        return fail_on(task->input_name, cause);
    char advice[ADVICE_BYTES];
    report(task->input_name, "%s; try `%s`", cause,
           advise_pipe(task, task->reader->advice, advice));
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

void task_show_progress(struct task *task)
{
    progress_add(task->input.offset - task->counted);
    task->counted = task->input.offset;
}

bool task_read(void *task, void *data, size_t capacity, size_t *size)
{
    struct input *input = &((struct task *)task)->input;
    *size = llim_input_read(input, data, capacity);
    return input->error == 0;
}

static bool take_damage(void *context, uint32_t first_row, uint32_t count, const char *cause)
{
    struct task *task = context;
    const struct reader *reader = task->reader;
    /* Of the images that are passed on the way to the one wanted, only a loss of all is told. */
    if (count == 0 || !task->options->one_image || reader->images - 1 == task->options->image)
        lost_rows_add(&task->lost, reader->images - 1, reader->image.width, first_row, count,
                      cause);
    return true;
}

llim_status task_open_reader(struct task *task, struct reader *reader, llim_metadata_fn keep,
                             void *context)
{
    const struct options *options = task->options;
    task->reader = reader;
    TRY(llim_reader_open(reader, &task->input, task->path, &options->settings));
    reader_set_metadata_handler(reader, options->strip ? NULL : keep, context);
    reader_set_salvage(reader, options->salvage ? take_damage : NULL, task);
    return LLIM_OK;
}

void task_close_reader(struct task *task, struct reader *reader)
{
    llim_reader_close(reader);
    task->reader = NULL;
}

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

/* Sets task->output.fd, or returns the cause of its failure. */
static const char *open_output(struct task *task, const char *path)
{
    const struct options *options = task->options;
    if (options->force && took_second_name(options) && !may_replace_second_name(options))
        return "not replaced";
    const char *cause = task_open_file(task, &task->file, path);
    if (cause)
        return cause;
    bool standard = is_standard_stream(path);
    task->output.fd = standard ? STDOUT_FILENO : task->file.fd;
    if (options->writes_llim && isatty(task->output.fd))
        return "compressed data is not written to a terminal; redirect it";
    /* One file that fails halfway must not spoil the stream for the others. */
    if (standard && options->input_count > 1) {
        task->output.fd = llim_open_temporary();
        task->spooling = task->output.fd >= 0;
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
    return !cause || task_refuse_output(
                         task, task->output_name ? task->output_name : task->input_name, cause);
}

static bool publish_output(struct task *task)
{
    if (!llim_output_flush(&task->output))
        return task_fail(task, "write error");
    const char *cause = task->file.open ? outfile_commit(&task->file) : NULL;
    return !cause || task_refuse_output(task, task->output_name, cause);
}

static void print_summary(const struct task *task, double seconds)
{
    const double pixels = (double)task->pixels;
    if (task->options->command->id == IMG_INFO) {
        report(task->input_name, "%" PRIu64 " bytes read, %s, %.1f Mpixel/s", task->input.offset,
               task->methods, pixels / 1e6 / seconds);
        return;
    }
    bool encoding = !(task->options->command->id & DECODERS);
    double coded = (double)(encoding ? task->output.offset : task->input.offset);
    double plain = (double)(encoding ? task->input.offset : task->output.offset);
    report(task->input_name,
           "%s%" PRIu64 " -> %" PRIu64 " bytes, ratio %.3f, %.3f bits per pixel, %s, %.1f Mpixel/s",
           task->options->test ? "sound, " : "", task->input.offset, task->output.offset,
           plain / coded, 8 * coded / pixels, task->methods, pixels / 1e6 / seconds);
}

static void print_notes(const struct task *task)
{
    const struct options *options = task->options;
    /* A test and a description leave no image behind to have lost anything. */
    if (options->quiet || options->test || options->command->id == IMG_INFO)
        return;
    loss_set losses = options->strip ? task->losses & ~(loss_set)LOST_METADATA : task->losses;
    char text[LOSS_TEXT_BYTES];
    if (losses != 0)
        report(task->input_name, "note: %s", llim_describe_losses(losses, text));
    /* The name of a device or pipe promises no format. */
    if (task->name_note && task->file.temporary)
        report(task->output_name, "note: %s", task->name_note);
}

static bool convert(struct task *task)
{
    if (fstat(task->input.fd, &task->source) != 0)
        return fail_on(task->input_name, strerror(errno));
    if (task->options->command->id & DECODERS && isatty(task->input.fd))
        return fail_on(task->input_name,
                       "compressed data is not read from a terminal; name a file");
    double start = seconds_now();
    bool done = task->options->command->run(task);
    lost_rows_flush(&task->lost);
    if (done && task->lost.damaged && task->lost.pixels == task->pixels)
        return task_fail(task, "nothing can be salvaged");
    if (!done || !publish_output(task))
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
    task->losses = 0;
    task->name_note = NULL;
    int fd = standard ? STDIN_FILENO : open(path, O_RDONLY | O_CLOEXEC);
    if (fd < 0)
        return fail_on(path, strerror(errno));
    llim_input_start(&task->input, fd);
    llim_output_start(&task->output, -1);
    bool succeeded = convert(task);
    task_show_progress(task);
    if (!standard)
        close(fd);
    return succeeded;
}

static bool drain_spool(struct task *task)
{
    struct input *spool = &task->input;
    llim_input_start(spool, task->output.fd);
    llim_output_start(&task->output, STDOUT_FILENO);
    if (lseek(spool->fd, 0, SEEK_SET) != 0)
        return fail_on("temporary file", strerror(errno));
    llim_output_copy(&task->output, spool);
    if (spool->error != 0)
        return fail_on("temporary file", strerror(spool->error));
    return llim_output_flush(&task->output) || fail_to_write(STANDARD_OUTPUT, task->output.error);
}

bool task_finish(struct task *task, bool succeeded)
{
    if (task->spooling) {
        int spool = task->output.fd;
        succeeded = succeeded && drain_spool(task);
        close(spool);
    }
    outfile_close(&task->file);
    free(task->output_name);
    task->spooling = false;
    task->output_name = NULL;
    return succeeded;
}

void task_free(struct task *task)
{
    llim_encoder_free(task->encoder);
    llim_decoder_free(task->decoder);
    llim_input_free(&task->input);
}
