#include "support.h"

static void assert_within_bound(llim_image image, enum pattern pattern, const char *coding)
{
    struct picture picture = picture_new(image, pattern, image.width);
    struct buffer file = encode_picture(&picture, coding, 1);
    ck_assert_uint_le(file.size, llim_encode_bound(&image));
    llim_buffer_free(&file);
    picture_free(&picture);
}

static const char *const codings[] = {"fast", "default", "best", "stored"};

START_TEST(no_level_passes_the_bound)
{
    static const uint32_t maxvals[] = {1, 2, 255, 256, 65535};
    uint64_t seed = 1;
    for (unsigned round = 0; round < 100; round++) {
        const uint32_t side = round % 10 ? 12 : 80;
        llim_image image = {1 + random_below(&seed, side), 1 + random_below(&seed, side),
                            round % 3 ? 1 : 1 + random_below(&seed, LLIM_MAX_PLANES),
                            maxvals[random_below(&seed, COUNT_OF(maxvals))], LLIM_OTHER};
        if (image.maxval == 1 && image.planes == 1)
            image.kind = LLIM_BILEVEL;
        assert_within_bound(image, round % 4 ? NOISE : EXTREMES, codings[_i]);
    }
    /* Of several strips. */
    assert_within_bound(bilevel_image(8, 200000), NOISE, codings[_i]);
    assert_within_bound((llim_image){1, 140000, 2, 65535, LLIM_GRAY_ALPHA}, NOISE, codings[_i]);
}
END_TEST

START_TEST(the_bound_is_near_the_raw_size_and_0_for_a_bad_image)
{
    const llim_image images[] = {gray_image(1, 1, 255), gray_image(4000, 3000, 4095),
                                 bilevel_image(2480, 3508), gray_image(30000, 30000, 255)};
    for (size_t i = 0; i < COUNT_OF(images); i++) {
        const size_t raw = llim_row_bytes(&images[i]) * images[i].height;
        ck_assert_uint_gt(llim_encode_bound(&images[i]), raw);
        ck_assert_uint_le(llim_encode_bound(&images[i]), raw + raw / 1000 + 256);
    }
    ck_assert_uint_eq(llim_encode_bound(NULL), 0);
    ck_assert_uint_eq(llim_encode_bound(&(llim_image){1, 0, 1, 255, LLIM_GRAY}), 0);
}
END_TEST

DEFINE_TESTS(bound)
{
    tcase_add_loop_test(tests, no_level_passes_the_bound, 0, COUNT_OF(codings));
    tcase_add_test(tests, the_bound_is_near_the_raw_size_and_0_for_a_bad_image);
}
