#include "formats/tiff/file.h"

#include <stdio.h>
#include <string.h>

#define PRINTF_VA(format_index) __attribute__((format(printf, format_index, 0)))

PRINTF_VA(4)
static int on_error(TIFF *tiff, void *context, const char *module, const char *format,
                    va_list arguments)
{
    (void)tiff, (void)module;
    struct tiff_file *file = context;
    if (file->complaint[0] == '\0')
        vsnprintf(file->complaint, sizeof file->complaint, format, arguments);
    return 1;
}

/* libtiff only warns of damaged fax data, and leaves the rows blank. Old LZW codes are harmless. */
PRINTF_VA(4)
static int on_warning(TIFF *tiff, void *context, const char *module, const char *format,
                      va_list arguments)
{
    const struct tiff_file *file = context;
    return file->strict && !strstr(format, "Old-style")
               ? on_error(tiff, context, module, format, arguments)
               : 1;
}

static TIFFOpenOptions *new_options(struct tiff_file *file)
{
    TIFFOpenOptions *options = TIFFOpenOptionsAlloc();
    if (options) {
        TIFFOpenOptionsSetErrorHandlerExtR(options, on_error, file);
        TIFFOpenOptionsSetWarningHandlerExtR(options, on_warning, file);
    } else {
        snprintf(file->complaint, sizeof file->complaint, "%s",
                 llim_status_message(LLIM_ERROR_MEMORY));
    }
    return options;
}

static tmsize_t read_bytes(thandle_t handle, void *data, tmsize_t size)
{
    struct tiff_file *file = handle;
    size_t got = llim_input_read_at(file->input, file->position, data, (size_t)size);
    file->position += got;
    return (tmsize_t)got;
}

static tmsize_t write_nothing(thandle_t handle, void *data, tmsize_t size)
{
    (void)handle, (void)data, (void)size;
    return -1;
}

static toff_t size_of(thandle_t handle)
{
    return ((const struct tiff_file *)handle)->input->size;
}

static toff_t seek(thandle_t handle, toff_t offset, int whence)
{
    struct tiff_file *file = handle;
    file->position = offset + (whence == SEEK_SET   ? 0
                               : whence == SEEK_CUR ? file->position
                                                    : size_of(handle));
    return file->position;
}

static int close_nothing(thandle_t handle)
{
    (void)handle;
    return 0;
}

bool llim_tiff_open_input(struct tiff_file *file, struct input *input)
{
    file->input = input;
    TIFFOpenOptions *options = new_options(file);
    if (options)
        file->tiff = TIFFClientOpenExt("TIFF", "rm", file, read_bytes, write_nothing, seek,
                                       close_nothing, size_of, NULL, NULL, options);
    TIFFOpenOptionsFree(options);
    return file->tiff != NULL;
}

bool llim_tiff_open_output(struct tiff_file *file, int fd, const char *mode)
{
    TIFFOpenOptions *options = new_options(file);
    if (options)
        file->tiff = TIFFFdOpenExt(fd, "TIFF", mode, options);
    TIFFOpenOptionsFree(options);
    return file->tiff != NULL;
}

void llim_tiff_close(struct tiff_file *file)
{
    if (file->tiff)
        TIFFClose(file->tiff);
    file->tiff = NULL;
}
