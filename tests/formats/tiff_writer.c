/* The change from classic TIFF to BigTIFF, at a smaller size than the real 4 GiB. */
#include "formats/properties.h"
#include "formats/temporary.h"
#include "formats/tiff/tiff.h"
#include "support.h"

#include <stdlib.h>
#include <tiffio.h>
#include <unistd.h>

static const llim_image pages[] = {
    {300, 200, 1, 1, LLIM_BILEVEL},
    {1000, 900, 4, 255, LLIM_RGB_ALPHA}, /* four strips */
    {700, 800, 1, 65535, LLIM_GRAY},     /* two */
    {9, 9, 1, 255, LLIM_GRAY},
};

static void write_page(struct writer *writer, size_t index)
{
    static const char profile[] = "\0A profile", text[] = "\0Title\0\0\0A title";
    struct picture picture = picture_new(pages[index], NOISE, index);
    ck_assert_ok(llim_writer_next_image(writer, &pages[index]));
    ck_assert_ok(llim_writer_take_metadata(writer, KEY_PROFILE, profile, sizeof profile));
    ck_assert_ok(llim_writer_take_metadata(writer, KEY_TEXT, text, sizeof text - 1));
    ck_assert_ok(
        llim_writer_take_metadata(writer, KEY_RESOLUTION, "\1\xc0\x84\x3d\x80\x89\x7a", 7));
    for (size_t y = 0; y < pages[index].height; y++)
        ck_assert_ok(llim_writer_write_rows(writer, plane_row(&picture.rows, y), 1));
    picture_free(&picture);
}

static void assert_page(TIFF *tiff, size_t index)
{
    struct picture picture = picture_new(pages[index], NOISE, index);
    const size_t size = llim_row_bytes(&pages[index]);
    uint8_t *row = calloc(1, size); /* libtiff leaves the padding of a fax row alone */
    ck_assert_uint_eq(TIFFScanlineSize(tiff), size);
    for (uint32_t y = 0; y < pages[index].height; y++)
        ck_assert(TIFFReadScanline(tiff, row, y, 0) == 1 &&
                  memcmp(row, plane_row(&picture.rows, y), size) == 0);
    free(row);
    picture_free(&picture);

    const char *value;
    uint32_t count;
    float resolution;
    ck_assert(TIFFGetField(tiff, TIFFTAG_ICCPROFILE, &count, &value));
    ck_assert_str_eq(value, "A profile");
    ck_assert(TIFFGetField(tiff, TIFFTAG_DOCUMENTNAME, &value));
    ck_assert_str_eq(value, "A title");
    ck_assert(TIFFGetField(tiff, TIFFTAG_YRESOLUTION, &resolution) && resolution == 2);
}

/* The limit is met between pages, within one, and never. */
START_TEST(a_file_that_outgrows_classic_tiff_becomes_bigtiff)
{
    static const uint64_t limits[] = {1000, 100000, 3000000, 5500000, 6400000, 0};
    const struct format_settings settings = {.max_classic_tiff_bytes = limits[_i]};
    struct output output;
    struct writer writer;
    llim_output_start(&output, llim_open_temporary());
    ck_assert_ok(llim_writer_open(&writer, &llim_tiff_writer, &output, &settings));
    for (size_t i = 0; i < COUNT_OF(pages); i++)
        write_page(&writer, i);
    ck_assert_ok(llim_writer_finish(&writer));
    llim_writer_close(&writer);
    ck_assert(llim_output_flush(&output) && lseek(output.fd, 0, SEEK_SET) == 0);

    TIFF *tiff = TIFFFdOpen(output.fd, "written", "r");
    ck_assert_int_eq(TIFFIsBigTIFF(tiff), limits[_i] > 0);
    for (size_t i = 0; i < COUNT_OF(pages); i++) {
        assert_page(tiff, i);
        ck_assert_int_eq(TIFFReadDirectory(tiff), i + 1 < COUNT_OF(pages));
    }
    TIFFClose(tiff);
}
END_TEST

DEFINE_TESTS(tiff_writer)
{
    tcase_add_loop_test(tests, a_file_that_outgrows_classic_tiff_becomes_bigtiff, 0, 6);
}
