#include "formats/unsupported.h"
#include "tools/batch.h"
#include "tools/info/compare.h"
#include "tools/info/listing.h"
#include "tools/info/pictures.h"

static bool wants_samples(const struct options *options)
{
    return options->analyze || options->compare || options->pictures || options->one_image;
}

static bool show_progress(void *task, uint64_t pixels)
{
    (void)pixels;
    task_show_progress(task);
    return true;
}

static bool list_file(struct task *task, struct printer *printer, struct amount *total)
{
    llim_decoder *decoder = llim_decoder_new();
    if (!decoder)
        return task_fail(task, llim_status_message(LLIM_ERROR_MEMORY));
    llim_decoder_set_progress(decoder, show_progress, task);
    bool listed = (llim_decoder_start(decoder, task_read, task) == LLIM_OK &&
                   list_images(decoder, printer, total) == LLIM_OK) ||
                  task_fail(task, llim_decoder_message(decoder));
    llim_decoder_free(decoder);
    return listed;
}

static bool describe(struct task *task, struct printer *printer, struct inspection *inspection)
{
    const struct options *options = task->options;
    const bool is_llim = llim_is_llim(&task->input);
    say_fixed(printer, "", "{\"file\":");
    say_string(printer, task->path);
    say_fixed(printer, ":\n", "\"images\":[");
    if (!(is_llim && !wants_samples(options) ? list_file(task, printer, &inspection->amount)
                                             : inspect_images(task, printer, inspection)))
        return false;
    task->pixels = inspection->amount.pixels;
    task->methods = is_llim ? "llim" : task->methods;
    say_fixed(printer, "", "]");
    say(printer, "  %s file", "\"format\":\"%s\"", task->methods);
    say_fixed(printer, options->one_image ? "\n" : ": ", "");
    if (!options->one_image)
        say_size(printer, task->input.seekable ? task->input.size : task->input.offset,
                 inspection->amount);
    if ((options->pictures && !draw_pictures(task, inspection)) ||
        (options->compare && !compare_codings(task, printer, inspection)))
        return false;
    say_fixed(printer, "", "}\n");
    return !printer->text.failed || task_fail(task, llim_status_message(LLIM_ERROR_MEMORY));
}

static bool run(struct task *task)
{
    struct printer printer = {.json = task->options->json};
    struct inspection inspection = {0};
    bool described = task_open_output(task, "-", 1, "") && describe(task, &printer, &inspection);
    if (described)
        llim_output_write(&task->output, printer.text.data, printer.text.size);
    inspection_free(&inspection);
    llim_buffer_free(&printer.text);
    return described;
}

int main(int argc, char **argv)
{
    static const struct command command = {
        .id = IMG_INFO,
        .name = "img-info",
        .operands = "[FILE]...",
        .description =
            "Describe each .llim FILE without decoding it, and analyse any other image.\n"
            "With no FILE, or -, read standard input.",
        .run = run,
    };
    return run_command(&command, argc, argv);
}
