#include "container/subject.h"

START_TEST(any_rectangle_of_any_image_comes_from_any_source)
{
    static const llim_image images[] = {{37, HEIGHT, 1, 1, LLIM_BILEVEL},
                                        {37, HEIGHT, 1, 200, LLIM_GRAY},
                                        {37, HEIGHT, 3, 4095, LLIM_RGB}};
    struct subject subject;
    make_subject(&subject, images[_i]);
    llim_decoder *decoder = llim_decoder_new();
    uint64_t seed = 1;
    for (unsigned round = 0; round < 300; round++) {
        uint32_t x = random_below(&seed, 37), y = random_below(&seed, HEIGHT);
        uint32_t width = 1 + random_below(&seed, 37 - x),
                 height = 1 + random_below(&seed, HEIGHT - y);
        ck_assert_ok(llim_decoder_set_crop(decoder, x, y, width, height));
        ck_assert_ok(llim_decoder_set_threads(decoder, 1 + round % 3));
        start_subject(decoder, &subject, round % 2 == 0);
        for (size_t index = random_below(&seed, IMAGES); index < IMAGES;
             index += 1 + random_below(&seed, 3))
            assert_crop(decoder, &subject, index, x, y);
        ck_assert_int_eq(llim_decoder_find_image(decoder, IMAGES, &(llim_image){0}), LLIM_END);
    }
    llim_decoder_free(decoder);
    free_subject(&subject);
}
END_TEST

START_TEST(a_crop_must_lie_within_the_image)
{
    static const uint32_t crops[][4] = {
        {0, 0, 38, 1}, {0, HEIGHT, 1, 1}, {UINT32_MAX, 0, 2, 1}, {0, 1, 1, UINT32_MAX}};
    struct subject subject;
    make_subject(&subject, gray_image(37, HEIGHT, 255));
    llim_decoder *decoder = llim_decoder_new();
    ck_assert_int_eq(llim_decoder_set_crop(decoder, 1, 1, 0, 1), LLIM_ERROR_ARGUMENT);
    for (size_t i = 0; i < COUNT_OF(crops); i++) {
        ck_assert_ok(
            llim_decoder_set_crop(decoder, crops[i][0], crops[i][1], crops[i][2], crops[i][3]));
        ck_assert_ok(
            llim_decoder_start_seekable(decoder, read_subject, &subject, subject.forge.file.size));
        ck_assert_int_eq(llim_decoder_find_image(decoder, 1, &(llim_image){0}),
                         LLIM_ERROR_ARGUMENT);
        ck_assert_contains(llim_decoder_message(decoder), "37 by 19");
    }
    llim_decoder_free(decoder);
    free_subject(&subject);
}
END_TEST

DEFINE_TESTS(crop)
{
    tcase_add_loop_test(tests, any_rectangle_of_any_image_comes_from_any_source, 0, 3);
    tcase_add_test(tests, a_crop_must_lie_within_the_image);
}
