/* The public decoder: headers, limits and scans. */
#include "container/subject.h"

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

static void assert_summary(const llim_decoder *decoder, const struct subject *subject, size_t index)
{
    enum { MAX_BYTES_BEFORE_A_STRIP = 40 }; /* of an index chunk */
    const size_t strip_bytes = subject->forge.places[STRIPS * index + STRIPS - 1].end -
                               subject->forge.places[STRIPS * index].start;
    ck_assert_uint_le(llim_decoder_image_coded_bytes(decoder) - strip_bytes,
                      MAX_BYTES_BEFORE_A_STRIP);
    ck_assert_uint_eq(llim_decoder_image_strips(decoder), STRIPS);
    ck_assert_uint_eq(llim_decoder_image_strip_rows(decoder), STRIP_ROWS);
    ck_assert_str_eq(llim_decoder_image_method(decoder, 0), index % 3 == 1 ? "dpcm" : "stored");
    ck_assert_ptr_null(llim_decoder_image_method(decoder, 1));
}

/* With threads, the strips of the first image that is scanned have been read ahead. */
START_TEST(scanning_can_take_over_from_decoding_at_any_image)
{
    struct subject subject;
    make_subject(&subject, gray_image(37, HEIGHT, 255));
    llim_decoder *decoder = llim_decoder_new();
    ck_assert_ok(llim_decoder_set_threads(decoder, _i));
    for (size_t decoded = 0; decoded < IMAGES; decoded++) {
        start_subject(decoder, &subject, decoded % 2);
        llim_image image;
        for (size_t index = 0; index < IMAGES; index++) {
            ck_assert_ok(llim_decoder_next_image(decoder, &image));
            ck_assert_uint_eq(llim_decoder_image_strips(decoder), 0);
            if (index < decoded) {
                assert_rectangle(decoder, &subject, image, index, 0, 0);
            } else {
                ck_assert_ok(llim_decoder_scan_image(decoder, NULL, NULL));
                assert_summary(decoder, &subject, index);
            }
        }
        ck_assert_int_eq(llim_decoder_next_image(decoder, &image), LLIM_END);
    }
    llim_decoder_free(decoder);
    free_subject(&subject);
}
END_TEST

START_TEST(an_image_after_a_scanned_one_cannot_be_decoded)
{
    struct subject subject;
    make_subject(&subject, gray_image(37, HEIGHT, 255));
    llim_decoder *decoder = llim_decoder_new();
    llim_image image;
    uint8_t rows[HEIGHT][37];
    start_subject(decoder, &subject, false);
    ck_assert_ok(llim_decoder_next_image(decoder, &image));
    ck_assert_ok(llim_decoder_scan_image(decoder, NULL, NULL));
    ck_assert_ok(llim_decoder_next_image(decoder, &image));
    ck_assert_int_eq(llim_decoder_read_image(decoder, rows, sizeof rows[0], sizeof rows),
                     LLIM_ERROR_ARGUMENT);
    ck_assert_contains(llim_decoder_message(decoder), "llim_decoder_seek_image");
    llim_decoder_free(decoder);
    free_subject(&subject);
}
END_TEST

DEFINE_TESTS(decoder)
{
    tcase_add_test(tests, the_header_needs_only_64_bytes_and_overhead_is_small);
    tcase_add_loop_test(tests, each_limit_is_exact, 0, LLIM_LIMIT_METADATA_BYTES);
    tcase_add_loop_test(tests, scanning_can_take_over_from_decoding_at_any_image, 1, 4);
    tcase_add_test(tests, an_image_after_a_scanned_one_cannot_be_decoded);
}
