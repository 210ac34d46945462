#include "info/survey.h"

#include "info/estimate.h"
#include "info/metadata.h"
#include "names.h"
#include "report.h"
#include "spool.h"

#include <errno.h>
#include <unistd.h>

enum { NUMBER_BYTES = 32 };

/* Of one file, or of several together. */
struct sizes {
    uint64_t files, original, archived;
};

static struct {
    struct sizes archives, others;
    uint64_t sampled_files;
    struct estimator estimator;
    bool has_heading;
} survey;

static void add_file(struct sizes *total, struct sizes file)
{
    total->files++;
    total->original += file.original;
    total->archived += file.archived;
}

/* ---- The table ---- */

#define ROW "%14s %14s %7s  %-7s "

static void say_columns(struct printer *printer, struct sizes sizes, bool is_estimate,
                        const char *format)
{
    const char *mark = is_estimate ? "~" : "";
    char original[NUMBER_BYTES], archived[NUMBER_BYTES], saved[NUMBER_BYTES] = "-";
    snprintf(original, sizeof original, "%" PRIu64, sizes.original);
    snprintf(archived, sizeof archived, "%s%" PRIu64, mark, sizes.archived);
    if (sizes.original > 0)
        snprintf(saved, sizeof saved, "%s%.1f%%", mark,
                 100 - 100 * (double)sizes.archived / (double)sizes.original);
    if (!survey.has_heading)
        print_part(printer, ROW "name\n", "original", "archived", "saving", "format");
    survey.has_heading = true;
    print_part(printer, ROW, original, archived, saved, format);
}

/* Prints and frees the text. */
static bool print(struct printer *printer)
{
    erase_status();
    const int error = printer->text.failed
                          ? ENOMEM
                          : write_all(STDOUT_FILENO, printer->text.data, printer->text.size);
    array_free(&printer->text);
    outfile_exit_if_unread(error);
    if (error != 0)
        report(STANDARD_OUTPUT, "%s", strerror(error));
    return error == 0;
}

/* ---- Archives ---- */

struct contents {
    uint64_t images, raw_bytes;
    uint64_t netpbm_bytes; /* with the usual headers */
    bool has_own_layout;   /* as Netpbm, so that those are not its bytes */
};

static bool note_key(void *context, const char *key, const void *data, size_t size)
{
    (void)data, (void)size;
    struct contents *contents = context;
    contents->has_own_layout |= is_layout_key(key);
    return true;
}

static void add_image(struct contents *contents, const llim_image *image, llim_sample_type type)
{
    struct amount amount = {0};
    add_amount(&amount, image, type);
    int header = snprintf(NULL, 0, "P5\n%" PRIu32 " %" PRIu32 "\n", image->width, image->height);
    if (image->kind != LLIM_BILEVEL)
        header += snprintf(NULL, 0, "%" PRIu32 "\n", image->maxval);
    contents->images++;
    contents->raw_bytes += amount.raw_bytes;
    contents->netpbm_bytes += (uint64_t)header + amount.raw_bytes;
    contents->has_own_layout |=
        image->kind != LLIM_BILEVEL && image->kind != LLIM_GRAY && image->kind != LLIM_RGB;
}

static bool scan_archive(struct task *task, struct contents *contents)
{
    llim_decoder *decoder = llim_io_reader_decoder(task->reader);
    llim_image image;
    llim_status status;
    while ((status = llim_io_reader_next_image(task->reader, &image)) == LLIM_OK) {
        if (llim_decoder_scan_image(decoder, note_key, contents) != LLIM_OK) {
            const int error = llim_io_reader_errno(task->reader);
            return task_fail(task, error != 0 ? strerror(error) : llim_decoder_message(decoder));
        }
        add_image(contents, &image, llim_decoder_sample_type(decoder));
    }
    contents->has_own_layout |= llim_io_reader_losses(task->reader) != NULL;
    return status == LLIM_END || status == LLIM_ERROR_UNSUPPORTED || task_fail_reading(task);
}

/* Netpbm's size is not stored. If it cannot be worked out, the file is restored and measured. */
static uint64_t find_original_size(struct task *task, const struct contents *contents)
{
    uint64_t size = llim_io_reader_source_bytes(task->reader);
    if (llim_io_reader_source_format(task->reader))
        return size > 0 ? size : contents->raw_bytes;
    if (contents->has_own_layout && measure_original(&task->comparer, task->input_fd, &size))
        return size;
    return contents->netpbm_bytes;
}

static bool say_archive(struct task *task, struct printer *printer)
{
    struct contents contents = {0};
    if (!scan_archive(task, &contents))
        return false;
    const char *source = llim_io_reader_source_format(task->reader);
    const bool is_exact = !source || llim_io_reader_source_bytes(task->reader) > 0;
    const char *format = source ? source : "pnm";
    const struct sizes sizes = {.original = find_original_size(task, &contents),
                                .archived = llim_io_reader_bytes(task->reader)};
    add_file(&survey.archives, sizes);
    if (printer->json)
        print_part(printer,
                   "\"format\":\"llim\",\"bytes\":%" PRIu64 ",\"image_count\":%" PRIu64
                   ",\"original_format\":\"%s\",\"original_bytes\":%" PRIu64 ",\"exact\":%s",
                   sizes.archived, contents.images, format, sizes.original,
                   is_exact ? "true" : "false");
    else
        say_columns(printer, sizes, false, is_exact ? format : "pixels");
    return true;
}

/* ---- Other images ---- */

static bool has_archive(const struct place input)
{
    const char *name = place_name(input);
    char *archive = join_name(name, strlen(name), LLIM_SUFFIX);
    struct stat status;
    const bool found = archive && fstatat(input.folder, archive, &status, 0) == 0;
    free(archive);
    return found;
}

static bool say_estimate(struct task *task, struct printer *printer)
{
    char format[FORMAT_NAME_BYTES];
    snprintf(format, sizeof format, "%s", llim_io_reader_format(task->reader));
    if (task->entry->folder && has_archive(task->entry->input))
        return task_pass_over(task, ALREADY_DONE);
    struct estimate estimate;
    if (!estimate_archive(&survey.estimator, task, &estimate))
        return false;
    const struct sizes sizes = {.original = (uint64_t)task->source.st_size,
                                .archived = estimate.bytes};
    add_file(&survey.others, sizes);
    survey.sampled_files += estimate.is_sampled;
    if (printer->json)
        print_part(printer,
                   "\"format\":\"%s\",\"bytes\":%" PRIu64 ",\"estimated_bytes\":%" PRIu64
                   ",\"sampled\":%s",
                   format, sizes.original, sizes.archived, estimate.is_sampled ? "true" : "false");
    else
        say_columns(printer, sizes, true, format);
    return true;
}

/* ---- Rows and totals ---- */

bool survey_file(struct task *task)
{
    if (!S_ISREG(task->source.st_mode))
        return task_fail(task, "-r takes only folders and regular files");
    const llim_status status = task_open_reader(task);
    if (status != LLIM_OK)
        return task_end_reading(task, status);
    struct printer printer = {.json = task->options->json};
    say_fixed(&printer, "", "{");
    if (!(is_llim_format(llim_io_reader_format(task->reader)) ? say_archive
                                                              : say_estimate)(task, &printer)) {
        array_free(&printer.text);
        return false;
    }
    say_fixed(&printer, "", "\"file\":");
    say_string(&printer, task->path);
    say_fixed(&printer, "\n", "}\n");
    return print(&printer);
}

static void say_totals_as_json(struct printer *printer)
{
    const struct sizes archives = survey.archives, others = survey.others;
    print_part(printer,
               "{\"total\":{\"archives\":{\"files\":%" PRIu64 ",\"bytes\":%" PRIu64
               ",\"original_bytes\":%" PRIu64 "},\"others\":{\"files\":%" PRIu64
               ",\"bytes\":%" PRIu64 ",\"estimated_bytes\":%" PRIu64 ",\"sampled_files\":%" PRIu64
               "}}}\n",
               archives.files, archives.archived, archives.original, others.files, others.original,
               others.archived, survey.sampled_files);
}

static void say_totals(struct printer *printer)
{
    const struct sizes archives = survey.archives, others = survey.others;
    if (archives.files > 0 || others.files == 0) {
        say_columns(printer, archives, false, "total");
        print_part(printer, "%" PRIu64 " archive%s\n", archives.files, plural(archives.files));
    }
    if (others.files > 0) {
        say_columns(printer, others, true, "total");
        print_part(printer, "%" PRIu64 " file%s not yet encoded, estimated from %" PRIu64 "\n",
                   others.files, plural(others.files), survey.sampled_files);
    }
}

bool survey_end(const struct options *options)
{
    struct printer printer = {.json = options->json};
    (options->json ? say_totals_as_json : say_totals)(&printer);
    return print(&printer);
}
