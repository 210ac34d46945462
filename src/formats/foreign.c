#include "formats/foreign.h"

#include "core/bytes.h"

struct foreign_format {
    size_t offset;
    const char *magic;
    const char *what;
    const char *command; /* given the file, it writes what llim reads; or NULL */
};

static const struct foreign_format formats[] = {
    {128, "DICM", "a DICOM file", "dcmj2pnm --write-16-bit-pnm"},
    {0, "GIF8", "a GIF file", "giftopnm"},
    {0, "BM", "a BMP file", "bmptopnm"},
    {0, "SIMPLE  =", "a FITS file", "fitstopnm"},
    {4, "jP  ", "a JPEG 2000 file", "jpeg2ktopam"},
    {0, "\xff\x4f\xff\x51", "a JPEG 2000 file", "jpeg2ktopam"},
    {0, "\x97JB2", "a JBIG2 file", "jbig2dec -t pbm -o /dev/stdout"},
    {0, "AT&TFORM", "a DjVu file", "ddjvu -format=pnm"},
    {8, "WEBP", "a WebP file", "dwebp -pam -o -"},
    {0, "\xff\x0a", "a JPEG XL file", NULL},
    {4, "JXL ", "a JPEG XL file", NULL},
    {0, "%PDF", "a PDF file", NULL},
    {0, "\x1f\x8b", "compressed with gzip", "gzip -dc"},
    {0, "BZh", "compressed with bzip2", "bzip2 -dc"},
    {0, "\3757zXZ", "compressed with xz", "xz -dc"},
    {0, "\x28\xb5\x2f\xfd", "compressed with zstd", "zstd -dc"},
    {0, "\xff\xfeP", "text in UTF-16", "iconv -f UTF-16 -t UTF-8"},
    {0, "\xfe\xff", "text in UTF-16", "iconv -f UTF-16 -t UTF-8"},
#ifndef HAVE_TIFF
    {0, "II*", "a TIFF file (libtiff was left out of this build)", "tifftopnm"},
    {0, "MM", "a TIFF file (libtiff was left out of this build)", "tifftopnm"},
#endif
};

bool llim_is_llim(struct input *input)
{
    /* Without its first byte, so that a damaged file is still reported as one. */
    return llim_input_matches(input, 1, "LLIM");
}

/* JBIG has no signature, but its header has little freedom: T.82, 6.2.2. */
static bool is_jbig(struct input *input)
{
    if (!llim_input_fill(input, 20))
        return false;
    const uint8_t *head = input->next;
    bool layers = head[0] <= head[1] && head[1] < 32 && head[2] > 0 && head[3] == 0;
    bool sides = head[4] == 0 && load_le32(head + 4) != 0 && load_le32(head + 8) != 0 &&
                 load_le32(head + 12) != 0;
    return layers && sides && head[16] < 128 && head[18] < 16;
}

llim_status llim_suggest_pipe(struct reader *reader, const char *what, const char *command)
{
    if (!command)
        return fail_unsupported(reader, "this is %s", what);
    return fail_unsupported(reader, "this is %s; try `%s %s | img-encode`", what, command,
                            llim_reader_file_name(reader));
}

llim_status llim_fail_foreign(struct reader *reader)
{
    struct input *input = reader->input;
    if (llim_is_llim(input))
        return fail_foreign(reader, "this is already a .llim file");
    for (size_t i = 0; i < COUNT_OF(formats); i++)
        if (llim_input_matches(input, formats[i].offset, formats[i].magic))
            return llim_suggest_pipe(reader, formats[i].what, formats[i].command);
    if (is_jbig(input))
        return llim_suggest_pipe(reader, "a JBIG file", "jbgtopbm");
    return fail_foreign(
        reader,
        "not an image in a format that llim reads; for raw fax, give --input-format g3 or g4");
}
