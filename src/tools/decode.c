#include "decode.h"

#include "names.h"
#include "report.h"

#include <errno.h>
#include <strings.h>
#include <unistd.h>

/* The output's name is `stem`, and perhaps a suffix. */
struct plan {
    struct task *task;
    char *stem;
    bool needs_suffix;    /* which depends on the first image, so the output waits for its rows */
    bool stem_has_format; /* in its suffix, which the writer is to go by unless -F says otherwise */
};

/* Most people take .jpg for the lossy kind. Whoever writes .ljpg knows better. */
static void warn_of_lossless_jpeg(struct task *task, const char *format, const char *suffix)
{
    if (format && strcmp(format, "ljpeg") == 0 && suffix &&
        strncasecmp(suffix, ".jp", strlen(".jp")) == 0)
        task->name_note = "most viewers cannot open lossless JPEG; they can open .png";
}

/* Chooses the format for a name that the user gave, or reports that there is none. */
static bool plan_given_output(struct plan *plan)
{
    struct task *task = plan->task;
    const char *format = task->options->format;
    if (!format)
        format = llim_io_format_of(plan->stem);
    if (!format || is_llim_format(format)) {
        if (has_suffix(plan->stem))
            task->name_note = "the suffix names no format that llim writes, so this is Netpbm";
        return true;
    }
    if (!llim_io_can_write(format)) {
        char cause[MESSAGE_BYTES];
        snprintf(cause, sizeof cause,
                 "llim cannot write .%s files; use another suffix, such as .png or .pnm", format);
        return task_refuse_output(task, plan->stem, cause);
    }
    plan->stem_has_format = true;
    warn_of_lossless_jpeg(task, format, strrchr(base_name(plan->stem), '.'));
    return true;
}

/* Leaves the place in the input alone, for the decoding that follows. */
static bool peek(void *task, uint64_t offset, void *data, size_t size)
{
    return pread(((struct task *)task)->input_fd, data, size, (off_t)offset) == (ssize_t)size;
}

/* Looks ahead in the archive. What cannot be seen is left for the decoding to report. */
static bool can_hold_archive(struct task *task, const char *format)
{
    /* A format that holds this holds anything, and a long stack is spared the search. */
    static const llim_image hardest = {LLIM_MAX_WIDTH, LLIM_MAX_HEIGHT, LLIM_MAX_PLANES, UINT16_MAX,
                                       LLIM_OTHER};
    const struct options *options = task->options;
    if (!llim_io_can_write(format))
        return false;
    const bool wants_part = options->one_image || options->crop[2] > 0;
    if (wants_part || !S_ISREG(task->source.st_mode) || llim_io_can_hold(format, &hardest, 1))
        return true;
    llim_decoder *decoder = llim_decoder_new();
    bool holds = true;
    if (decoder && llim_decoder_start_seekable(decoder, peek, task,
                                               (uint64_t)task->source.st_size) == LLIM_OK) {
        llim_image image;
        for (uint64_t i = 0; holds && llim_decoder_find_image(decoder, i, &image) == LLIM_OK; i++)
            holds = llim_io_can_hold(format, &image, i);
    }
    llim_decoder_free(decoder);
    return holds;
}

/*
 * Chooses the name and format that an archive is restored to. The original's name may have said
 * anything, so this never fails: Netpbm holds every image.
 */
static void plan_derived_output(struct plan *plan)
{
    struct task *task = plan->task;
    size_t suffix_length = 0;
    if (has_llim_suffix(plan->stem)) {
        plan->stem[strlen(plan->stem) - strlen(LLIM_SUFFIX)] = '\0';
        suffix_length = image_suffix_length(plan->stem);
    }
    plan->needs_suffix = true;
    const char *format = llim_io_format_of(plan->stem);
    if (task->options->format) {
        plan->stem[strlen(plan->stem) - suffix_length] = '\0';
        warn_of_lossless_jpeg(task, task->options->format, ".jpg");
    } else if (suffix_length > 0 && can_hold_archive(task, format)) {
        plan->needs_suffix = false;
        /* The original comes back under its own name, whichever form of Netpbm it was. */
        plan->stem_has_format = strcmp(format, "pam") != 0;
    } else if (suffix_length > 0) {
        task->name_note = "llim cannot write these images in the format that the archive's name "
                          "gives, so this is Netpbm";
    }
}

static int open_output(void *context, const char *suffix)
{
    const struct plan *plan = context;
    struct task *task = plan->task;
    /* A test does all the work of restoring, so that it passes only what can be restored. */
    const bool opened = task->options->test ? task_open_output(task, "", 0, "/dev/null")
                                            : task_open_output(task, plan->stem, strlen(plan->stem),
                                                               plan->needs_suffix ? suffix : "");
    return opened ? task->output_fd : -1;
}

static bool write_images(struct plan *plan, bool is_given)
{
    struct task *task = plan->task;
    const struct options *options = task->options;
    if (!is_given)
        plan_derived_output(plan);
    else if (!plan_given_output(plan))
        return false;
    if (llim_io_writer_set_format(task->writer, options->format) != LLIM_OK ||
        llim_io_writer_set_fax_form(task->writer, options->fax_form) != LLIM_OK ||
        llim_io_writer_set_jpeg_form(task->writer, options->predictor, options->restart_rows) !=
            LLIM_OK)
        return task_fail(task, llim_io_writer_message(task->writer));
    llim_io_writer_open_later(task->writer, open_output, plan,
                              plan->stem_has_format ? plan->stem : NULL);
    return task_convert(task);
}

bool decode_file(struct task *task)
{
    const char *given = task_given_output(task);
    struct plan plan = {.task = task, .stem = strdup(given ? given : task->path)};
    const bool done = plan.stem ? write_images(&plan, given) : task_fail(task, strerror(ENOMEM));
    free(plan.stem);
    return done;
}
