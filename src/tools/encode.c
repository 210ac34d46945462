#include "encode.h"

#include "names.h"
#include "removal.h"
#include "report.h"
#include "task_output.h"

#include <unistd.h>

static llim_status set_up_encoder(const struct task *task)
{
    const struct options *options = task->options;
    llim_encoder *encoder = llim_io_writer_encoder(task->writer);
    TRY(options->method ? llim_encoder_set_method(encoder, options->method)
                        : llim_encoder_set_level(encoder, options->level));
    TRY(llim_encoder_set_threads(encoder, task->threads));
    TRY(llim_encoder_set_verify(encoder, !options->no_verify));
    TRY(llim_io_writer_set_exact(task->writer, !options->no_exact));
    TRY(llim_io_writer_set_live(task->writer, options->command->id == PNMTOLLIM));
    return llim_io_writer_set_format(task->writer, LLIM_FORMAT);
}

static bool open_output(struct task *task)
{
    const char *given = task_given_output(task), *format = llim_io_format_of(given);
    const char *stem = given ? given : task->entry->namesake.path;
    if (format && !is_llim_format(format))
        task->name_note = "this is a .llim file, whatever its suffix says";
    return task_open_output(task, stem, strlen(stem), given ? "" : LLIM_SUFFIX);
}

/* The archive of Netpbm names no source, so img-decode takes the format from its name. */
static bool is_misnamed(const struct task *task)
{
    return is_netpbm_format(llim_io_reader_format(task->reader)) &&
           names_another_format(task->path) && !task_given_output(task);
}

static bool leaves_room_for_suffix(const struct task *task)
{
    enum { SHORTEST_LIMIT = 100 }; /* of any file system in use, so most names need no asking */
    const struct place namesake = task->entry->namesake;
    const long length = (long)(strlen(place_name(namesake)) + strlen(LLIM_SUFFIX));
    const long limit = length > SHORTEST_LIMIT ? fpathconf(namesake.folder, _PC_NAME_MAX) : -1;
    return limit < 0 || length <= limit;
}

static bool pass_unfit_name(struct task *task, const char *cause)
{
    if (!task->options->quiet)
        report(task->input_name, "note: passed over: %s", cause);
    return task_pass_over(task, UNFIT_NAME);
}

/* Whether a file that a walk has found is one to encode. `status` is from opening it. */
static bool is_worth_trying(struct task *task, llim_status status)
{
    if (status != LLIM_OK)
        return task_end_reading(task, status);
    if (is_llim_format(llim_io_reader_format(task->reader)))
        return task_pass_over(task, AN_ARCHIVE);
    if (is_misnamed(task))
        return pass_unfit_name(task, "it is Netpbm, but its suffix names another format");
    if (!task_given_output(task) && !leaves_room_for_suffix(task))
        return pass_unfit_name(task, "its name leaves no room for " LLIM_SUFFIX);
    return true;
}

/* The encoder has checked each part. This reads the file back, as img-decode will. */
static bool verify_archive(struct task *task)
{
    task->is_exact = archive_restores(&task->comparer, task->file.fd, task->input_fd);
    if (!input_is_unchanged(task))
        return task_fail(task, "not removed: it has changed since it was opened");
    return task->is_exact || task_fail(task, "not removed: its archive did not give it back");
}

bool encode_file(struct task *task)
{
    const struct options *options = task->options;
    llim_status status = set_up_encoder(task);
    if (status != LLIM_OK)
        return task_fail(task, llim_status_message(status));
    /* Opening a pipe uses up some of it, so that waits until the output is known to be free. */
    const bool looks_first = resumes(options) && S_ISREG(task->source.st_mode);
    status = looks_first ? task_open_reader(task) : LLIM_OK;
    if (task->entry->folder && !is_worth_trying(task, status))
        return false;
    if (options->remove && is_misnamed(task))
        return task_fail(task, "it is Netpbm, but its suffix names another format; rename it, or "
                               "it would not come back as it is");
    if (!open_output(task))
        return false;
    llim_io_writer_open_fd(task->writer, task->output_fd, NULL);
    if (!looks_first)
        task_open_reader(task);
    if (!task_convert(task))
        return false;
    if (is_misnamed(task))
        task->name_note =
            "it holds Netpbm, whatever its name says; only -F original gives that back";
    if (task->entry->folder && !options->output &&
        llim_io_writer_bytes(task->writer) > (uint64_t)task->source.st_size)
        return task_pass_over(task, WOULD_GROW);
    return !options->remove || verify_archive(task);
}
