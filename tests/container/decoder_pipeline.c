/* Streams of images, written and read a strip at a time. */
#include "support.h"

#include <stdio.h>
#include <stdlib.h>

/* Walks down a picture, giving rows or comparing them; notes the row at which each strip starts. */
struct walk {
    const struct picture *picture;
    uint32_t row;
    llim_encoder *encoder; /* gets metadata with each strip, if set */
    char noted[16];
};

static bool fill_rows(void *context, void *rows, uint32_t count)
{
    struct walk *walk = context;
    memcpy(rows, plane_row(&walk->picture->rows, walk->row), count * walk->picture->rows.stride);
    snprintf(walk->noted, sizeof walk->noted, "%u", walk->row);
    walk->row += count;
    return !walk->encoder || llim_encoder_add_metadata(walk->encoder, "x.row", walk->noted,
                                                       strlen(walk->noted) + 1) == LLIM_OK;
}

static bool note_metadata(void *context, const char *key, const void *data, size_t size)
{
    ck_assert_str_eq(key, "x.row");
    memcpy(((struct walk *)context)->noted, data, size);
    return true;
}

static bool compare_rows(void *context, const void *rows, uint32_t count)
{
    struct walk *walk = context;
    const struct plane *expected = &walk->picture->rows;
    ck_assert_uint_eq(strtoul(walk->noted, NULL, 10), walk->row);
    ck_assert(memcmp(rows, plane_row(expected, walk->row), count * expected->stride) == 0);
    walk->row += count;
    return true;
}

/* A few bytes at a time, as a slow pipe might. */
static bool trickle(void *context, void *data, size_t capacity, size_t *size)
{
    struct cursor *in = context;
    *size = MIN(MIN(capacity, in->left), 1 + in->left % 997);
    memcpy(data, take_bytes(in, *size), *size);
    return true;
}

static struct buffer encode_stream(const struct picture *pictures, size_t count, unsigned threads,
                                   bool with_metadata)
{
    struct buffer file = {0};
    llim_encoder *encoder = llim_encoder_new();
    ck_assert_ok(llim_encoder_set_threads(encoder, threads));
    ck_assert_ok(llim_encoder_start(encoder, append_to_buffer, &file));
    for (size_t i = 0; i < count; i++) {
        struct walk walk = {.picture = &pictures[i], .encoder = with_metadata ? encoder : NULL};
        ck_assert_ok(llim_encoder_add_rows(encoder, &pictures[i].image, fill_rows, &walk));
    }
    ck_assert_ok(llim_encoder_finish(encoder));
    llim_encoder_free(encoder);
    return file;
}

START_TEST(streaming_gives_the_bytes_of_coding_in_memory)
{
    struct picture picture = picture_new(gray_image(700, 3000, 255), SMOOTH, 1);
    struct buffer streamed = encode_stream(&picture, 1, 2, false);
    struct buffer whole = encode_picture(&picture, "default", 1);
    ck_assert(streamed.size == whole.size && memcmp(streamed.data, whole.data, whole.size) == 0);
    llim_buffer_free(&streamed);
    llim_buffer_free(&whole);
    picture_free(&picture);
}
END_TEST

enum reading { BY_ROWS, INTO_MEMORY, SKIPPED, READINGS };

static void read_picture(llim_decoder *decoder, struct walk *walk, enum reading reading)
{
    const struct picture *picture = walk->picture;
    llim_image image;
    ck_assert_ok(llim_decoder_next_image(decoder, &image));
    ck_assert_mem_eq(&image, &picture->image, sizeof image);
    if (reading == BY_ROWS) {
        ck_assert_ok(llim_decoder_read_rows(decoder, compare_rows, walk));
        ck_assert_uint_eq(walk->row, image.height);
    } else if (reading == INTO_MEMORY) {
        struct picture decoded = picture_blank(image, 2);
        ck_assert_ok(llim_decoder_read_image(decoder, decoded.rows.data, decoded.rows.stride,
                                             picture_bytes(&decoded)));
        ck_assert(llim_plane_equal(&decoded.rows, &picture->rows));
        picture_free(&decoded);
    }
}

static void assert_stream(const struct buffer *file, const struct picture *pictures, size_t count,
                          unsigned threads, uint64_t seed)
{
    struct walk walk;
    struct cursor in = cursor_over(file->data, file->size);
    llim_decoder *decoder = llim_decoder_new();
    ck_assert_ok(llim_decoder_set_threads(decoder, threads));
    ck_assert_ok(llim_decoder_set_metadata_handler(decoder, note_metadata, &walk));
    ck_assert_ok(llim_decoder_start(decoder, trickle, &in));
    for (size_t i = 0; i < count; i++) {
        walk = (struct walk){.picture = &pictures[i], .noted = "-1"};
        read_picture(decoder, &walk, (enum reading)random_below(&seed, READINGS));
    }
    llim_image image;
    ck_assert_int_eq(llim_decoder_next_image(decoder, &image), LLIM_END);
    llim_decoder_free(decoder);
}

START_TEST(images_can_be_read_or_skipped_in_any_mix)
{
    const llim_image images[] = {gray_image(900, 2600, 255), bilevel_image(50, 50),
                                 gray_image(60, 70, 4095),   gray_image(60, 70, 4095),
                                 gray_image(60, 70, 4095),   gray_image(60, 70, 4095),
                                 bilevel_image(3000, 3000),  {9, 9, 3, 255, LLIM_RGB}};
    struct picture pictures[COUNT_OF(images)];
    for (size_t i = 0; i < COUNT_OF(images); i++)
        pictures[i] = picture_new(images[i], i % 6 ? SMOOTH : GLYPHS, i / 5);
    struct buffer file = encode_stream(pictures, COUNT_OF(images), (unsigned)_i, true);
    for (uint64_t seed = 0; seed < 8; seed++)
        assert_stream(&file, pictures, COUNT_OF(images), (unsigned)_i, seed);
    llim_buffer_free(&file);
    for (size_t i = 0; i < COUNT_OF(images); i++)
        picture_free(&pictures[i]);
}
END_TEST

START_TEST(long_and_joined_files_read_as_one_stream)
{
    enum { PAGES = 3000 }; /* enough chunks for several indexes */
    static struct picture pictures[2 * PAGES];
    struct picture page = picture_new(gray_image(5, 3, 255), NOISE, 1);
    for (size_t i = 0; i < COUNT_OF(pictures); i++)
        pictures[i] = page;
    struct buffer file = encode_stream(pictures, PAGES, 2, true), joined = {0};
    llim_buffer_append(&joined, file.data, file.size);
    llim_buffer_append(&joined, file.data, file.size);
    assert_stream(&joined, pictures, COUNT_OF(pictures), 2, 0);
    llim_buffer_free(&file);
    llim_buffer_free(&joined);
    picture_free(&page);
}
END_TEST

DEFINE_TESTS(decoder_pipeline)
{
    tcase_add_test(tests, streaming_gives_the_bytes_of_coding_in_memory);
    tcase_add_loop_test(tests, images_can_be_read_or_skipped_in_any_mix, 1, 4);
    tcase_add_test(tests, long_and_joined_files_read_as_one_stream);
}
