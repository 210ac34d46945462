#include "task.h"

#include "advice.h"
#include "names.h"
#include "progress.h"
#include "removal.h"
#include "report.h"
#include "summary.h"
#include "task_output.h"

#include <errno.h>
#include <unistd.h>

bool task_fail(const struct task *task, const char *cause)
{
    report(task->input_name, "%s", cause);
    return false;
}

bool task_pass_over(struct task *task, enum outcome reason)
{
    task->outcome = reason;
    return false;
}

bool task_fail_reading(const struct task *task)
{
    const char *cause = llim_io_reader_message(task->reader),
               *converter = llim_io_reader_advice(task->reader);
    const char *option = strstr(cause, "; use -F ");
    if (option && !strstr(option, "llimtopnm") && task->options->command->id == LLIMTOPNM) {
        report(task->input_name, "%s, with img-decode", cause);
        return false;
    }
    if (!converter || llim_io_reader_errno(task->reader) != 0)
        return task_fail(task, cause);
    char advice[ADVICE_BYTES];
    report(task->input_name, "%s; try `%s`", cause, advise_pipe(task, converter, advice));
    return false;
}

/* ---- The input ---- */

bool task_show_progress(void *context, uint64_t pixels)
{
    struct task *task = context;
    const uint64_t bytes = llim_io_reader_bytes(task->reader);
    /* A file that is read again is counted once. */
    progress_add_bytes(bytes - MIN(task->counted, bytes));
    task->counted = MAX(task->counted, bytes);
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
llim_status task_open_reader(struct task *task)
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
    return llim_io_reader_open_fd(reader, task->input_fd, task->path);
}

/* Text may begin with "P1" or "BM" too, and is damaged only if its name says that it is an image.
 */
static bool only_resembles_an_image(const struct task *task)
{
    const char *format = llim_io_reader_format(task->reader);
    return task->pixels == 0 && image_suffix_length(task->path) == 0 &&
           (is_netpbm_format(format) || (format && strcmp(format, "bmp") == 0));
}

bool task_end_reading(struct task *task, llim_status status)
{
    const bool may_pass = task->entry->folder && !has_llim_suffix(task->path) &&
                          llim_io_reader_errno(task->reader) == 0 && status != LLIM_ERROR_MEMORY;
    if (may_pass && status == LLIM_ERROR_UNSUPPORTED)
        return task_pass_over(task, UNREADABLE_KIND);
    if (may_pass && (!llim_io_reader_format(task->reader) || only_resembles_an_image(task)))
        return task_pass_over(task, NOT_AN_IMAGE);
    return task_fail_reading(task);
}

bool task_convert(struct task *task)
{
    const llim_status status = llim_io_convert(task->reader, task->writer);
    lost_rows_flush(&task->lost);
    task_show_progress(task, task->pixels);
    if (status == LLIM_OK || task->output_refused)
        return status == LLIM_OK;
    const int error = llim_io_writer_errno(task->writer);
    return error != 0 ? task_fail_in_output(task, error) : task_end_reading(task, status);
}

/* ---- A file, from start to end ---- */

static bool check_input(struct task *task)
{
    const struct options *options = task->options;
    if (fstat(task->input_fd, &task->source) != 0)
        return task_fail(task, strerror(errno));
    if (S_ISREG(task->source.st_mode))
        return true;
    if (task->entry->folder)
        return task_pass_over(task, A_SPECIAL_FILE);
    if (S_ISDIR(task->source.st_mode) && options->command->id & WALKERS)
        return task_fail(task, "Is a directory; use -r for the files in it");
    if (options->remove)
        return task_fail(task, "--rm takes only regular files");
    if (options->command->id & DECODERS && isatty(task->input_fd))
        return task_fail(task, "compressed data is not read from a terminal; name a file");
    return true;
}

static bool run_command_on_input(struct task *task)
{
    if (!task->reader)
        task->reader = llim_io_reader_new();
    if (!task->writer)
        task->writer = llim_io_writer_new();
    if (!task->reader || !task->writer)
        return task_fail(task, llim_status_message(LLIM_ERROR_MEMORY));
    llim_io_writer_set_strip(task->writer, task->options->strip);
    const double start = seconds_now();
    if (!task->options->command->run(task) || !task_publish_output(task))
        return false;
    task->bytes_read = llim_io_reader_bytes(task->reader);
    task->bytes_written = llim_io_writer_bytes(task->writer);
    print_notes(task);
    if (task->options->verbose)
        print_summary(task, seconds_now() - start);
    return true;
}

/* Of two forms that were both there, the original has the true attributes. */
static bool remove_duplicate(struct task *task)
{
    struct stat output;
    task->bytes_read = (uint64_t)task->source.st_size;
    task->bytes_written = fstat(task->old_fd, &output) == 0 ? (uint64_t)output.st_size : 0;
    if (task->options->writes_llim && task->is_exact)
        task_copy_attributes(task, task->old_fd);
    return remove_input(task, task->old_fd);
}

static enum outcome run_on_input(struct task *task)
{
    const bool removes = task->options->remove;
    if (check_input(task) && run_command_on_input(task))
        return !removes || remove_input(task, task->file.fd) ? DONE : FAILED;
    if (task->outcome == ALREADY_DONE && removes)
        return remove_duplicate(task) ? DONE : FAILED;
    if (task->options->verbose)
        report_if_passed(task->input_name, task->outcome);
    return task->outcome;
}

static int open_input(const struct entry *entry)
{
    if (entry->folder)
        return place_open(entry->input);
    return is_standard_stream(entry->input.path) ? STDIN_FILENO
                                                 : open(entry->input.path, O_RDONLY | O_CLOEXEC);
}

void task_run(struct task *task, const struct entry *entry, unsigned threads)
{
    const bool standard = is_standard_stream(entry->input.path);
    task->entry = entry;
    task->path = entry->input.path;
    task->input_name = standard ? STANDARD_INPUT : task->path;
    task->threads = task->comparer.threads = threads;
    task->counted = task->pixels = 0;
    task->lost = (struct lost_rows){.file = task->input_name};
    task->output_refused = task->is_exact = false;
    task->old_fd = -1;
    task->name_note = NULL;
    task->outcome = FAILED;
    task->input_fd = open_input(entry);
    if (task->input_fd < 0) {
        task_fail(task, strerror(errno));
        return;
    }
    task->outcome = run_on_input(task);
    if (task->reader)
        llim_io_reader_close(task->reader);
    if (task->writer)
        llim_io_writer_close(task->writer);
    if (!standard)
        close(task->input_fd);
}

void task_finish(struct task *task)
{
    const bool is_done = task->outcome == DONE;
    if (!task_close_output(task, is_done) && is_done)
        task->outcome = FAILED;
    progress_end_file(task->entry->size - MIN(task->counted, task->entry->size));
}

void task_free(struct task *task)
{
    llim_io_reader_free(task->reader);
    llim_io_writer_free(task->writer);
    comparer_free(&task->comparer);
}
