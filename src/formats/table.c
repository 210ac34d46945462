#include "formats/table.h"

#include "formats/bitmaps.h"
#include "formats/fax/fax.h"
#include "formats/ljpeg/ljpeg.h"
#include "formats/netpbm/netpbm.h"
#include "formats/png/png.h"
#include "formats/tiff/tiff.h"
#include "formats/unsupported.h"

#include <strings.h>

#ifdef HAVE_TIFF
#define TIFF_READER &llim_tiff_reader,
#define TIFF_WRITER &llim_tiff_writer,
#else
#define TIFF_READER
#define TIFF_WRITER
#endif

static const struct reader_type *const readers[] = {&llim_netpbm_reader, &llim_png_reader,
                                                    &llim_ljpeg_reader,  &llim_g3_reader,
                                                    &llim_g4_reader,     TIFF_READER};

static const struct writer_type *const writers[] = {
    &llim_pnm_writer, &llim_plain_writer, &llim_pam_writer, &llim_png_writer,   &llim_bmp_writer,
    &llim_tga_writer, &llim_g3_writer,    &llim_g4_writer,  &llim_ljpeg_writer, TIFF_WRITER};

static const struct suffix suffixes[] = {
    {".pbm", &llim_original_writer, NULL},
    {".pgm", &llim_original_writer, NULL},
    {".ppm", &llim_original_writer, NULL},
    {".pnm", &llim_original_writer, NULL},
    {".pam", &llim_original_pam_writer, NULL},
    {".png", &llim_png_writer, NULL},
    {".bmp", &llim_bmp_writer, NULL},
    {".tga", &llim_tga_writer, NULL},
#ifdef HAVE_TIFF
    {".tif", &llim_tiff_writer, NULL},
    {".tiff", &llim_tiff_writer, NULL},
#else
    {".tif", NULL, NULL},
    {".tiff", NULL, NULL},
#endif
    {".g3", &llim_g3_writer, &llim_g3_reader},
    {".g4", &llim_g4_writer, &llim_g4_reader},
    {".jpg", &llim_ljpeg_writer, NULL},
    {".jpeg", &llim_ljpeg_writer, NULL},
    {".ljpg", &llim_ljpeg_writer, NULL},
    {".ljpeg", &llim_ljpeg_writer, NULL},
    {".gif", NULL, NULL},
    {".jbg", NULL, NULL},
    {".jp2", NULL, NULL},
    {".fits", NULL, NULL},
};

/* Refused for an output. Unlike those above, they stay in a name that is made from an input's. */
static const char *const unsupported_suffixes[] = {
    /* Images. */
    ".apng", ".avif", ".bpg", ".cr2", ".dds", ".dng", ".dpx", ".exr", ".flif", ".hdr", ".heic",
    ".heif", ".ico", ".j2c", ".j2k", ".jb2", ".jbig", ".jbig2", ".jfif", ".jls", ".jpe", ".jpf",
    ".jpx", ".jxl", ".jxr", ".nef", ".pcx", ".pfm", ".psd", ".qoi", ".ras", ".sgi", ".webp", ".xbm",
    ".xcf", ".xpm",
    /* Medicine and science. */
    ".dcm", ".dicom", ".fit", ".fts", ".fz", ".h5", ".hdf5", ".mrc", ".nii", ".npy", ".nrrd",
    /* Documents and video. */
    ".djv", ".djvu", ".eps", ".pdf", ".ps", ".svg", ".avi", ".mkv", ".mov", ".mp4", ".webm",
    /* Compressed files. */
    ".7z", ".br", ".bz2", ".gz", ".lz", ".lz4", ".lzma", ".tar", ".tgz", ".xz", ".zip", ".zst"};

static const struct reader_type *find_by_content(struct input *input)
{
    if (llim_is_dicom_behind_tiff(input))
        return NULL;
    for (size_t i = 0; i < COUNT_OF(readers); i++)
        if (readers[i]->recognises && readers[i]->recognises(input))
            return readers[i];
    return NULL;
}

llim_status llim_recognise(struct reader *reader)
{
    if (input_at(reader->input, 0) == INPUT_END)
        return fail_unknown_format(reader, "the file is empty");
    const struct reader_type *named = reader->settings.input_format;
    if (named && named->recognises && !named->recognises(reader->input))
        return fail_unknown_format(reader, "not a %s file", named->name);
    reader->type = named ? named : find_by_content(reader->input);
    const struct suffix *suffix = llim_find_suffix(reader->path, strlen(reader->path));
    if (!reader->type && suffix)
        reader->type = suffix->reader;
    return reader->type ? LLIM_OK : llim_fail_unrecognised(reader);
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

static bool ends_with(const char *path, size_t length, const char *suffix)
{
    size_t size = strlen(suffix);
    return length >= size && strncasecmp(path + length - size, suffix, size) == 0;
}

const struct suffix *llim_find_suffix(const char *path, size_t length)
{
    for (size_t i = 0; i < COUNT_OF(suffixes); i++)
        if (ends_with(path, length, suffixes[i].text))
            return &suffixes[i];
    return NULL;
}

const char *llim_find_unwritable_suffix(const char *path)
{
    const size_t length = strlen(path);
    const struct suffix *suffix = llim_find_suffix(path, length);
    if (suffix)
        return suffix->writer ? NULL : suffix->text;
    for (size_t i = 0; i < COUNT_OF(unsupported_suffixes); i++)
        if (ends_with(path, length, unsupported_suffixes[i]))
            return unsupported_suffixes[i];
    return NULL;
}
