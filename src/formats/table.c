#include "formats/table.h"

#include "container/chunk.h"
#include "formats/netpbm/netpbm.h"

#include <strings.h>

static const struct reader_type *const readers[] = {&llim_netpbm_reader};

static const struct writer_type *const writers[] = {&llim_pnm_writer, &llim_plain_writer,
                                                    &llim_pam_writer};

static const struct suffix suffixes[] = {
    {".pbm", &llim_original_writer, NULL},
    {".pgm", &llim_original_writer, NULL},
    {".ppm", &llim_original_writer, NULL},
    {".pnm", &llim_original_writer, NULL},
    {".pam", &llim_original_pam_writer, NULL},
    {".png", NULL, "pnmtopng"},
    {".bmp", NULL, "ppmtobmp"},
    {".tga", NULL, "pamtotga"},
    {".tif", NULL, "pamtotiff"},
    {".tiff", NULL, "pamtotiff"},
    {".g3", NULL, "pbmtog3"},
    {".jpg", NULL, "pnmtojpeg"},
    {".jpeg", NULL, "pnmtojpeg"},
    {".gif", NULL, "pamtogif"},
};

struct foreign_format {
    size_t offset;
    const char *magic;
    const char *what;
    const char *command; /* that turns it into what llim reads; may be NULL */
};

static const struct foreign_format foreign_formats[] = {
    {0, SIGNATURE, "already a .llim file", NULL},
    {0, "\x89PNG", "a PNG file", "pngtopam"},
    {0, "II*", "a TIFF file", "tifftopnm"},
    {0, "\xff\xd8\xff", "a JPEG file", "jpegtopnm"},
    {0, "GIF8", "a GIF file", "giftopnm"},
    {0, "\x1f\x8b", "compressed with gzip", "gzip -dc"},
    {0, "\xff\xfeP", "text in UTF-16", "iconv -f UTF-16 -t UTF-8"},
    {0, "\xfe\xff", "text in UTF-16", "iconv -f UTF-16 -t UTF-8"},
};

static llim_status fail_foreign(struct input *input, struct error *error)
{
    if (input_at(input, 0) == INPUT_END)
        return llim_fail(error, LLIM_ERROR_FOREIGN, "the file is empty");
    for (size_t i = 0; i < COUNT_OF(foreign_formats); i++) {
        const struct foreign_format *format = &foreign_formats[i];
        if (!llim_input_matches(input, format->offset, format->magic))
            continue;
        if (!format->command)
            return llim_fail(error, LLIM_ERROR_FOREIGN, "this is %s", format->what);
        return llim_fail(error, LLIM_ERROR_FOREIGN,
                         "this is %s, which llim does not read; try `%s FILE | img-encode`",
                         format->what, format->command);
    }
    return llim_fail(error, LLIM_ERROR_FOREIGN, "not an image in a format that llim reads");
}

llim_status llim_recognise(struct input *input, const struct reader_type **type,
                           struct error *error)
{
    for (size_t i = 0; i < COUNT_OF(readers); i++) {
        *type = readers[i];
        if (readers[i]->recognises(input))
            return LLIM_OK;
    }
    return fail_foreign(input, error);
}

const struct writer_type *llim_writer_at(size_t index)
{
    return index < COUNT_OF(writers) ? writers[index] : NULL;
}

const struct writer_type *llim_writer_by_name(const char *name)
{
    for (size_t i = 0; i < COUNT_OF(writers); i++)
        if (strcmp(writers[i]->name, name) == 0)
            return writers[i];
    return NULL;
}

const struct suffix *llim_find_suffix(const char *path, size_t length)
{
    for (size_t i = 0; i < COUNT_OF(suffixes); i++) {
        size_t size = strlen(suffixes[i].text);
        if (length >= size && strncasecmp(path + length - size, suffixes[i].text, size) == 0)
            return &suffixes[i];
    }
    return NULL;
}
