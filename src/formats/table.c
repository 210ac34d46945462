#include "formats/table.h"

#include "formats/bitmaps.h"
#include "formats/fax/fax.h"
#include "formats/foreign.h"
#include "formats/ljpeg/ljpeg.h"
#include "formats/netpbm/netpbm.h"
#include "formats/png/png.h"
#include "formats/tiff/tiff.h"

#include <strings.h>

#ifdef HAVE_TIFF
#define TIFF_READER &llim_tiff_reader,
#define TIFF_WRITER &llim_tiff_writer,
#define TIFF_SUFFIX(text)                                                                          \
    {                                                                                              \
        text, &llim_tiff_writer, NULL, NULL                                                        \
    }
#else
#define TIFF_READER
#define TIFF_WRITER
#define TIFF_SUFFIX(text)                                                                          \
    {                                                                                              \
        text, NULL, "pamtotiff", NULL                                                              \
    }
#endif

static const struct reader_type *const readers[] = {&llim_netpbm_reader, &llim_png_reader,
                                                    &llim_ljpeg_reader,  &llim_g3_reader,
                                                    &llim_g4_reader,     TIFF_READER};

static const struct writer_type *const writers[] = {
    &llim_pnm_writer, &llim_plain_writer, &llim_pam_writer, &llim_png_writer,   &llim_bmp_writer,
    &llim_tga_writer, &llim_g3_writer,    &llim_g4_writer,  &llim_ljpeg_writer, TIFF_WRITER};

static const struct suffix suffixes[] = {
    {".pbm", &llim_original_writer, NULL, NULL},
    {".pgm", &llim_original_writer, NULL, NULL},
    {".ppm", &llim_original_writer, NULL, NULL},
    {".pnm", &llim_original_writer, NULL, NULL},
    {".pam", &llim_original_pam_writer, NULL, NULL},
    {".png", &llim_png_writer, NULL, NULL},
    {".bmp", &llim_bmp_writer, NULL, NULL},
    {".tga", &llim_tga_writer, NULL, NULL},
    TIFF_SUFFIX(".tif"),
    TIFF_SUFFIX(".tiff"),
    {".g3", &llim_g3_writer, NULL, &llim_g3_reader},
    {".g4", &llim_g4_writer, NULL, &llim_g4_reader},
    {".jpg", &llim_ljpeg_writer, NULL, NULL},
    {".jpeg", &llim_ljpeg_writer, NULL, NULL},
    {".ljpg", &llim_ljpeg_writer, NULL, NULL},
    {".ljpeg", &llim_ljpeg_writer, NULL, NULL},
    {".gif", NULL, "pamtogif", NULL},
    {".jbg", NULL, "pbmtojbg", NULL},
    {".jp2", NULL, "pamtojpeg2k", NULL},
    {".fits", NULL, "pamtofits", NULL},
};

static const struct reader_type *find_by_content(struct input *input)
{
    for (size_t i = 0; i < COUNT_OF(readers); i++)
        if (readers[i]->recognises && readers[i]->recognises(input))
            return readers[i];
    return NULL;
}

llim_status llim_recognise(struct reader *reader)
{
    if (input_at(reader->input, 0) == INPUT_END)
        return fail_foreign(reader, "the file is empty");
    const struct reader_type *named = reader->settings.input_format;
    if (named && named->recognises && !named->recognises(reader->input))
        return fail_foreign(reader, "not a %s file", named->name);
    reader->type = named ? named : find_by_content(reader->input);
    const struct suffix *suffix = llim_find_suffix(reader->path, strlen(reader->path));
    if (!reader->type && suffix)
        reader->type = suffix->reader;
    return reader->type ? LLIM_OK : llim_fail_foreign(reader);
}

const struct reader_type *llim_reader_by_name(const char *name)
{
    for (size_t i = 0; i < COUNT_OF(readers); i++)
        if (strcmp(readers[i]->name, name) == 0)
            return readers[i];
    return NULL;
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
