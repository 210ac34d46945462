#include "task_output.h"

#include "attributes.h"
#include "names.h"
#include "report.h"
#include "second_name.h"
#include "spool.h"

#include <errno.h>
#include <unistd.h>

static bool fail_to_write(const char *file, int error)
{
    outfile_exit_if_unread(error);
    report(file, "%s", strerror(error));
    return false;
}

static const char *output_name(const struct task *task)
{
    return is_standard_stream(task->output.path) ? STANDARD_OUTPUT : task->output.path;
}

bool task_fail_in_output(const struct task *task, int error)
{
    return fail_to_write(task->spooling ? "temporary file" : output_name(task), error);
}

/* img-convert always takes an input and an output, so its second name surprises nobody. */
static bool took_second_name(const struct options *options)
{
    return options->output_is_operand && options->command->id != IMG_CONVERT;
}

bool task_refuse_output(const struct task *task, const char *name, const char *cause)
{
    const bool is_second_name = took_second_name(task->options);
    if (is_second_name && cause == outfile_exists && !is_named_after_input(task->options))
        cause = "already exists; if it is meant as an input, name it by itself";
    report(name, "%s%s", is_second_name ? "the second name was taken as the output: " : "", cause);
    return false;
}

const char *task_given_output(const struct task *task)
{
    if (task->options->output)
        return task->options->output;
    return is_standard_stream(task->path) ? "-" : NULL;
}

/* ---- An output that is there already ---- */

/* Opens it, if a run that was stopped may have left it. */
static void find_old_output(struct task *task)
{
    const struct options *options = task->options;
    struct stat status;
    if (resumes(options) && !options->force && !is_standard_stream(task->output.path) &&
        S_ISREG(task->source.st_mode) &&
        fstatat(task->output.folder, place_name(task->output), &status, AT_SYMLINK_NOFOLLOW) == 0 &&
        S_ISREG(status.st_mode) && !is_same_file(&status, &task->source))
        task->old_fd = place_open(task->output);
}

static bool old_output_serves(struct task *task)
{
    struct comparer *comparer = &task->comparer;
    if (!task->options->writes_llim)
        return task->is_exact && archive_restores(comparer, task->input_fd, task->old_fd);
    task->is_exact = archive_restores(comparer, task->old_fd, task->input_fd);
    return task->is_exact ||
           archive_holds_only_images(comparer, task->old_fd, llim_io_reader_format(task->reader));
}

/* The old output is replaced only if the new one holds all its bytes, as after a power cut. */
static bool may_replace_old_output(struct task *task)
{
    const enum likeness likeness = compare_files(task->old_fd, task->file.fd);
    if (likeness == DIFFERENT)
        return task_refuse_output(task, task->output.path,
                                  "already exists, but is damaged or holds something else; use -f "
                                  "to replace it");
    return likeness == CUT_SHORT || task_pass_over(task, ALREADY_DONE);
}

/* ---- Opening ---- */

static bool takes_attributes(const struct task *task)
{
    return task->options->command->id & ARCHIVERS && S_ISREG(task->source.st_mode) &&
           !is_standard_stream(task->path);
}

/* A private image stays private. One that will get its owner and mode later is so until then. */
static mode_t first_mode(const struct task *task)
{
    const mode_t allowed = takes_attributes(task) ? S_IRUSR : DEFFILEMODE;
    return S_ISREG(task->source.st_mode) ? (task->source.st_mode & allowed) | S_IWUSR : DEFFILEMODE;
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
    if (is_standard_stream(path))
        return NULL;
    return outfile_open(file, path, task->options->force || task->old_fd >= 0, first_mode(task));
}

/* Sets task->output_fd, or returns the cause of its failure. */
static const char *open_output(struct task *task)
{
    const struct options *options = task->options;
    if (options->force && took_second_name(options) && !may_replace_second_name(options))
        return "not replaced";
    const char *cause =
        task->output.folder == AT_FDCWD
            ? task_open_file(task, &task->file, task->output.path)
            : outfile_open_in(&task->file, task->output, options->force || task->old_fd >= 0,
                              first_mode(task));
    if (cause)
        return cause;
    if (options->remove && !task->file.temporary)
        return "--rm needs a regular file as the output";
    const bool standard = is_standard_stream(task->output.path);
    task->output_fd = standard ? STDOUT_FILENO : task->file.fd;
    if (options->writes_llim && !task->file.temporary && isatty(task->output_fd))
        return "compressed data is not written to a terminal; redirect it";
    /* One file that fails halfway must not spoil the stream for the others. */
    if (standard && takes_several_files(options)) {
        task->output_fd = spool_open();
        task->spooling = task->output_fd >= 0;
        if (!task->spooling)
            return "cannot create a temporary file";
    }
    return NULL;
}

bool task_open_output(struct task *task, const char *stem, size_t length, const char *suffix)
{
    const bool is_derived = !task_given_output(task) && !task->options->test;
    task->output = is_derived ? task->entry->namesake : place_of(NULL);
    task->output.path = join_name(stem, length, suffix);
    task->output_refused = true;
    if (!task->output.path)
        return task_fail(task, strerror(ENOMEM));
    find_old_output(task);
    if (task->old_fd >= 0 && old_output_serves(task))
        return task_pass_over(task, ALREADY_DONE);
    const char *cause = open_output(task);
    task->output_refused = cause != NULL;
    return !cause || task_refuse_output(task, output_name(task), cause);
}

bool task_write(const struct task *task, const void *data, size_t size)
{
    const int error = write_all(task->output_fd, data, size);
    return error == 0 || task_fail_in_output(task, error);
}

/* ---- Publishing ---- */

void task_copy_attributes(const struct task *task, int fd)
{
    const int error = copy_attributes(task->input_fd, &task->source, fd);
    if (error != 0 && !task->options->quiet)
        report(task->output.path, "note: it lacks the input's mode, times or attributes: %s",
               strerror(error));
}

bool task_publish_output(struct task *task)
{
    if (!task->file.open)
        return true;
    if (task->old_fd >= 0 && !may_replace_old_output(task))
        return false;
    if (task->file.temporary && takes_attributes(task))
        task_copy_attributes(task, task->file.fd);
    const char *cause = outfile_commit(&task->file, task->options->remove);
    return !cause || task_refuse_output(task, task->output.path, cause);
}

static bool drain_spool(const struct task *task)
{
    int read_error, write_error;
    spool_drain(task->output_fd, &read_error, &write_error);
    if (read_error != 0)
        return fail_to_write("temporary file", read_error);
    return write_error == 0 || fail_to_write(STANDARD_OUTPUT, write_error);
}

bool task_close_output(struct task *task, bool succeeded)
{
    if (task->spooling) {
        succeeded = succeeded && drain_spool(task);
        close(task->output_fd);
    }
    if (task->old_fd >= 0)
        close(task->old_fd);
    outfile_close(&task->file);
    free((char *)task->output.path);
    task->spooling = false;
    task->output.path = NULL;
    return succeeded;
}
