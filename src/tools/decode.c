#include "tools/decode.h"

#include "formats/netpbm/netpbm.h"
#include "formats/table.h"
#include "tools/names.h"
#include "tools/pump.h"
#include "tools/report.h"

/* The output's name is the first `stem_length` bytes of `stem`, and perhaps a suffix. */
struct plan {
    const struct task *task;
    const char *stem;
    size_t stem_length;
    bool needs_suffix; /* which depends on the first image, so the output waits for its rows */
};

static const struct writer_type *refuse_suffix(const struct task *task, const struct suffix *suffix)
{
    report(task->input_name, "llim cannot write %s files; try `%s FILE %s | %s`", suffix->text,
           task->options->command->name, task->options->command->id == IMG_CONVERT ? "-" : "-c",
           suffix->converter);
    return NULL;
}

/* These two choose the output's name and return its format, or report that there is none. */
static const struct writer_type *plan_given_output(struct plan *plan, const char *path)
{
    const struct task *task = plan->task;
    plan->stem = path;
    plan->stem_length = strlen(path);
    const struct suffix *suffix = llim_find_suffix(path, plan->stem_length);
    if (task->options->format || !suffix)
        return task->options->format ? task->options->format : &llim_original_writer;
    return suffix->writer ? suffix->writer : refuse_suffix(task, suffix);
}

static const struct writer_type *plan_derived_output(struct plan *plan)
{
    const struct task *task = plan->task;
    const struct writer_type *format = task->options->format;
    const struct suffix *suffix = NULL;
    plan->stem = task->path;
    plan->stem_length = strlen(task->path);
    if (has_llim_suffix(task->path)) {
        plan->stem_length -= strlen(LLIM_SUFFIX);
        suffix = llim_find_suffix(task->path, plan->stem_length);
    }
    plan->needs_suffix = format || !suffix;
    if (format && suffix)
        plan->stem_length -= strlen(suffix->text);
    if (format)
        return format;
    /* The original comes back under its own name, whichever form of Netpbm it was. */
    if (!suffix || suffix->writer == &llim_original_pam_writer)
        return &llim_original_writer;
    return suffix->writer ? suffix->writer : refuse_suffix(task, suffix);
}

static bool open_output(struct pump *pump)
{
    const struct plan *plan = pump->context;
    return task_open_output(pump->task, plan->stem, plan->stem_length,
                            plan->needs_suffix ? llim_writer_suffix(&pump->writer) : "");
}

static bool write_images(struct task *task, bool (*run)(struct pump *pump))
{
    /* A test rebuilds the original file too, so that its metadata is checked. */
    const char *given = task->options->test ? "/dev/null" : task_given_output(task);
    struct plan plan = {.task = task};
    const struct writer_type *format =
        given ? plan_given_output(&plan, given) : plan_derived_output(&plan);
    if (!format)
        return false;
    struct pump pump = {.task = task, .open_output = open_output, .context = &plan};
    bool succeeded =
        llim_writer_open(&pump.writer, format, &task->output, &task->options->settings) == LLIM_OK
            ? run(&pump)
            : task_fail(task, pump.writer.error.message);
    llim_writer_close(&pump.writer);
    return succeeded;
}

bool decode_file(struct task *task)
{
    return write_images(task, pump_llim);
}

bool convert_file(struct task *task)
{
    return write_images(task, pump_any);
}
