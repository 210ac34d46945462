/* What the library tells of its formats. */
#include "io/formats.h"

#include "formats/table.h"
#include "llim_io.h"

#include <strings.h>

const char *llim_io_format_name(size_t index)
{
    return index == 0 ? FORMAT_LLIM : llim_format_at(index - 1);
}

const char *llim_io_format_of(const char *name)
{
    const char *dot = name ? strrchr(name, '.') : NULL;
    if (!dot)
        return NULL;
    if (strcasecmp(dot + 1, FORMAT_LLIM) == 0)
        return FORMAT_LLIM;
    const struct suffix *suffix = llim_find_suffix(name);
    return suffix ? suffix->format : llim_find_unsupported_format(name);
}

bool llim_io_can_read(const char *format)
{
    return is_llim_format(format) || (format && llim_reader_by_name(format));
}

bool llim_io_can_write(const char *format)
{
    return is_llim_format(format) || (format && llim_writer_by_name(format));
}

bool llim_io_can_hold(const char *format, const llim_image *image, llim_sample_type type,
                      uint64_t index)
{
    if (!llim_io_can_write(format) || llim_typed_row_bytes(image, type) == 0)
        return false;
    struct writer writer = {.type = llim_writer_by_name(format), .images = index};
    return !writer.type || llim_writer_next_typed_image(&writer, image, type) == LLIM_OK;
}
