#include "support.h"

#include <stdio.h>
#include <tiffio.h>
#include <unistd.h>

/* The code alone, without the scheme. */
static struct buffer encode_rows(const struct picture *picture, const char *coding)
{
    struct method_choice choice;
    struct error error;
    struct workspace workspace = {.cpu = llim_cpu_best()};
    struct buffer out = {0};
    ck_assert_ok(llim_method_parse(coding, &choice, &error));
    ck_assert_ok(choice.method->encode(&picture->rows, choice.values, &workspace, &out));
    llim_buffer_remove(&out, 0, 1);
    llim_workspace_free(&workspace);
    return out;
}

START_TEST(mh_worked_example)
{
    struct picture picture = picture_blank(bilevel_image(31, 1), 0);
    parse_bits("1111 000000000 11 00 111111 000000 11", picture.rows.data);
    struct buffer coded = encode_rows(&picture, "fax:scheme=mh");
    /* After the EOL, an empty white run, since every row starts with white. */
    uint8_t expected[8] = {0};
    size_t bits = parse_bits("000000000001 00110101  011 10100 11 0111 0010 1110 11", expected);
    ck_assert_uint_eq(coded.size, divide_up(bits, 8));
    ck_assert_mem_eq(coded.data, expected, coded.size);
    llim_buffer_free(&coded);
    picture_free(&picture);
}
END_TEST

static const struct scheme {
    const char *coding;
    int compression, options;
} schemes[] = {
    {"fax:scheme=mmr", COMPRESSION_CCITTFAX4, 0},
    {"fax:scheme=mh", COMPRESSION_CCITTFAX3, 0},
    {"fax:scheme=mr,k=2", COMPRESSION_CCITTFAX3, GROUP3OPT_2DENCODING},
};

static struct buffer encode_with_libtiff(const struct picture *picture, const struct scheme *scheme)
{
    FILE *file = tmpfile();
    ck_assert_ptr_nonnull(file);
    TIFF *tiff = TIFFFdOpen(dup(fileno(file)), "temporary", "w");
    TIFFSetField(tiff, TIFFTAG_IMAGEWIDTH, picture->image.width);
    TIFFSetField(tiff, TIFFTAG_IMAGELENGTH, picture->image.height);
    TIFFSetField(tiff, TIFFTAG_BITSPERSAMPLE, 1);
    TIFFSetField(tiff, TIFFTAG_PHOTOMETRIC, PHOTOMETRIC_MINISWHITE);
    TIFFSetField(tiff, TIFFTAG_COMPRESSION, scheme->compression);
    if (scheme->options)
        TIFFSetField(tiff, TIFFTAG_GROUP3OPTIONS, scheme->options);
    ck_assert_int_gt(
        TIFFWriteEncodedStrip(tiff, 0, picture->rows.data, (tmsize_t)picture_bytes(picture)), 0);
    struct buffer strip = {0};
    size_t size = (size_t)TIFFGetStrileByteCount(tiff, 0);
    off_t offset = (off_t)TIFFGetStrileOffset(tiff, 0);
    ck_assert_int_eq(pread(fileno(file), llim_buffer_extend(&strip, size), size, offset),
                     (ssize_t)size);
    TIFFClose(tiff);
    fclose(file);
    return strip;
}

static void assert_same_as_libtiff(struct picture picture, const struct scheme *scheme)
{
    struct buffer ours = encode_rows(&picture, scheme->coding);
    struct buffer theirs = encode_with_libtiff(&picture, scheme);
    ck_assert_msg(ours.size == theirs.size && memcmp(ours.data, theirs.data, ours.size) == 0,
                  "%s differs at width %u", scheme->coding, picture.image.width);
    assert_round_trip(&picture, scheme->coding);
    llim_buffer_free(&ours);
    llim_buffer_free(&theirs);
    picture_free(&picture);
}

START_TEST(bits_equal_libtiffs)
{
    static const uint32_t widths[] = {1, 2, 7, 8, 63, 64, 65, 128, 1728, 2560, 2623, 2624, 9001};
    for (size_t i = 0; i < COUNT_OF(widths); i++)
        for (enum pattern pattern = NOISE; pattern < PATTERNS; pattern++)
            assert_same_as_libtiff(picture_new(bilevel_image(widths[i], 37), pattern, i),
                                   &schemes[_i]);
}
END_TEST

/* Blank rows between them force the horizontal mode, which uses the run codes too. */
START_TEST(every_run_code_equals_libtiffs)
{
    enum { LONGEST = 2700 };
    struct picture picture = picture_blank(bilevel_image(2 * LONGEST, 2 * LONGEST), 0);
    for (size_t run = 0; run < LONGEST; run++)
        for (size_t x = run; x < 2 * run; x++)
            picture_set(&picture, x, 2 * run, 1);
    assert_same_as_libtiff(picture, &schemes[_i]);
}
END_TEST

DEFINE_TESTS(fax)
{
    tcase_add_test(tests, mh_worked_example);
    tcase_add_loop_test(tests, bits_equal_libtiffs, 0, COUNT_OF(schemes));
    tcase_add_loop_test(tests, every_run_code_equals_libtiffs, 0, COUNT_OF(schemes));
}
