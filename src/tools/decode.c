#include "tools/decode.h"

#include "formats/ljpeg/ljpeg.h"
#include "formats/netpbm/netpbm.h"
#include "formats/table.h"
#include "tools/names.h"
#include "tools/pump.h"

#include <strings.h>
#include <unistd.h>

/* The output's name is the first `stem_length` bytes of `stem`, and perhaps a suffix. */
struct plan {
    struct task *task;
    const char *stem;
    size_t stem_length;
    bool needs_suffix; /* which depends on the first image, so the output waits for its rows */
};

static const struct writer_type *refuse_suffix(const struct task *task, const char *path,
                                               const char *suffix)
{
    char cause[ERROR_MESSAGE_BYTES];
    snprintf(cause, sizeof cause,
             "llim cannot write %s files; use another suffix, such as .png or .pnm", suffix);
    task_refuse_output(task, path, cause);
    return NULL;
}

/* Most people take .jpg for the lossy kind. Whoever writes .ljpg knows better. */
static void warn_of_lossless_jpeg(struct task *task, const struct writer_type *format,
                                  const char *suffix)
{
    if (format == &llim_ljpeg_writer && strncasecmp(suffix, ".jp", strlen(".jp")) == 0)
        task->name_note = "most viewers cannot open lossless JPEG; they can open .png";
}

/* Chooses the format for a name that the user gave, or reports that there is none. */
static const struct writer_type *plan_given_output(struct plan *plan, const char *path)
{
    struct task *task = plan->task;
    plan->stem = path;
    plan->stem_length = strlen(path);
    const struct suffix *suffix = llim_find_suffix(path, plan->stem_length);
    const struct writer_type *format = task->options->format;
    if (!format && suffix)
        format = suffix->writer;
    if (format) {
        warn_of_lossless_jpeg(task, format, suffix ? suffix->text : "");
        return format;
    }
    const char *unwritable = llim_find_unwritable_suffix(path);
    if (unwritable)
        return refuse_suffix(task, path, unwritable);
    if (has_suffix(path))
        task->name_note = "the suffix names no format that llim writes, so this is Netpbm";
    return &llim_original_writer;
}

/* Leaves the place in the input alone, for the decoding that follows. */
static bool peek(void *input, uint64_t offset, void *data, size_t size)
{
    return pread(((struct input *)input)->fd, data, size, (off_t)offset) == (ssize_t)size;
}

/* Looks ahead in the archive. What cannot be seen is left for the decoding to report. */
static bool can_hold_archive(struct task *task, const struct writer_type *format)
{
    const struct options *options = task->options;
    const bool wants_part = options->one_image || options->crop[2] > 0;
    if (wants_part || !S_ISREG(task->source.st_mode) || !(format->one_image || format->check_image))
        return true;
    llim_decoder *decoder = llim_decoder_new();
    struct writer writer = {0};
    bool holds = true;
    if (decoder && llim_decoder_set_threads(decoder, 1) == LLIM_OK &&
        llim_writer_open(&writer, format, NULL, &(struct format_settings){0}) == LLIM_OK &&
        llim_decoder_start_seekable(decoder, peek, &task->input, (uint64_t)task->source.st_size) ==
            LLIM_OK) {
        llim_image image;
        while (holds && llim_decoder_find_image(decoder, writer.images, &image) == LLIM_OK)
            holds = llim_writer_next_image(&writer, &image) == LLIM_OK;
    }
    llim_writer_close(&writer);
    llim_decoder_free(decoder);
    return holds;
}

/*
 * Chooses the name and format that an archive is restored to. The original's name may have said
 * anything, so this never fails: Netpbm holds every image.
 */
static const struct writer_type *plan_derived_output(struct plan *plan)
{
    struct task *task = plan->task;
    const struct writer_type *format = task->options->format;
    const struct suffix *suffix = NULL;
    plan->stem = task->path;
    plan->stem_length = strlen(task->path);
    if (has_llim_suffix(task->path)) {
        plan->stem_length -= strlen(LLIM_SUFFIX);
        suffix = llim_find_suffix(task->path, plan->stem_length);
    }
    plan->needs_suffix = true;
    if (format) {
        plan->stem_length -= suffix ? strlen(suffix->text) : 0;
        warn_of_lossless_jpeg(task, format, format->suffix ? format->suffix : "");
        return format;
    }
    if (suffix && suffix->writer && can_hold_archive(task, suffix->writer)) {
        plan->needs_suffix = false;
        /* The original comes back under its own name, whichever form of Netpbm it was. */
        return suffix->writer == &llim_original_pam_writer ? &llim_original_writer : suffix->writer;
    }
    if (suffix)
        task->name_note = "llim cannot write these images in the format that the archive's name "
                          "gives, so this is Netpbm";
    return &llim_original_writer;
}

static bool open_output(struct pump *pump)
{
    const struct plan *plan = pump->context;
    /* A test does all the work of restoring, so that it passes only what can be restored. */
    if (pump->task->options->test)
        return task_open_output(pump->task, "", 0, "/dev/null");
    return task_open_output(pump->task, plan->stem, plan->stem_length,
                            plan->needs_suffix ? llim_writer_suffix(&pump->writer) : "");
}

static bool write_images(struct task *task, bool (*run)(struct pump *pump))
{
    const char *given = task_given_output(task);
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
