#include "formats/table.h"

#include "formats/bitmaps.h"
#include "formats/bmp/bmp.h"
#include "formats/dicom/dicom.h"
#include "formats/fax/fax.h"
#include "formats/fits/fits.h"
#include "formats/jbig/jbig.h"
#include "formats/ljpeg/ljpeg.h"
#include "formats/mrc/mrc.h"
#include "formats/netpbm/netpbm.h"
#include "formats/nifti/nifti.h"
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
                                                    &llim_g4_reader,     TIFF_READER};

/* Raw fax may happen to match these signatures, so its suffix outranks them. */
static const struct reader_type *const later_readers[] = {&llim_fits_reader,  &llim_nifti_reader,
                                                          &llim_dicom_reader, &llim_bmp_reader,
                                                          &llim_mrc_reader,   JBIG_READER};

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
    {".dcm", "dicom", NULL, NULL},
    {".dicom", "dicom", NULL, NULL},
    {".fits", "fits", NULL, NULL},
    {".fit", "fits", NULL, NULL},
    {".fts", "fits", NULL, NULL},
    {".fz", "fits", NULL, NULL},
    {".nii", "nifti", NULL, NULL},
    {".nii.gz", "nifti", NULL, NULL},
    {".mrc", "mrc", NULL, &llim_mrc_reader},
    {".mrcs", "mrc", NULL, &llim_mrc_reader},
    {".map", "mrc", NULL, &llim_mrc_reader},
    {".ccp4", "mrc", NULL, &llim_mrc_reader},
    {".rec", "mrc", NULL, &llim_mrc_reader},
    {".st", "mrc", NULL, &llim_mrc_reader},
    {".ali", "mrc", NULL, &llim_mrc_reader},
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
    ".h5", ".hdf5", ".npy", ".nrrd",
    /* Documents and video. */
    ".djv", ".djvu", ".eps", ".pdf", ".ps", ".svg", ".avi", ".mkv", ".mov", ".mp4", ".webm",
    /* Compressed files. */
    ".7z", ".br", ".bz2", ".gz", ".lz", ".lz4", ".lzma", ".tar", ".tgz", ".xz", ".zip", ".zst"};

static const struct reader_type *find_reader(struct input *input, const char *path)
{
    if (llim_is_dicom_behind_tiff(input))
        return &llim_dicom_reader;
    for (size_t i = 0; i < COUNT_OF(readers) && readers[i]; i++)
        if (readers[i]->recognises && readers[i]->recognises(input))
            return readers[i];
    const struct suffix *suffix = llim_find_suffix(path);
    const struct reader_type *named = suffix ? suffix->reader : NULL;
    if (named && (!named->recognises || named->recognises(input)))
        return named;
    for (size_t i = 0; i < COUNT_OF(later_readers); i++)
        if (later_readers[i]->recognises(input) &&
            (later_readers[i] != &llim_mrc_reader || llim_has_mrc_signature(input)))
            return later_readers[i];
    return NULL;
}

llim_status llim_recognise(struct reader *reader)
{
    if (input_at(reader->input, 0) == INPUT_END)
        return fail_unknown_format(reader, "the file is empty");
    const struct reader_type *named = reader->settings.input_format;
    if (named && named->recognises && !named->recognises(reader->input))
        return fail_unknown_format(reader, "not a %s file", named->name);
    reader->type = named ? named : find_reader(reader->input, reader->path);
    return reader->type ? LLIM_OK : llim_fail_unrecognised(reader);
}

const struct reader_type *llim_reader_by_name(const char *name)
{
    if (strcmp(name, llim_plain_writer.name) == 0 || strcmp(name, llim_pam_writer.name) == 0)
        return &llim_netpbm_reader;
    for (size_t i = 0; i < COUNT_OF(readers) && readers[i]; i++)
        if (strcmp(readers[i]->name, name) == 0)
            return readers[i];
    for (size_t i = 0; i < COUNT_OF(later_readers); i++)
        if (strcmp(later_readers[i]->name, name) == 0)
            return later_readers[i];
    return NULL;
}

const char *llim_format_at(size_t index)
{
    for (size_t i = 0; i < COUNT_OF(writers) && writers[i]; i++)
        if (index-- == 0)
            return writers[i]->name;
    /* Each of the first readers has a writer. */
    for (size_t i = 0; i < COUNT_OF(later_readers); i++)
        if (!llim_writer_by_name(later_readers[i]->name) && index-- == 0)
            return later_readers[i]->name;
    return NULL;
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
    const size_t length = strlen(path), wanted = strlen(suffix);
    return length >= wanted && strcasecmp(path + length - wanted, suffix) == 0;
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
