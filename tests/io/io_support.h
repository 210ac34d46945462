/* What the tests of libllim-io share. */
#ifndef LLIM_TESTS_IO_SUPPORT_H
#define LLIM_TESTS_IO_SUPPORT_H

#include "llim_io.h"
#include "support.h"

/* The picture `copies` times as a file of that format, which the caller frees. */
static inline struct buffer write_picture(const struct picture *picture, const char *format,
                                          int copies)
{
    llim_io_writer *writer = llim_io_writer_new();
    ck_assert_ok(llim_io_writer_set_format(writer, format));
    ck_assert_ok(llim_io_writer_open_memory(writer, NULL));
    for (int i = 0; i < copies; i++)
        ck_assert_ok(llim_io_writer_add_image(writer, &picture->image, picture->rows.data,
                                              picture->rows.stride));
    ck_assert_ptr_null(llim_io_writer_data(writer));
    ck_assert_ok(llim_io_writer_finish(writer));
    struct buffer file = {0};
    llim_buffer_append(&file, llim_io_writer_data(writer), llim_io_writer_bytes(writer));
    llim_io_writer_free(writer);
    return file;
}

/* Reads the next image into rows that have gaps between them. */
static inline void assert_next_picture(llim_io_reader *reader, const struct picture *picture)
{
    llim_image image;
    ck_assert_ok(llim_io_reader_next_image(reader, &image));
    ck_assert_mem_eq(&image, &picture->image, sizeof image);
    struct picture got = picture_blank(image, 6);
    ck_assert_ok(
        llim_io_reader_read_image(reader, got.rows.data, got.rows.stride, picture_bytes(&got)));
    ck_assert(llim_plane_equal(&got.rows, &picture->rows));
    picture_free(&got);
}

static inline void assert_no_more_images(llim_io_reader *reader)
{
    llim_image image;
    ck_assert_int_eq(llim_io_reader_next_image(reader, &image), LLIM_END);
}

#endif
