#include "tools/info/listing.h"

#include "container/scanner.h"
#include "container/strip.h"

struct listing {
    struct task *task;
    struct printer *printer;
    struct scanner scanner;
    struct buffer metadata; /* the image's chunks */
};

static void say_methods(struct printer *printer, method_set methods)
{
    say_fixed(printer, "    methods:", "\"methods\":[");
    for (unsigned id = 0; id < METHOD_IDS; id++) {
        const struct method *method = llim_method_by_id(id);
        if (methods >> id & 1)
            say(printer, " %s", "\"%s\"", method ? method->name : "unknown");
    }
    say_fixed(printer, "\n", "]");
}

static void say_metadata(struct printer *printer, const struct buffer *chunks)
{
    say_fixed(printer, "", "\"metadata\":[");
    for (struct cursor in = cursor_over(chunks->data, chunks->size); in.left > 0;) {
        struct metadata_item item;
        llim_metadata_parse(llim_chunk_take(&in).payload, &item); /* the scanner has checked it */
        say_fixed(printer, "    metadata: ", "{\"key\":");
        say_string(printer, item.key);
        say(printer, ", %zu bytes\n", "\"bytes\":%zu}", item.size);
    }
    say_fixed(printer, "", "]");
}

static llim_status list_image(struct listing *listing)
{
    struct scanner *scanner = &listing->scanner;
    struct printer *printer = listing->printer;
    const struct header *header = &scanner->header;
    const uint64_t start = scanner->source.offset;
    method_set methods = 0;
    buffer_clear(&listing->metadata);
    while (scanner_has_strips(scanner)) {
        struct chunk chunk;
        TRY(llim_scanner_next_strip(scanner, &listing->metadata, &chunk));
        methods |= llim_strip_outline(&chunk, header->image.planes).methods;
        task_show_progress(listing->task);
    }
    say_image(printer, header->sequence, &header->image);
    say_methods(printer, methods);
    say(printer, "    strips: %" PRIu32 " of %" PRIu32 " rows, ",
        "\"strips\":%" PRIu32 ",\"strip_rows\":%" PRIu32, header_strips(header),
        header->strip_rows);
    struct amount amount = {0};
    add_amount(&amount, &header->image);
    say_size(printer, scanner->source.offset - start, amount);
    say_metadata(printer, &listing->metadata);
    say_fixed(printer, "", "}");
    return LLIM_OK;
}

bool list_images(struct task *task, struct printer *printer, struct amount *total)
{
    struct listing listing = {.task = task, .printer = printer};
    struct scanner *scanner = &listing.scanner;
    struct source source = {.read = task_read, .context = task, .cpu = llim_cpu_select()};
    llim_scanner_start(scanner, source, &llim_format_limits);
    while (llim_scanner_next_image(scanner) == LLIM_OK && list_image(&listing) == LLIM_OK)
        add_amount(total, &scanner->header.image);
    bool listed = scanner->error.status == LLIM_END || task_fail(task, scanner->error.message);
    llim_scanner_free(scanner);
    llim_buffer_free(&listing.metadata);
    return listed;
}
