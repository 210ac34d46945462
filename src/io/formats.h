/* The one format that is libllim's, and so is not in formats/table.c. */
#ifndef LLIM_IO_FORMATS_H
#define LLIM_IO_FORMATS_H

#include <stdbool.h>
#include <string.h>

#define FORMAT_LLIM "llim"

static inline bool is_llim_format(const char *format)
{
    return format && strcmp(format, FORMAT_LLIM) == 0;
}

#endif
