/* Builds what is said of a file, as text or as JSON, so that it is printed whole or not at all. */
#ifndef LLIM_TOOLS_INFO_PRINTER_H
#define LLIM_TOOLS_INFO_PRINTER_H

#include "byte_array.h"
#include "util.h"

#include <inttypes.h>

struct printer {
    bool json;
    struct byte_array text;
};

/* In JSON, puts a comma between two values. */
PRINTF_LIKE(2) void print_part(struct printer *printer, const char *format, ...);

/* The two formats take the same arguments. */
#define say(printer, as_text, as_json, ...)                                                        \
    ((printer)->json ? print_part(printer, as_json, __VA_ARGS__)                                   \
                     : print_part(printer, as_text, __VA_ARGS__))

static inline void say_fixed(struct printer *printer, const char *as_text, const char *as_json)
{
    print_part(printer, "%s", printer->json ? as_json : as_text);
}

/* Escapes text that may be anything; in JSON, also quotes it. */
void say_string(struct printer *printer, const char *text);

static inline unsigned image_depth(const llim_image *image)
{
    unsigned depth = 1;
    while (image->maxval >> depth != 0)
        depth++;
    return depth;
}

/* Opens the JSON object of image `number`. */
void say_image(struct printer *printer, uint64_t number, const llim_image *image,
               llim_sample_type type);

/* What some images amount to. */
struct amount {
    uint64_t pixels;
    uint64_t raw_bytes; /* as in a raw Netpbm raster */
};

static inline void add_amount(struct amount *amount, const llim_image *image, llim_sample_type type)
{
    amount->pixels += (uint64_t)image->width * image->height;
    amount->raw_bytes += (uint64_t)llim_typed_row_bytes(image, type) * image->height;
}

/* The size, ratio and bits a pixel of those images in `bytes`. */
void say_size(struct printer *printer, uint64_t bytes, struct amount amount);

#endif
