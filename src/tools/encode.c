#include "encode.h"

#include "names.h"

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
    const char *stem = given ? given : task->path;
    if (format && !is_llim_format(format))
        task->name_note = "this is a .llim file, whatever its suffix says";
    return task_open_output(task, stem, strlen(stem), given ? "" : LLIM_SUFFIX);
}

bool encode_file(struct task *task)
{
    const llim_status status = set_up_encoder(task);
    if (status != LLIM_OK)
        return task_fail(task, llim_status_message(status));
    if (!open_output(task))
        return false;
    llim_io_writer_open_fd(task->writer, task->output_fd, NULL);
    task_open_reader(task);
    return task_convert(task);
}
