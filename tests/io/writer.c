/* libllim-io's writer, and whole files. */
#include "io/io_support.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#define PLAIN_PGM "P2 # A comment\n2 1 9\n3 4\n"

static const llim_image two_pixels = {2, 1, 1, 9, LLIM_GRAY};

static char folder[64];
static int first_folder;

static void enter_new_folder(void)
{
    snprintf(folder, sizeof folder, "/tmp/llim-test-XXXXXX");
    first_folder = open(".", O_RDONLY);
    ck_assert(mkdtemp(folder) && chdir(folder) == 0);
}

/* Fails if the test has left any file behind, such as a temporary one. */
static void leave_folder(void)
{
    ck_assert(fchdir(first_folder) == 0 && close(first_folder) == 0 && rmdir(folder) == 0);
}

static void make_file(const char *path, const char *text, mode_t mode)
{
    const int fd = open(path, O_WRONLY | O_CREAT, mode);
    ck_assert(write(fd, text, strlen(text)) == (ssize_t)strlen(text) && close(fd) == 0);
}

static void assert_file_and_remove(const char *path, const char *text)
{
    char bytes[100] = "";
    const int fd = open(path, O_RDONLY);
    ck_assert(read(fd, bytes, sizeof bytes - 1) > 0 && close(fd) == 0 && unlink(path) == 0);
    ck_assert_str_eq(bytes, text);
}

START_TEST(a_file_is_archived_and_restored_in_one_call_each)
{
    char message[200] = "old";
    struct stat status;
    enter_new_folder();
    make_file("a.pgm", PLAIN_PGM, 0600);
    ck_assert_ok(llim_io_archive("a.pgm", "a.llim", LLIM_LEVEL_FAST, message, sizeof message));
    ck_assert_str_eq(message, "");
    ck_assert(stat("a.llim", &status) == 0 && (status.st_mode & 0777) == 0600);
    ck_assert_ok(llim_io_restore("a.llim", "b", NULL, 0));
    assert_file_and_remove("b", PLAIN_PGM);
    ck_assert_ok(llim_io_restore("a.llim", "c.png", message, sizeof message));
    ck_assert_str_eq(message, "dropped comments; samples are stretched to a larger maxval");

    ck_assert_int_eq(llim_io_restore("a.llim", "a.pgm", message, sizeof message),
                     LLIM_ERROR_SYSTEM);
    ck_assert_str_eq(message, strerror(EEXIST));
    ck_assert_int_eq(llim_io_restore("a.llim", "d.pdf", NULL, 0), LLIM_ERROR_UNSUPPORTED);
    ck_assert_int_eq(llim_io_restore("c.png", "d.pgm", NULL, 0), LLIM_ERROR_FOREIGN);
    ck_assert_int_eq(llim_io_archive("a.llim", "d", LLIM_LEVEL_FAST, NULL, 0),
                     LLIM_ERROR_UNSUPPORTED);
    ck_assert_int_eq(llim_io_archive("a.pgm", "d", (llim_level)9, NULL, 0), LLIM_ERROR_ARGUMENT);
    ck_assert(truncate("a.llim", status.st_size - 1) == 0);
    ck_assert_int_eq(llim_io_restore("a.llim", "d.pgm", NULL, 0), LLIM_ERROR_TRUNCATED);
    assert_file_and_remove("a.pgm", PLAIN_PGM);
    ck_assert(unlink("a.llim") == 0 && unlink("c.png") == 0);
    leave_folder();
}
END_TEST

START_TEST(a_path_is_replaced_only_when_asked_and_finished)
{
    enter_new_folder();
    make_file("a.pgm", "old", 0644);
    llim_io_writer *writer = llim_io_writer_new();
    ck_assert(symlink("a.pgm", "link") == 0);
    ck_assert_int_eq(llim_io_writer_open_path(writer, "link", true), LLIM_ERROR_SYSTEM);
    ck_assert_int_eq(llim_io_writer_errno(writer), EEXIST);
    ck_assert_ok(llim_io_writer_open_path(writer, "a.pgm", true));
    ck_assert_ok(llim_io_writer_add_image(writer, &two_pixels, "\3\4", 2));
    llim_io_writer_close(writer);
    assert_file_and_remove("link", "old");
    ck_assert_ok(llim_io_writer_open_path(writer, "a.pgm", true));
    ck_assert_ok(llim_io_writer_add_image(writer, &two_pixels, "\3\4", 2));
    ck_assert_ok(llim_io_writer_finish(writer));
    assert_file_and_remove("a.pgm", "P5\n2 1\n9\n\3\4");

    /* The name is taken while the file is written. */
    ck_assert_ok(llim_io_writer_open_path(writer, "a.pgm", false));
    ck_assert_ok(llim_io_writer_add_image(writer, &two_pixels, "\3\4", 2));
    make_file("a.pgm", "other", 0644);
    ck_assert_int_eq(llim_io_writer_finish(writer), LLIM_ERROR_SYSTEM);
    assert_file_and_remove("a.pgm", "other");
    llim_io_writer_free(writer);
    leave_folder();
}
END_TEST

static bool fill_with_ones(void *context, void *rows, uint32_t count)
{
    memset(rows, 0xff, count);
    return llim_io_writer_add_metadata(context, "x.late", "", 0) == LLIM_OK;
}

START_TEST(rows_are_checked_and_their_padding_cleared)
{
    const llim_image bilevel = bilevel_image(3, 2);
    llim_io_writer *writer = llim_io_writer_new();
    ck_assert_ok(llim_io_writer_open_memory(writer, NULL));
    ck_assert_ok(llim_io_writer_add_rows(writer, &bilevel, fill_with_ones, writer));
    ck_assert_ok(llim_io_writer_finish(writer));
    ck_assert_uint_eq(llim_io_writer_bytes(writer), 9);
    ck_assert_mem_eq(llim_io_writer_data(writer), "P4\n3 2\n\xe0\xe0", 9);
    ck_assert_str_eq(llim_io_writer_losses(writer), "dropped other metadata");

    ck_assert_ok(llim_io_writer_open_memory(writer, "a.png"));
    ck_assert_int_eq(llim_io_writer_add_image(writer, &two_pixels, "\3\12", 2), LLIM_ERROR_SAMPLE);
    ck_assert_int_eq(llim_io_writer_finish(writer), LLIM_ERROR_SAMPLE);
    ck_assert_ok(llim_io_writer_open_memory(writer, "a.G3"));
    ck_assert_int_eq(llim_io_writer_add_image(writer, &two_pixels, "\3\4", 2),
                     LLIM_ERROR_UNSUPPORTED);
    ck_assert_ok(llim_io_writer_open_memory(writer, "a.tif"));
    ck_assert_int_eq(llim_io_writer_finish(writer), LLIM_ERROR_ARGUMENT);
    llim_io_writer_free(writer);
}
END_TEST

static bool keep_item(void *items, const char *key, const void *data, size_t size)
{
    llim_buffer_append(items, key, strlen(key));
    llim_buffer_append(items, data, size);
    return true;
}

START_TEST(metadata_passes_through_unless_it_is_stripped)
{
    static const char *const names[] = {"a.llim", "a.png", "a.tif", "a.jpg"};
    const bool strip = _i % 2;
    struct picture picture = picture_new(gray_image(5, 4, 255), NOISE, 1);
    struct buffer items = {0};
    llim_io_writer *writer = llim_io_writer_new();
    llim_io_reader *reader = llim_io_reader_new();
    ck_assert_ok(llim_io_writer_set_strip(writer, strip));
    ck_assert_ok(llim_io_writer_open_memory(writer, names[_i / 2]));
    ck_assert_ok(llim_io_writer_add_metadata(writer, "icc", "\0profile", 8));
    ck_assert_ok(llim_io_writer_add_image(writer, &picture.image, picture.rows.data, 5));
    ck_assert_ok(llim_io_writer_finish(writer));
    ck_assert_ptr_null(llim_io_writer_losses(writer));

    ck_assert_ok(llim_io_reader_set_metadata_handler(reader, keep_item, &items));
    ck_assert_ok(llim_io_reader_open_memory(reader, llim_io_writer_data(writer),
                                            llim_io_writer_bytes(writer), NULL));
    assert_next_picture(reader, &picture);
    ck_assert_ptr_null(llim_io_reader_losses(reader));
    ck_assert(strip ? items.size == 0
                    : items.size > 10 && memcmp(items.data, "icc", 3) == 0 &&
                          memcmp(items.data + items.size - 8, "\0profile", 8) == 0);
    llim_io_reader_free(reader);
    llim_io_writer_free(writer);
    llim_buffer_free(&items);
    picture_free(&picture);
}
END_TEST

static bool append_once(void *context, const void *data, size_t size)
{
    struct buffer *bytes = context;
    const bool is_first = bytes->size == 0;
    llim_buffer_append(bytes, data, size);
    return is_first;
}

START_TEST(a_callback_takes_the_bytes_or_stops_the_file)
{
    static const char expected[] = "P5\n2 1\n9\n\3\4";
    llim_io_writer *writer = llim_io_writer_new();
    struct buffer bytes = {0};
    ck_assert_int_eq(llim_io_writer_open_callback(writer, NULL, NULL, NULL), LLIM_ERROR_ARGUMENT);
    ck_assert_ok(llim_io_writer_open_callback(writer, append_once, &bytes, "a.pgm"));
    ck_assert_ok(llim_io_writer_add_image(writer, &two_pixels, "\3\4", 2));
    ck_assert_ok(llim_io_writer_finish(writer));
    ck_assert_uint_eq(bytes.size, strlen(expected));
    ck_assert_mem_eq(bytes.data, expected, bytes.size);

    ck_assert_ok(llim_io_writer_open_callback(writer, append_once, &bytes, "a.pgm"));
    ck_assert_ok(llim_io_writer_add_image(writer, &two_pixels, "\3\4", 2));
    ck_assert_int_eq(llim_io_writer_finish(writer), LLIM_ERROR_CALLBACK);
    ck_assert_int_eq(llim_io_writer_errno(writer), 0);
    llim_io_writer_free(writer);
    llim_buffer_free(&bytes);
}
END_TEST

START_TEST(formats_are_known_by_name_and_suffix)
{
    ck_assert_str_eq(llim_io_format_of("dir.png/a.TIF"), "tiff");
    ck_assert_str_eq(llim_io_format_of("a.pgm.llim"), "llim");
    ck_assert_str_eq(llim_io_format_of("a.pdf"), "pdf");
    ck_assert_ptr_null(llim_io_format_of("dir.png/a"));
    ck_assert(llim_io_can_write("tga") && !llim_io_can_read("tga") && !llim_io_can_write("pdf"));
    ck_assert(llim_io_can_hold("png", &two_pixels, LLIM_UNSIGNED, 0) &&
              !llim_io_can_hold("png", &two_pixels, LLIM_UNSIGNED, 1));
    ck_assert(!llim_io_can_hold("g4", &two_pixels, LLIM_UNSIGNED, 0) &&
              !llim_io_can_hold("llim", NULL, LLIM_UNSIGNED, 0));
}
END_TEST

DEFINE_TESTS(io_writer)
{
    tcase_add_test(tests, a_file_is_archived_and_restored_in_one_call_each);
    tcase_add_test(tests, a_path_is_replaced_only_when_asked_and_finished);
    tcase_add_test(tests, rows_are_checked_and_their_padding_cleared);
    tcase_add_loop_test(tests, metadata_passes_through_unless_it_is_stripped, 0, 8);
    tcase_add_test(tests, a_callback_takes_the_bytes_or_stops_the_file);
    tcase_add_test(tests, formats_are_known_by_name_and_suffix);
}
