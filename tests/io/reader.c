/* libllim-io's reader. The command tests check each format against other programs. */
#include "formats/temporary.h"
#include "io/io_support.h"

#include <errno.h>
#include <unistd.h>

static const char *const stack_formats[] = {"llim", "pnm", "tiff"};

static llim_image random_image(uint64_t *seed)
{
    static const llim_image kinds[] = {{.planes = 1, .maxval = 1, .kind = LLIM_BILEVEL},
                                       {.planes = 1, .maxval = 255, .kind = LLIM_GRAY},
                                       {.planes = 1, .maxval = 1000, .kind = LLIM_GRAY},
                                       {.planes = 3, .maxval = 65535, .kind = LLIM_RGB},
                                       {.planes = 4, .maxval = 255, .kind = LLIM_RGB_ALPHA}};
    llim_image image = kinds[random_below(seed, COUNT_OF(kinds))];
    image.width = 1 + random_below(seed, 300);
    image.height = 1 + random_below(seed, 300);
    return image;
}

static void assert_reads_back(llim_io_reader *reader, const struct picture *picture,
                              const char *format)
{
    struct buffer file = write_picture(picture, format, 1);
    ck_assert_ok(llim_io_reader_set_format(reader, format));
    ck_assert_ok(llim_io_reader_set_fax_size(reader, picture->image.width, 0));
    ck_assert_ok(llim_io_reader_open_memory(reader, file.data, file.size, NULL));
    assert_next_picture(reader, picture);
    assert_no_more_images(reader);
    ck_assert_uint_eq(llim_io_reader_bytes(reader), file.size);

    const int fd = llim_open_temporary(), skipped = 5;
    ck_assert(pwrite(fd, file.data, file.size, skipped) == (ssize_t)file.size);
    ck_assert(lseek(fd, skipped, SEEK_SET) == skipped);
    ck_assert_ok(llim_io_reader_open_fd(reader, fd, NULL));
    assert_next_picture(reader, picture);
    assert_no_more_images(reader);
    llim_io_reader_close(reader);
    ck_assert_int_eq(close(fd), 0);
    llim_buffer_free(&file);
}

START_TEST(every_format_reads_back_from_memory_and_from_a_descriptor)
{
    uint64_t seed = _i + 1;
    struct picture picture = picture_new(random_image(&seed), SMOOTH, seed);
    llim_io_reader *reader = llim_io_reader_new();
    const char *format;
    int tried = 0;
    for (size_t i = 0; (format = llim_io_format_name(i)) != NULL; i++) {
        const bool becomes_gray = picture.image.maxval == 1 && strcmp(format, "ljpeg") == 0;
        const bool becomes_rgb = picture.image.planes == 1 && strcmp(format, "bmp") == 0;
        if (llim_io_can_read(format) && !becomes_rgb &&
            llim_io_can_hold(format, &picture.image, LLIM_UNSIGNED, 0) && !becomes_gray) {
            assert_reads_back(reader, &picture, format);
            tried++;
        }
    }
    ck_assert_int_ge(tried, 5);
    llim_io_reader_free(reader);
    picture_free(&picture);
}
END_TEST

START_TEST(formats_that_are_only_read_or_only_written_are_listed_once)
{
    static const char *const formats[] = {"llim", "dicom", "fits", "nifti", "mrc", "bmp", "tga"};
    for (size_t i = 0; i < COUNT_OF(formats); i++) {
        int count = 0;
        for (size_t index = 0; llim_io_format_name(index); index++)
            count += strcmp(llim_io_format_name(index), formats[i]) == 0;
        ck_assert_int_eq(count, 1);
    }
}
END_TEST

START_TEST(images_can_be_passed_or_picked)
{
    struct picture picture = picture_new(gray_image(30, 20, 255), NOISE, 1);
    struct buffer file = write_picture(&picture, stack_formats[_i], 3);
    llim_io_reader *reader = llim_io_reader_new();
    llim_image image;
    ck_assert_ok(llim_io_reader_open_memory(reader, file.data, file.size, NULL));
    ck_assert_str_eq(llim_io_reader_format(reader), stack_formats[_i]);
    ck_assert_ok(llim_io_reader_next_image(reader, &image));
    assert_next_picture(reader, &picture);
    ck_assert_uint_eq(llim_io_reader_image_index(reader), 1);
    ck_assert_ok(llim_io_reader_next_image(reader, &image));
    assert_no_more_images(reader);

    ck_assert_ok(llim_io_reader_set_image(reader, 1));
    ck_assert_ok(llim_io_reader_open_memory(reader, file.data, file.size, NULL));
    assert_next_picture(reader, &picture);
    ck_assert_uint_eq(llim_io_reader_image_index(reader), 1);
    assert_no_more_images(reader);

    ck_assert_ok(llim_io_reader_set_image(reader, 3));
    ck_assert_ok(llim_io_reader_open_memory(reader, file.data, file.size, NULL));
    ck_assert_int_eq(llim_io_reader_next_image(reader, &image), LLIM_ERROR_ARGUMENT);
    ck_assert_contains(llim_io_reader_message(reader), "there is no image 3");
    llim_io_reader_free(reader);
    llim_buffer_free(&file);
    picture_free(&picture);
}
END_TEST

static bool stop_after_one_image(void *context, uint64_t pixels)
{
    *(uint64_t *)context = pixels;
    return pixels <= 30 * 20;
}

START_TEST(progress_can_cancel)
{
    struct picture picture = picture_new(gray_image(30, 20, 255), NOISE, 1);
    struct buffer file = write_picture(&picture, stack_formats[_i], 3);
    llim_io_reader *reader = llim_io_reader_new();
    uint64_t pixels = 0;
    llim_image image;
    uint8_t rows[20][30];
    ck_assert_ok(llim_io_reader_set_progress(reader, stop_after_one_image, &pixels));
    ck_assert_ok(llim_io_reader_open_memory(reader, file.data, file.size, NULL));
    assert_next_picture(reader, &picture);
    ck_assert_ok(llim_io_reader_next_image(reader, &image));
    ck_assert_int_eq(llim_io_reader_read_image(reader, rows, 30, sizeof rows),
                     LLIM_ERROR_CANCELLED);
    ck_assert_int_eq(llim_io_reader_next_image(reader, &image), LLIM_ERROR_CANCELLED);
    ck_assert_uint_eq(pixels, 2 * sizeof rows);
    llim_io_reader_free(reader);
    llim_buffer_free(&file);
    picture_free(&picture);
}
END_TEST

START_TEST(failures_are_told_apart)
{
    llim_io_reader *reader = llim_io_reader_new();
    llim_image image;
    uint8_t rows[4];
    ck_assert_int_eq(llim_io_reader_next_image(reader, &image), LLIM_ERROR_ARGUMENT);
    ck_assert_int_eq(llim_io_reader_set_format(reader, "tga"), LLIM_ERROR_UNSUPPORTED);
    ck_assert_int_eq(llim_io_reader_open_path(reader, "/no/such/file"), LLIM_ERROR_SYSTEM);
    ck_assert_int_eq(llim_io_reader_errno(reader), ENOENT);
    ck_assert_int_eq(llim_io_reader_open_path(reader, "/"), LLIM_ERROR_SYSTEM);
    ck_assert_int_eq(llim_io_reader_errno(reader), EISDIR);
    ck_assert_int_eq(llim_io_reader_open_memory(reader, NULL, 0, NULL), LLIM_ERROR_FOREIGN);
    ck_assert_int_eq(llim_io_reader_open_memory(reader, "words", 5, "a.png"), LLIM_ERROR_FOREIGN);
    ck_assert_ptr_null(llim_io_reader_format(reader));
    ck_assert_int_eq(llim_io_reader_open_memory(reader, "BZh91", 5, NULL), LLIM_ERROR_UNSUPPORTED);
    ck_assert_str_eq(llim_io_reader_advice(reader), "bzip2 -dc");

    const llim_status expected[] = {LLIM_ERROR_ARGUMENT, LLIM_ERROR_TRUNCATED};
    for (size_t i = 0; i < COUNT_OF(expected); i++) {
        ck_assert_ok(llim_io_reader_open_memory(reader, "P5 2 2 255 abc", 14, NULL));
        ck_assert_ok(llim_io_reader_next_image(reader, &image));
        ck_assert_int_eq(llim_io_reader_read_image(reader, rows, 2, 3 + i), expected[i]);
    }
    ck_assert_ok(llim_io_reader_set_crop(reader, 0, 0, 1, 1));
    ck_assert_int_eq(llim_io_reader_open_memory(reader, "P2 1 1 9 0", 10, NULL),
                     LLIM_ERROR_ARGUMENT);
    llim_io_reader_free(reader);
}
END_TEST

DEFINE_TESTS(io_reader)
{
    tcase_add_loop_test(tests, every_format_reads_back_from_memory_and_from_a_descriptor, 0, 20);
    tcase_add_test(tests, formats_that_are_only_read_or_only_written_are_listed_once);
    tcase_add_loop_test(tests, images_can_be_passed_or_picked, 0, COUNT_OF(stack_formats));
    tcase_add_loop_test(tests, progress_can_cancel, 0, COUNT_OF(stack_formats));
    tcase_add_test(tests, failures_are_told_apart);
}
