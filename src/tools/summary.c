#include "summary.h"

#include "names.h"
#include "report.h"

#include <inttypes.h>

static const char *name_methods(const struct task *task)
{
    const char *format = llim_io_reader_format(task->reader);
    if (task->options->writes_llim)
        return llim_encoder_methods(llim_io_writer_encoder(task->writer));
    return is_llim_format(format) ? llim_decoder_methods(llim_io_reader_decoder(task->reader))
                                  : format;
}

void print_summary(const struct task *task, double seconds)
{
    const double pixels = (double)task->pixels;
    const uint64_t read = llim_io_reader_bytes(task->reader),
                   written = llim_io_writer_bytes(task->writer);
    if (task->options->command->id == IMG_INFO) {
        report(task->input_name, "%" PRIu64 " bytes read, %s, %.1f Mpixel/s", read,
               llim_io_reader_format(task->reader), pixels / 1e6 / seconds);
        return;
    }
    bool encoding = !(task->options->command->id & DECODERS);
    double coded = (double)(encoding ? written : read), plain = (double)(encoding ? read : written);
    char of_pixels[MESSAGE_BYTES] = "no pixels";
    if (pixels > 0)
        snprintf(of_pixels, sizeof of_pixels, "%.3f bits per pixel, %s, %.1f Mpixel/s",
                 8 * coded / pixels, name_methods(task), pixels / 1e6 / seconds);
    report(task->input_name, "%s%" PRIu64 " -> %" PRIu64 " bytes, ratio %.3f, %s",
           task->options->test ? "sound, " : "", read, written, plain / coded, of_pixels);
}

/* A named method is used as asked, whatever comes of it. */
static void note_growth(const struct task *task)
{
    enum { FRAMING_BYTES = 256 };
    const uint64_t read = llim_io_reader_bytes(task->reader),
                   written = llim_io_writer_bytes(task->writer),
                   recipe = llim_io_writer_recipe_bytes(task->writer);
    if (!task->options->writes_llim || task->options->method || task->lost.damaged ||
        written <= read)
        return;
    const char *cause = "its own compression does better than llim's";
    if (task->pixels == 0 && strcmp(llim_io_reader_format(task->reader), "jbig") == 0)
        cause = "JBIG is kept as bytes; --no-exact codes its pixels";
    else if (written - read <= FRAMING_BYTES)
        cause = "it has too little to save to pay for llim's framing";
    else if (recipe > read / 2 && task->pixels > 0)
        cause = "its bytes cannot be made from its pixels, so both are kept; --no-exact keeps only "
                "the pixels";
    else if (is_netpbm_format(llim_io_reader_format(task->reader)))
        cause = "each image costs about 45 bytes of framing";
    report(task->input_name, "note: grew from %" PRIu64 " to %" PRIu64 " bytes: %s", read, written,
           cause);
}

void print_notes(const struct task *task)
{
    const struct options *options = task->options;
    /* A test and a description leave no image behind to have lost anything. */
    if (options->quiet || options->test || options->command->id == IMG_INFO)
        return;
    const char *losses = llim_io_writer_losses(task->writer);
    if (losses)
        report(task->input_name, "note: %s", losses);
    note_growth(task);
    /* The name of a device or pipe promises no format. */
    if (task->name_note && task->file.temporary)
        report(task->output.path, "note: %s", task->name_note);
}
