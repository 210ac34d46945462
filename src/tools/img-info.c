#include "batch.h"
#include "info/compare.h"
#include "info/listing.h"
#include "info/pictures.h"
#include "info/survey.h"
#include "names.h"
#include "task_output.h"

/* Netpbm is not named as a source, as it needs no recipe. */
static void say_source(struct printer *printer, const llim_io_reader *reader)
{
    const char *format = llim_io_reader_source_format(reader);
    const uint64_t bytes = llim_io_reader_source_bytes(reader);
    if (format && bytes > 0)
        say(printer, "  source: %s file of %" PRIu64 " bytes, restored exactly\n",
            "\"source\":{\"format\":\"%s\",\"bytes\":%" PRIu64 ",\"exact\":true}", format, bytes);
    else if (format)
        say(printer, "  source: %s file, of which only the images are kept\n",
            "\"source\":{\"format\":\"%s\",\"bytes\":null,\"exact\":false}", format);
}

static bool describe(struct task *task, struct printer *printer, struct inspection *inspection)
{
    const struct options *options = task->options;
    llim_decoder_set_progress(llim_io_reader_decoder(task->reader), task_show_progress, task);
    llim_io_reader_set_metadata_handler(task->reader, inspect_item, &inspection->items);
    const llim_status status = task_open_reader(task);
    if (status != LLIM_OK)
        return task_end_reading(task, status);
    const char *format = llim_io_reader_format(task->reader);
    const bool is_llim = is_llim_format(format);
    say_fixed(printer, "", "{\"file\":");
    say_string(printer, task->path);
    say_fixed(printer, ":\n", "\"images\":[");
    if (!(is_llim && !wants_samples(options) ? list_images(task, printer, &inspection->amount)
                                             : inspect_images(task, printer, inspection)))
        return false;
    task->pixels = inspection->amount.pixels;
    say_fixed(printer, "", "]");
    say(printer, "  %s file", "\"format\":\"%s\"", format);
    say_fixed(printer, options->one_image ? "\n" : ": ", "");
    if (!options->one_image)
        say_size(printer, llim_io_reader_bytes(task->reader), inspection->amount);
    say_source(printer, task->reader);
    if ((options->pictures && !draw_pictures(task, inspection)) ||
        (options->compare && !compare_codings(task, printer, inspection)))
        return false;
    say_fixed(printer, "", "}\n");
    return !printer->text.failed || task_fail(task, llim_status_message(LLIM_ERROR_MEMORY));
}

static bool run(struct task *task)
{
    if (wants_table(task->options))
        return survey_file(task);
    struct printer printer = {.json = task->options->json};
    struct inspection inspection = {.items.json = printer.json};
    bool described = task_open_output(task, "-", 1, "") && describe(task, &printer, &inspection) &&
                     task_write(task, printer.text.data, printer.text.size);
    inspection_free(&inspection);
    array_free(&printer.text);
    return described;
}

static bool end(const struct options *options)
{
    return !wants_table(options) || survey_end(options);
}

int main(int argc, char **argv)
{
    static const struct command command = {
        .id = IMG_INFO,
        .name = "img-info",
        .operands = "[FILE]...",
        .description =
            "Describe each .llim FILE without decoding it, and analyse any other image.\n"
            "With -r, list folders as a table, and estimate what encoding would save.\n"
            "With no FILE, or -, read standard input.",
        .run = run,
        .end = end,
    };
    return run_command(&command, argc, argv);
}
