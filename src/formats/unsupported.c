#include "formats/unsupported.h"

#include "core/bytes.h"

struct unsupported_format {
    size_t offset;
    const char *magic;
    const char *what;
    const char *command;                   /* as llim_fail_with_advice takes it */
    bool (*is_exact)(struct input *input); /* for this file; NULL if the command always is */
};

static bool skip(struct input *input, size_t size)
{
    if (!llim_input_fill(input, size))
        return false;
    input_consume(input, size);
    return true;
}

/* Passes a GIF descriptor of `size` bytes, and the colour table that its flags may announce. */
static bool skip_gif_descriptor(struct input *input, size_t size, size_t flags_at)
{
    enum { HAS_TABLE = 0x80, TABLE_BITS = 7 };
    const int flags = input_at(input, flags_at);
    return skip(input, size + (flags & HAS_TABLE ? (size_t)6 << (flags & TABLE_BITS) : 0));
}

/* giftopnm drops transparency, which any frame may have. */
static bool is_opaque_gif(struct input *input)
{
    enum { SCREEN_BYTES = 13, SCREEN_FLAGS_AT = 10, IMAGE_BYTES = 10, IMAGE_FLAGS_AT = 9 };
    bool sound = skip_gif_descriptor(input, SCREEN_BYTES, SCREEN_FLAGS_AT);
    while (sound && input_at(input, 0) != ';') {
        if (llim_input_matches(input, 0, "!\xf9") && input_at(input, 3) & 1)
            return false;
        if (input_at(input, 0) == ',')
            sound = skip_gif_descriptor(input, IMAGE_BYTES, IMAGE_FLAGS_AT) && skip(input, 1);
        else
            sound = input_at(input, 0) == '!' && skip(input, 2);
        for (int size = 1; sound && size > 0;) {
            size = input_at(input, 0);
            sound = size != INPUT_END && skip(input, (size_t)size + 1);
        }
    }
    return sound;
}

/* dwebp reads no animation. */
static bool is_still_webp(struct input *input)
{
    enum { FIRST_CHUNK_AT = 12, FLAGS_AT = 20, ANIMATED = 2 };
    return !llim_input_matches(input, FIRST_CHUNK_AT, "VP8X") ||
           !(input_at(input, FLAGS_AT) & ANIMATED);
}

/*
 * The longer signatures come first. jpeg2ktopam and tifftopnm are not advised:
 * they drop frames or planes, or rescale, and still succeed. ddjvu merges a page's layers.
 */
static const struct unsupported_format formats[] = {
    {0, "GIF8", "a GIF file", "giftopnm --image=all", is_opaque_gif},
    {4, "jP  ", "a JPEG 2000 file", NULL, NULL},
    {0, "\xff\x4f\xff\x51", "a JPEG 2000 file", NULL, NULL},
    {0, "\x97JB2", "a JBIG2 file", NULL, NULL},
    {0, "AT&TFORM", "a DjVu file", NULL, NULL},
    {8, "WEBP", "a WebP file", "dwebp -quiet -pam -o -", is_still_webp},
    {4, "JXL ", "a JPEG XL file", NULL, NULL},
    {4, "ftypavi", "an AVIF file", NULL, NULL},
    {4, "ftyphei", "a HEIC file", NULL, NULL},
    {0, "%PDF", "a PDF file", NULL, NULL},
    {0, "\3757zXZ", "compressed with xz", "xz -dc", NULL},
    {0, "\x28\xb5\x2f\xfd", "compressed with zstd", "zstd -dc", NULL},
    {0, "\x1f\x8b\x08", "compressed with gzip", "gzip -dc", NULL},
    {0, "BZh", "compressed with bzip2", "bzip2 -dc", NULL},
    {0, "\xff\x0a", "a JPEG XL file", NULL, NULL},
    {0, "\xff\xfeP", "text in UTF-16", "iconv -f UTF-16 -t UTF-8", NULL},
    {0, "\xfe\xff", "text in UTF-16", "iconv -f UTF-16 -t UTF-8", NULL},
#ifndef HAVE_TIFF
    {0, "II", "a TIFF file (libtiff was left out of this build)", NULL, NULL},
    {0, "MM", "a TIFF file (libtiff was left out of this build)", NULL, NULL},
#endif
};

bool llim_is_llim(struct input *input)
{
    /* Without its first byte, so that a damaged file is still reported as one. */
    return llim_input_matches(input, 1, "LLIM");
}

/* JBIG has no signature, but its header has little freedom: T.82, 6.2.2. */
bool llim_is_jbig(struct input *input)
{
    if (!llim_input_fill(input, 20))
        return false;
    const uint8_t *head = input->next;
    bool layers = head[0] <= head[1] && head[1] < 32 && head[2] > 0 && head[3] == 0;
    bool sides = head[4] == 0 && load_le32(head + 4) != 0 && load_le32(head + 8) != 0 &&
                 load_le32(head + 12) != 0;
    return layers && sides && head[16] < 128 && head[18] < 16;
}

llim_status llim_fail_with_advice(struct reader *reader, const char *what, const char *command)
{
    reader->advice = command;
    return fail_unsupported(reader, "this is %s", what);
}

llim_status llim_fail_unrecognised(struct reader *reader)
{
    struct input *input = reader->input;
    for (size_t i = 0; i < COUNT_OF(formats); i++) {
        const struct unsupported_format *format = &formats[i];
        if (llim_input_matches(input, format->offset, format->magic)) {
            const bool exact = !format->is_exact || format->is_exact(input);
            return llim_fail_with_advice(reader, format->what, exact ? format->command : NULL);
        }
    }
    /*
     * A file does not say whether several planes are in Gray code. Without -m, jbgtopbm ignores all
     * that follows the first image.
     */
    if (llim_is_jbig(input))
        return llim_fail_with_advice(reader, "a JBIG file",
                                     input->next[2] == 1 ? "jbgtopbm -m" : NULL);
    return fail_unknown_format(reader,
                               "not an image in a format that llim reads; raw fax needs a name "
                               "that ends in .g3 or .g4, or --input-format");
}
