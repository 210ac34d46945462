/* The public encoder. */
#include "support.h"

#include <pthread.h>

static llim_status try_encode(llim_encoder *encoder, llim_image image, const void *pixels,
                              size_t stride)
{
    const void *data;
    size_t size;
    return llim_encode(encoder, &image, pixels, stride, &data, &size);
}

static void assert_same_file(struct buffer a, struct buffer b)
{
    ck_assert(a.size == b.size && memcmp(a.data, b.data, a.size) == 0);
    llim_buffer_free(&a);
    llim_buffer_free(&b);
}

START_TEST(stride_padding_bits_and_threads_do_not_change_the_file)
{
    const llim_image images[] = {
        bilevel_image(2001, 5000), gray_image(901, 1500, 255), {301, 1500, 3, 1023, LLIM_RGB}};
    struct picture tight = picture_new(images[_i], SMOOTH, 1),
                   loose = picture_blank(images[_i], 10);
    memset(loose.rows.data, 0xff, picture_bytes(&loose));
    llim_plane_copy(&loose.rows, &tight.rows);
    for (size_t y = 0; _i == 0 && y < loose.rows.height; y += 3)
        picture_set(&loose, loose.rows.width + 2, y, 1);
    struct buffer file = encode_picture(&tight, "fast", 1);
    assert_decodes_to(&file, &tight, 3);
    assert_same_file(file, encode_picture(&loose, "fast", 5));
    picture_free(&tight);
    picture_free(&loose);
}
END_TEST

START_TEST(bad_images_are_refused_by_name)
{
    static const struct {
        llim_image image;
        llim_status status;
        const char *cause;
    } cases[] = {
        {{0, 1, 1, 255, LLIM_GRAY}, LLIM_ERROR_ARGUMENT, "width"},
        {{1, 0, 1, 255, LLIM_GRAY}, LLIM_ERROR_ARGUMENT, "height"},
        {{1, 1, 1, 65536, LLIM_GRAY}, LLIM_ERROR_ARGUMENT, "maxval"},
        {{1, 1, 1, 255, LLIM_RGB}, LLIM_ERROR_ARGUMENT, "planes"},
        {{1, 1, 1, 255, LLIM_BILEVEL}, LLIM_ERROR_ARGUMENT, "maxval 1"},
        {{9, 1, 1, 255, LLIM_GRAY}, LLIM_ERROR_ARGUMENT, "stride"},
        {{1000001, 1, 1, 255, LLIM_GRAY}, LLIM_ERROR_LIMIT, "1000001 columns"},
        {{1, 2147483648, 1, 255, LLIM_GRAY}, LLIM_ERROR_LIMIT, "2147483648 rows"},
        {{1, 1, 17, 255, LLIM_OTHER}, LLIM_ERROR_LIMIT, "17 planes"},
        {{2, 2, 3, 8, LLIM_RGB}, LLIM_ERROR_SAMPLE, "row 1, column 1: sample 9 exceeds maxval 8"},
    };
    static const uint8_t pixels[16] = {[12] = 9};
    llim_encoder *encoder = llim_encoder_new();
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        ck_assert_int_eq(try_encode(encoder, cases[i].image, pixels, 8), cases[i].status);
        ck_assert_contains(llim_encoder_message(encoder), cases[i].cause);
    }
    set_coding(encoder, "fax");
    ck_assert_int_eq(try_encode(encoder, gray_image(2, 2, 255), pixels, 8), LLIM_ERROR_METHOD);
    ck_assert_contains(llim_encoder_message(encoder), "bitplane");
    ck_assert_ok(try_encode(encoder, bilevel_image(2, 2), pixels, 8));
    ck_assert_str_eq(llim_encoder_methods(encoder), "fax");
    llim_encoder_free(encoder);
}
END_TEST

static void *round_trip_alone(void *picture)
{
    for (size_t i = 0; i < 5; i++)
        assert_round_trip(picture, i % 2 ? "fast" : "default");
    return NULL;
}

START_TEST(threads_can_use_the_library_at_once)
{
    struct picture pictures[6];
    pthread_t threads[COUNT_OF(pictures)];
    for (size_t i = 0; i < COUNT_OF(pictures); i++) {
        pictures[i] =
            picture_new(i % 2 ? bilevel_image(500, 300) : gray_image(500, 300, 255), SMOOTH, i);
        ck_assert_int_eq(pthread_create(&threads[i], NULL, round_trip_alone, &pictures[i]), 0);
    }
    for (size_t i = 0; i < COUNT_OF(pictures); i++) {
        ck_assert_int_eq(pthread_join(threads[i], NULL), 0);
        picture_free(&pictures[i]);
    }
}
END_TEST

static bool refuse_bytes(void *context, const void *data, size_t size)
{
    (void)context, (void)data, (void)size;
    return false;
}

START_TEST(a_failure_sticks_until_the_next_file)
{
    llim_image image = gray_image(1, 1, 255);
    llim_encoder *encoder = llim_encoder_new();
    ck_assert_int_eq(llim_encoder_add_image(encoder, &image, "x", 1), LLIM_ERROR_ARGUMENT);
    ck_assert_ok(llim_encoder_start(encoder, refuse_bytes, NULL));
    ck_assert_int_eq(llim_encoder_add_image(encoder, &image, "x", 1), LLIM_ERROR_CALLBACK);
    ck_assert_int_eq(llim_encoder_finish(encoder), LLIM_ERROR_CALLBACK);

    struct buffer file = {0};
    ck_assert_ok(llim_encoder_start(encoder, append_to_buffer, &file));
    ck_assert_ok(llim_encoder_add_image(encoder, &image, "x", 1));
    ck_assert_ok(llim_encoder_add_metadata(encoder, "x.late", "", 0));
    ck_assert_int_eq(llim_encoder_finish(encoder), LLIM_ERROR_ARGUMENT);
    ck_assert_int_eq(decode_all(file.data, file.size, NULL), LLIM_ERROR_TRUNCATED);
    llim_buffer_free(&file);
    llim_encoder_free(encoder);
}
END_TEST

START_TEST(the_callers_buffer_must_hold_the_file_and_no_more)
{
    struct picture picture = picture_new(gray_image(40, 30, 255), SMOOTH, 1);
    const struct plane *rows = &picture.rows;
    struct buffer file = encode_picture(&picture, "default", 1);
    llim_encoder *encoder = llim_encoder_new();
    uint8_t *memory = guarded_new(file.size);
    size_t size = 1;
    for (size_t missing = file.size; missing > 0; missing /= 2) {
        ck_assert_int_eq(llim_encode_into(encoder, &picture.image, rows->data, rows->stride,
                                          memory + missing, file.size - missing, &size),
                         LLIM_ERROR_LIMIT);
        ck_assert_contains(llim_encoder_message(encoder), "does not fit");
        ck_assert_uint_eq(size, 0);
    }
    ck_assert_ok(llim_encode_into(encoder, &picture.image, rows->data, rows->stride, memory,
                                  file.size, &size));
    ck_assert(size == file.size && memcmp(memory, file.data, size) == 0);
    guarded_free(memory, file.size);
    llim_encoder_free(encoder);
    llim_buffer_free(&file);
    picture_free(&picture);
}
END_TEST

DEFINE_TESTS(encoder)
{
    tcase_add_loop_test(tests, stride_padding_bits_and_threads_do_not_change_the_file, 0, 3);
    tcase_add_test(tests, bad_images_are_refused_by_name);
    tcase_add_test(tests, threads_can_use_the_library_at_once);
    tcase_add_test(tests, a_failure_sticks_until_the_next_file);
    tcase_add_test(tests, the_callers_buffer_must_hold_the_file_and_no_more);
}
