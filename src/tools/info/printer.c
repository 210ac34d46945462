#include "info/printer.h"

#include "utf8.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

enum { PART_BYTES = 512 };

static void separate(struct printer *printer, char next)
{
    const struct byte_array *text = &printer->text;
    if (printer->json && text->size > 0 && !strchr("[{:\n", text->data[text->size - 1]) &&
        !strchr("]}", next))
        array_append_text(&printer->text, ",");
}

void print_part(struct printer *printer, const char *format, ...)
{
    char part[PART_BYTES];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(part, sizeof part, format, arguments);
    va_end(arguments);
    separate(printer, part[0]);
    array_append(&printer->text, part, strlen(part));
}

static void append_escape(struct printer *printer, unsigned byte)
{
    enum { REPLACEMENT_CHARACTER = 0xfffd };
    char escape[8];
    if (printer->json)
        snprintf(escape, sizeof escape, "\\u%04x", byte < 0x80 ? byte : REPLACEMENT_CHARACTER);
    else
        snprintf(escape, sizeof escape, "\\x%02x", byte & 0xff);
    array_append(&printer->text, escape, strlen(escape));
}

void say_string(struct printer *printer, const char *text)
{
    say_fixed(printer, "", "\"");
    for (const unsigned char *next = (const unsigned char *)text; *next != '\0';) {
        size_t length = printer->json && strchr("\"\\", *next) ? 0 : printable_length(next);
        if (length == 0)
            append_escape(printer, *next++);
        array_append(&printer->text, next, length);
        next += length;
    }
    if (printer->json)
        array_append_text(&printer->text, "\"");
}

void say_image(struct printer *printer, uint64_t number, const llim_image *image,
               llim_sample_type type)
{
    static const char *const kinds[] = {
        [LLIM_GRAY] = "gray", [LLIM_BILEVEL] = "bilevel",     [LLIM_GRAY_ALPHA] = "gray-alpha",
        [LLIM_RGB] = "rgb",   [LLIM_RGB_ALPHA] = "rgb-alpha", [LLIM_OTHER] = "other",
    };
    say(printer, "  image %" PRIu64 ": %" PRIu32 " x %" PRIu32 ", %s",
        "{\"image\":%" PRIu64 ",\"width\":%" PRIu32 ",\"height\":%" PRIu32 ",\"kind\":\"%s\"",
        number, image->width, image->height, kinds[image->kind]);
    const unsigned depth =
        type > LLIM_SIGNED
            ? (unsigned)(8 * llim_typed_row_bytes(image, type) / image->width / image->planes)
            : image_depth(image);
    say(printer, ", planes %" PRIu32 ", depth %u", "\"planes\":%" PRIu32 ",\"depth\":%u",
        image->planes, depth);
    if (type == LLIM_UNSIGNED)
        say(printer, ", maxval %" PRIu32 "\n", "\"maxval\":%" PRIu32, image->maxval);
    if (type != LLIM_UNSIGNED || printer->json)
        say(printer, ", %s\n", "\"sample_type\":\"%s\"", llim_sample_type_name(type));
}

void say_size(struct printer *printer, uint64_t bytes, struct amount amount)
{
    if (amount.pixels == 0) {
        say(printer, "%" PRIu64 " bytes, no image\n",
            "\"bytes\":%" PRIu64 ",\"ratio\":null,\"bits_per_pixel\":null", bytes);
        return;
    }
    say(printer, "%" PRIu64 " bytes, ratio %.3f, %.3f bits per pixel\n",
        "\"bytes\":%" PRIu64 ",\"ratio\":%.6g,\"bits_per_pixel\":%.6g", bytes,
        (double)amount.raw_bytes / (double)bytes, 8 * (double)bytes / (double)amount.pixels);
}
