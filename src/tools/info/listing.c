#include "info/listing.h"

#include "info/metadata.h"

#include <string.h>

static void say_methods(struct printer *printer, const llim_decoder *decoder)
{
    say_fixed(printer, "    methods:", "\"methods\":[");
    const char *name;
    for (size_t i = 0; (name = llim_decoder_image_method(decoder, i)) != NULL; i++)
        say(printer, " %s", "\"%s\"", name);
    say_fixed(printer, "\n", "]");
}

static llim_status list_image(llim_decoder *decoder, const llim_image *image,
                              struct printer *printer, struct printer *items)
{
    TRY(llim_decoder_scan_metadata(decoder, collect_item, items));
    say_image(printer, llim_decoder_image_index(decoder), image, llim_decoder_sample_type(decoder));
    say_methods(printer, decoder);
    say(printer, "    strips: %" PRIu32 " of %" PRIu32 " rows, ",
        "\"strips\":%" PRIu32 ",\"strip_rows\":%" PRIu32, llim_decoder_image_strips(decoder),
        llim_decoder_image_strip_rows(decoder));
    struct amount amount = {0};
    add_amount(&amount, image, llim_decoder_sample_type(decoder));
    say_size(printer, llim_decoder_image_coded_bytes(decoder), amount);
    say_items(printer, items);
    say_fixed(printer, "", "}");
    return LLIM_OK;
}

bool list_images(struct task *task, struct printer *printer, struct amount *total)
{
    llim_decoder *decoder = llim_io_reader_decoder(task->reader);
    struct printer items = {.json = printer->json};
    llim_image image;
    llim_status found, listed = LLIM_OK;
    while ((found = llim_io_reader_next_image(task->reader, &image)) == LLIM_OK &&
           (listed = list_image(decoder, &image, printer, &items)) == LLIM_OK)
        add_amount(total, &image, llim_decoder_sample_type(decoder));
    array_free(&items.text);
    /* Images that are held only as the original's bytes are not listed. */
    if (listed == LLIM_OK)
        return found == LLIM_END || found == LLIM_ERROR_UNSUPPORTED || task_fail_reading(task);
    const int error = llim_io_reader_errno(task->reader);
    return task_fail(task, error != 0 ? strerror(error) : llim_decoder_message(decoder));
}
