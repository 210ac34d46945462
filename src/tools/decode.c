#include "decode.h"

#include "names.h"
#include "report.h"
#include "task_output.h"

#include <errno.h>
#include <strings.h>
#include <unistd.h>

/* The output's name is `stem`, and perhaps a suffix. */
struct plan {
    struct task *task;
    char *stem;
    const char *format;   /* NULL for Netpbm as it was, unless the stem has one */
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
    const char *suffix = strrchr(base_name(plan->stem), '.');
    if (!llim_io_can_write(format)) {
        char cause[MESSAGE_BYTES];
        snprintf(cause, sizeof cause,
                 "llim cannot write %s files; use another suffix, such as .png or .pnm", suffix);
        return task_refuse_output(task, plan->stem, cause);
    }
    plan->stem_has_format = true;
    warn_of_lossless_jpeg(task, format, suffix);
    return true;
}

/* Leaves the place in the input alone, for the decoding that follows. */
static bool peek(void *task, uint64_t offset, void *data, size_t size)
{
    return pread(((struct task *)task)->input_fd, data, size, (off_t)offset) == (ssize_t)size;
}

/* Whether the first image is one that release 1.0.0 could have made, or cannot be seen. */
static bool begins_unsigned(struct task *task)
{
    enum { HEADER_BYTES = 64 };
    uint8_t head[HEADER_BYTES];
    llim_image image;
    const ssize_t size = pread(task->input_fd, head, sizeof head, 0);
    return size < 0 || llim_read_header(head, (size_t)size, &image) == LLIM_OK;
}

/* Looks ahead in the archive. What cannot be seen is left for the decoding to report. */
static bool can_hold_images(struct task *task, const char *format)
{
    const struct options *options = task->options;
    const uint64_t first = options->one_image ? options->image : 0,
                   count = options->one_image ? 1 : UINT64_MAX;
    llim_decoder *decoder = llim_decoder_new();
    bool holds = true;
    if (decoder && llim_decoder_set_any_sample_type(decoder, true) == LLIM_OK &&
        llim_decoder_start_seekable(decoder, peek, task, (uint64_t)task->source.st_size) ==
            LLIM_OK) {
        llim_image image;
        for (uint64_t i = 0;
             holds && i < count && llim_decoder_find_image(decoder, first + i, &image) == LLIM_OK;
             i++)
            holds = llim_io_can_hold(format, &image, llim_decoder_sample_type(decoder), i);
    }
    llim_decoder_free(decoder);
    return holds;
}

static bool can_hold_archive(struct task *task, const char *format)
{
    /* A format that holds this holds anything, and a long stack is spared the search. */
    static const llim_image hardest = {LLIM_MAX_WIDTH, LLIM_MAX_HEIGHT, LLIM_MAX_PLANES, UINT16_MAX,
                                       LLIM_OTHER};
    const struct options *options = task->options;
    if (!llim_io_can_write(format))
        return false;
    if (!S_ISREG(task->source.st_mode) || llim_io_can_hold(format, &hardest, LLIM_FLOAT64, 1))
        return true;
    /* A part is written in the name's format, or refused; only Netpbm gives way, to TIFF. */
    if (!llim_io_can_hold(format, &hardest, LLIM_UNSIGNED, 1))
        return options->one_image || options->crop[2] > 0 || can_hold_images(task, format);
    /* That is most likely a stream from Netpbm. */
    if (!llim_io_reader_source_format(task->reader) && begins_unsigned(task))
        return true;
    return can_hold_images(task, format);
}

/*
 * Chooses the name and format that an archive is restored to. The original's name may have said
 * anything, so this never fails: Netpbm holds most images, and TIFF the rest.
 */
static void plan_derived_output(struct plan *plan)
{
    struct task *task = plan->task;
    const size_t suffix_length = has_llim_suffix(task->path) ? image_suffix_length(plan->stem) : 0;
    plan->needs_suffix = true;
    const char *format = llim_io_format_of(plan->stem);
    if (task->options->format) {
        plan->stem[strlen(plan->stem) - suffix_length] = '\0';
        warn_of_lossless_jpeg(task, task->options->format, ".jpg");
    } else if (suffix_length > 0 && can_hold_archive(task, format)) {
        plan->needs_suffix = false;
        /* The original comes back under its own name, whichever form of Netpbm it was. */
        plan->stem_has_format = strcmp(format, "pam") != 0;
    } else if (!can_hold_archive(task, "pam")) {
        plan->format = "tiff";
    } else if (suffix_length > 0) {
        task->name_note = "llim cannot write these images in the format that the archive's name "
                          "gives, so this is Netpbm";
    }
}

/* Whether the archive begins with an image that release 1.0.0 would have made of that format. */
static bool was_always_read(struct task *task, const char *source)
{
    static const char *const formats[] = {"png", "tiff", "g3", "g4", "ljpeg"};
    bool is_listed = false;
    for (size_t i = 0; i < COUNT_OF(formats); i++)
        is_listed = is_listed || strcmp(source, formats[i]) == 0;
    return is_listed && begins_unsigned(task);
}

/* A name with no image suffix gets the original, but for what scripts know to be Netpbm. */
static bool wants_original(const struct plan *plan, bool is_given)
{
    struct task *task = plan->task;
    const struct options *options = task->options;
    const char *source = llim_io_reader_source_format(task->reader);
    if (options->format || asks_for_less(options))
        return is_original_format(options->format);
    if (!source)
        return resumes(options) && (is_given || has_llim_suffix(task->path)) &&
               !names_another_format(plan->stem);
    if (llim_io_reader_source_bytes(task->reader) == 0)
        return false;
    if (options->test)
        return true;
    if (is_standard_stream(plan->stem))
        return false;
    const char *named = llim_io_format_of(plan->stem);
    if (is_given && named)
        return strcmp(named, source) == 0;
    return resumes(options) ||
           (has_llim_suffix(task->path) && image_suffix_length(plan->stem) > 0) ||
           !was_always_read(task, source);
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
    if (!is_given && has_llim_suffix(plan->stem))
        plan->stem[strlen(plan->stem) - strlen(LLIM_SUFFIX)] = '\0';
    task_open_reader(task);
    const bool original = wants_original(plan, is_given);
    if (original && !is_given && !options->test && !has_llim_suffix(task->path))
        return task_fail(task, "the name does not end in .llim, so give the original's with -o");
    task->is_exact = original;
    plan->format = original ? LLIM_IO_ORIGINAL : options->format;
    /* With no name to go by, a test uses the format that holds any image. */
    if (!plan->format && options->test && is_given && llim_io_reader_source_format(task->reader) &&
        llim_io_can_write("tiff"))
        plan->format = "tiff";
    if (options->salvage && !options->format && !is_given &&
        llim_io_reader_source_bytes(task->reader) > 0)
        task->name_note = "--salvage gives the images, and not the original's bytes";
    if (!original && !is_given)
        plan_derived_output(plan);
    else if (!original && !plan_given_output(plan))
        return false;
    if (llim_io_writer_set_format(task->writer, plan->format) != LLIM_OK ||
        llim_io_writer_set_fax_form(task->writer, options->fax_form) != LLIM_OK ||
        llim_io_writer_set_jpeg_form(task->writer, MAX(options->predictor, 1),
                                     options->restart_rows) != LLIM_OK)
        return task_fail(task, llim_io_writer_message(task->writer));
    llim_io_writer_open_later(task->writer, open_output, plan,
                              plan->stem_has_format ? plan->stem : NULL);
    if (!task_convert(task))
        return false;
    task->is_exact = original && !llim_io_writer_losses(task->writer);
    return true;
}

bool decode_file(struct task *task)
{
    const char *given = task_given_output(task);
    struct plan plan = {.task = task, .stem = strdup(given ? given : task->entry->namesake.path)};
    const bool done = plan.stem ? write_images(&plan, given) : task_fail(task, strerror(ENOMEM));
    free(plan.stem);
    return done;
}
