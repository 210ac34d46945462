#include "formats/tiff/file.h"

#include "formats/tiff/tags.h"

#include <stdio.h>
#include <string.h>

/* libtiff's time grows as the square of the tags that it does not know, and it refuses over 4096.
 */
enum { MAX_SHOWN_TAGS = 256 };

#define PRINTF_VA(format_index) __attribute__((format(printf, format_index, 0)))

PRINTF_VA(4)
static int on_error(TIFF *tiff, void *context, const char *module, const char *format,
                    va_list arguments)
{
    (void)tiff, (void)module;
    struct tiff_file *file = context;
    file->out_of_memory |= errno == ENOMEM;
    if (file->message[0] == '\0')
        vsnprintf(file->message, sizeof file->message, format, arguments);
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

/* Replaces the offset of the first directory, where it falls among bytes just read. */
static void patch_header(const struct tiff_file *file, uint8_t *data, size_t size)
{
    const size_t width = tiff_offset_bytes(&file->header);
    for (uint64_t at = MAX(file->position, width); at < 2 * width && at - file->position < size;
         at++) {
        uint64_t byte = file->header.big_endian ? 2 * width - 1 - at : at - width;
        data[at - file->position] = (uint8_t)(file->header.first_ifd >> 8 * byte);
    }
}

static void patch_directory(const struct tiff_file *file, uint8_t *data, size_t size)
{
    const uint64_t start = file->header.first_ifd, first = MAX(start, file->position),
                   end = MIN(start + file->directory.size, file->position + size);
    if (first < end)
        memcpy(data + (first - file->position), file->directory.data + (first - start),
               (size_t)(end - first));
}

static tmsize_t read_bytes(thandle_t handle, void *data, tmsize_t size)
{
    struct tiff_file *file = handle;
    size_t got = llim_input_read_at(file->input, file->position, data, (size_t)size);
    patch_header(file, data, got);
    patch_directory(file, data, got);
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

static void close_libtiff(struct tiff_file *file)
{
    /* A failed allocation leaves libtiff's state unfit even to be freed. */
    if (file->tiff && !file->out_of_memory)
        TIFFClose(file->tiff);
    file->tiff = NULL;
}

/* libtiff would go on with the directory after an allocation has failed, and crash. */
static void open_or_escape(struct tiff_file *file, TIFFOpenOptions *options)
{
    jmp_buf escape;
    close_libtiff(file);
    clear_message(file);
    file->position = 0;
    file->escape = &escape;
    if (setjmp(escape) == 0)
        file->tiff = TIFFClientOpenExt("TIFF", "rm", file, read_bytes, write_nothing, seek,
                                       close_nothing, size_of, NULL, NULL, options);
    file->escape = NULL;
}

bool llim_tiff_open_page(struct tiff_file *file, const struct ifd *ifd)
{
    file->input = ifd->input;
    file->header = ifd->header;
    file->header.first_ifd = ifd->offset;
    buffer_clear(&file->directory);
    file->out_of_memory |=
        ifd->count > MAX_SHOWN_TAGS &&
        llim_ifd_abridge(ifd, llim_tiff_may_need_tag, &file->directory) != LLIM_OK;
    TIFFOpenOptions *options = file->out_of_memory ? NULL : new_options(file);
    if (!options)
        return false;
    open_or_escape(file, options);
    /* It may also drop a tag in silence. But malloc can set errno and succeed, so read it again. */
    if (file->tiff && errno == ENOMEM)
        open_or_escape(file, options);
    file->out_of_memory |= errno == ENOMEM;
    TIFFOpenOptionsFree(options);
    return file->tiff && !file->out_of_memory;
}

bool llim_tiff_open_descriptor(struct tiff_file *file, int fd, const char *mode)
{
    TIFFOpenOptions *options = new_options(file);
    if (options)
        file->tiff = TIFFFdOpenExt(fd, "TIFF", mode, options);
    TIFFOpenOptionsFree(options);
    return file->tiff != NULL;
}

void llim_tiff_close(struct tiff_file *file)
{
    close_libtiff(file);
    llim_buffer_free(&file->directory);
}

/* libtiff has no error codes, so its words must tell a sound file from a damaged one. */
static bool is_about_support(const char *message)
{
    static const char *const phrases[] = {"nsupported",     "not supported", "not implemented",
                                          "not configured", "not handle",    "Sorry"};
    for (size_t i = 0; i < COUNT_OF(phrases); i++)
        if (strstr(message, phrases[i]) && !strstr(message, "zero number"))
            return true;
    return false;
}

llim_status llim_tiff_fail(struct reader *reader, const struct tiff_file *file)
{
    if (file->out_of_memory)
        return llim_record(&reader->error, LLIM_ERROR_MEMORY);
    if (is_about_support(file->message))
        return fail_unsupported(reader, "libtiff: %s", file->message);
    return fail_damaged(reader, "%s",
                        file->message[0] ? file->message : "libtiff cannot read the page");
}
