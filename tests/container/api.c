/* The in-memory half of llim.h. */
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

START_TEST(the_header_needs_only_64_bytes_and_overhead_is_small)
{
    struct picture picture = picture_new((llim_image){30, 20, 2, 999, LLIM_GRAY_ALPHA}, NOISE, 1);
    struct buffer file = encode_picture(&picture, "stored", 1);
    llim_image image;
    ck_assert_ok(llim_read_header(file.data, 64, &image));
    ck_assert_mem_eq(&image, &picture.image, sizeof image);
    ck_assert_int_eq(llim_read_header(file.data, 12, &image), LLIM_ERROR_TRUNCATED);
    ck_assert_int_eq(llim_read_header("P5 1 1 255 x", 12, &image), LLIM_ERROR_FOREIGN);
    ck_assert_uint_le(file.size - picture_bytes(&picture), 70);
    llim_buffer_free(&file);
    picture_free(&picture);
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

START_TEST(each_limit_is_exact)
{
    static const uint64_t needed[] = {[LLIM_LIMIT_WIDTH] = 10,
                                      [LLIM_LIMIT_HEIGHT] = 4,
                                      [LLIM_LIMIT_PLANES] = 3,
                                      [LLIM_LIMIT_IMAGE_BYTES] = 120,
                                      [LLIM_LIMIT_STRIP_BYTES] = 120};
    struct picture picture = picture_new((llim_image){10, 4, 3, 255, LLIM_RGB}, NOISE, 1);
    struct buffer file = encode_picture(&picture, "default", 1);
    llim_decoder *decoder = llim_decoder_new();
    uint8_t pixels[120];
    ck_assert_ok(llim_decoder_set_limit(decoder, (llim_limit)_i, needed[_i] - 1));
    ck_assert_int_eq(llim_decode(decoder, file.data, file.size, pixels, 30, 120), LLIM_ERROR_LIMIT);
    ck_assert_ok(llim_decoder_set_limit(decoder, (llim_limit)_i, needed[_i]));
    ck_assert_ok(llim_decode(decoder, file.data, file.size, pixels, 30, 120));
    ck_assert_int_eq(llim_decode(decoder, file.data, file.size, pixels, 30, 119),
                     LLIM_ERROR_ARGUMENT);
    llim_decoder_free(decoder);
    llim_buffer_free(&file);
    picture_free(&picture);
}
END_TEST

START_TEST(every_status_has_its_own_message)
{
    for (int status = LLIM_OK; status <= LLIM_ERROR_VERIFY; status++)
        for (int other = status + 1; other <= LLIM_ERROR_VERIFY + 1; other++)
            ck_assert_str_ne(llim_status_message((llim_status)status),
                             llim_status_message((llim_status)other));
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

DEFINE_TESTS(api)
{
    tcase_add_loop_test(tests, stride_padding_bits_and_threads_do_not_change_the_file, 0, 3);
    tcase_add_test(tests, the_header_needs_only_64_bytes_and_overhead_is_small);
    tcase_add_test(tests, bad_images_are_refused_by_name);
    tcase_add_loop_test(tests, each_limit_is_exact, 0, LLIM_LIMIT_METADATA_BYTES);
    tcase_add_test(tests, every_status_has_its_own_message);
    tcase_add_test(tests, threads_can_use_the_library_at_once);
}
