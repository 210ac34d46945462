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
    file->out_of_memory |= errno == ENOMEM;
    if (file->complaint[0] == '\0')
        vsnprintf(file->complaint, sizeof file->complaint, format, arguments);
    if (file->out_of_memory && file->escape)
        longjmp(*file->escape, 1);
    return 1;
}

/* libtiff only warns when it leaves damaged fax rows blank, or drops a tag for lack of memory. Old
 * LZW codes are harmless. */
PRINTF_VA(4)
static int on_warning(TIFF *tiff, void *context, const char *module, const char *format,
                      va_list arguments)
{
    const struct tiff_file *file = context;
    return errno == ENOMEM || (file->strict && !strstr(format, "Old-style"))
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
        file->out_of_memory = true;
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

static bool read_directory(struct tiff_file *file, TIFFOpenOptions *options)
{
    if (file->tiff)
        return TIFFReadDirectory(file->tiff);
    file->tiff = TIFFClientOpenExt("TIFF", "rm", file, read_bytes, write_nothing, seek,
                                   close_nothing, size_of, NULL, NULL, options);
    return file->tiff != NULL;
}

/* libtiff would go on with the directory after an allocation has failed, and crash. */
static bool read_directory_or_escape(struct tiff_file *file, TIFFOpenOptions *options)
{
    jmp_buf escape;
    file->escape = &escape;
    if (setjmp(escape) != 0) {
        file->escape = NULL;
        return false;
    }
    bool found = read_directory(file, options);
    /* It may also drop a tag in silence. But malloc can set errno and succeed, so read it again. */
    if (found && errno == ENOMEM) {
        errno = 0;
        found = TIFFSetDirectory(file->tiff, TIFFCurrentDirectory(file->tiff)) && errno != ENOMEM;
        file->out_of_memory |= !found;
    }
    file->escape = NULL;
    return found;
}

bool llim_tiff_next_page(struct tiff_file *file, struct input *input)
{
    file->input = input;
    clear_complaint(file);
    TIFFOpenOptions *options = new_options(file);
    bool found = options && read_directory_or_escape(file, options);
    TIFFOpenOptionsFree(options);
    return found;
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
    /* A failed allocation leaves libtiff's state unfit even to be freed. */
    if (file->tiff && !file->out_of_memory)
        TIFFClose(file->tiff);
    file->tiff = NULL;
}
