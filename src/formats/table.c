#include "formats/table.h"

#include "formats/bitmaps.h"
#include "formats/fax/fax.h"
#include "formats/jbig/jbig.h"
#include "formats/ljpeg/ljpeg.h"
#include "formats/netpbm/netpbm.h"
#include "formats/png/png.h"
#include "formats/tiff/tiff.h"
#include "formats/unsupported.h"

#include <strings.h>

/* TIFF stands last in each list, which a build without it thus ends early. */
#ifdef HAVE_TIFF
#define TIFF_READER &llim_tiff_reader
#define TIFF_WRITER &llim_tiff_writer
#else
#define TIFF_READER NULL
#define TIFF_WRITER NULL
#endif

/* JBIG has no signature, so it is tried after the formats that have one. */
#ifdef WITH_JBIG
#define JBIG_READER &llim_jbig_reader,
#define JBIG_WRITER &llim_jbig_writer,
#else
#define JBIG_READER
#define JBIG_WRITER
#endif

static const struct reader_type *const readers[] = {&llim_netpbm_reader, &llim_png_reader,
                                                    &llim_ljpeg_reader,  &llim_g3_reader,
                                                    &llim_g4_reader,     JBIG_READER TIFF_READER};

static const struct writer_type *const writers[] = {
    &llim_pnm_writer,   &llim_plain_writer,     &llim_pam_writer, &llim_png_writer,
    &llim_bmp_writer,   &llim_tga_writer,       &llim_g3_writer,  &llim_g4_writer,
    &llim_ljpeg_writer, JBIG_WRITER TIFF_WRITER};

static const struct suffix suffixes[] = {
    {".pbm", "pnm", &llim_original_writer, NULL},
    {".pgm", "pnm", &llim_original_writer, NULL},
    {".ppm", "pnm", &llim_original_writer, NULL},
    {".pnm", "pnm", &llim_original_writer, NULL},
    {".pam", "pam", &llim_original_pam_writer, NULL},
    {".png", "png", &llim_png_writer, NULL},
    {".bmp", "bmp", &llim_bmp_writer, NULL},
    {".tga", "tga", &llim_tga_writer, NULL},
    {".tif", "tiff", TIFF_WRITER, NULL},
    {".tiff", "tiff", TIFF_WRITER, NULL},
    {".g3", "g3", &llim_g3_writer, &llim_g3_reader},
    {".g4", "g4", &llim_g4_writer, &llim_g4_reader},
#ifdef WITH_JBIG
    {".jbg", "jbig", &llim_jbig_writer, NULL},
    {".jbig", "jbig", &llim_jbig_writer, NULL},
#endif
    {".jpg", "ljpeg", &llim_ljpeg_writer, NULL},
    {".jpeg", "ljpeg", &llim_ljpeg_writer, NULL},
    {".ljpg", "ljpeg", &llim_ljpeg_writer, NULL},
    {".ljpeg", "ljpeg", &llim_ljpeg_writer, NULL},
};

/* Nobody who names an output so wants Netpbm in it. */
static const char *const unsupported_suffixes[] = {
    /* Images. */
    ".apng", ".avif", ".bpg", ".cr2", ".dds", ".dng", ".dpx", ".exr", ".flif", ".gif", ".hdr",
    ".heic", ".heif", ".ico", ".j2c", ".j2k", ".jb2", ".jbig2", ".jfif", ".jls", ".jp2", ".jpe",
    ".jpf", ".jpx", ".jxl", ".jxr", ".nef", ".pcx", ".pfm", ".psd", ".qoi", ".ras", ".sgi", ".webp",
    ".xbm", ".xcf", ".xpm",
#ifndef WITH_JBIG
    ".jbg", ".jbig",
#endif
    /* Medicine and science. */
    ".dcm", ".dicom", ".fit", ".fits", ".fts", ".fz", ".h5", ".hdf5", ".mrc", ".nii", ".npy",
    ".nrrd",
    /* Documents and video. */
    ".djv", ".djvu", ".eps", ".pdf", ".ps", ".svg", ".avi", ".mkv", ".mov", ".mp4", ".webm",
    /* Compressed files. */
    ".7z", ".br", ".bz2", ".gz", ".lz", ".lz4", ".lzma", ".tar", ".tgz", ".xz", ".zip", ".zst"};

static const struct reader_type *find_by_content(struct input *input)
{
    if (llim_is_dicom_behind_tiff(input))
        return NULL;
    for (size_t i = 0; i < COUNT_OF(readers) && readers[i]; i++)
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
    const struct suffix *suffix = llim_find_suffix(reader->path);
    if (!reader->type && suffix)
        reader->type = suffix->reader;
    return reader->type ? LLIM_OK : llim_fail_unrecognised(reader);
}

const struct reader_type *llim_reader_by_name(const char *name)
{
    if (strcmp(name, llim_plain_writer.name) == 0 || strcmp(name, llim_pam_writer.name) == 0)
        return &llim_netpbm_reader;
    for (size_t i = 0; i < COUNT_OF(readers) && readers[i]; i++)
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
    for (size_t i = 0; i < COUNT_OF(writers) && writers[i]; i++)
        if (strcmp(writers[i]->name, name) == 0)
            return writers[i];
    return NULL;
}

static bool ends_with(const char *path, const char *suffix)
{
    const char *dot = strrchr(path, '.');
    return dot && strcasecmp(dot, suffix) == 0;
}

const struct suffix *llim_find_suffix(const char *path)
{
    for (size_t i = 0; i < COUNT_OF(suffixes); i++)
        if (ends_with(path, suffixes[i].text))
            return &suffixes[i];
    return NULL;
}

const char *llim_find_unsupported_format(const char *path)
{
    for (size_t i = 0; i < COUNT_OF(unsupported_suffixes); i++)
        if (ends_with(path, unsupported_suffixes[i]))
            return unsupported_suffixes[i] + 1;
    return NULL;
}
