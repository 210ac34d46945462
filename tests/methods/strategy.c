/* The levels notice what kind of image they have. Most tests run at each level. */
#include "support.h"

static const char *const levels[] = {"fast", "default", "best"};

enum { WIDTH = 333, HEIGHT = 222, SAMPLES = WIDTH * HEIGHT };

static unsigned sample_at(const struct picture *picture, size_t x, size_t y)
{
    return get_sample(plane_row(&picture->rows, y), x, picture->rows.type == SAMPLE_U16);
}

static size_t size_once(struct picture picture, const char *coding)
{
    size_t size = assert_round_trip(&picture, coding);
    picture_free(&picture);
    return size;
}

static struct picture photograph(uint32_t maxval, uint64_t seed)
{
    return picture_new(gray_image(WIDTH, HEIGHT, maxval), SMOOTH, seed);
}

START_TEST(photographs_beat_the_classic_methods)
{
    ck_assert_uint_lt(size_once(photograph(255, 1), levels[_i]),
                      size_once(photograph(255, 1), "ljpeg"));
    ck_assert_uint_lt(size_once(photograph(65535, 1), levels[_i]),
                      size_once(photograph(65535, 1), "ljpeg"));
}
END_TEST

START_TEST(unused_values_cost_little)
{
    struct picture dense = photograph(4095, 1),
                   shifted = picture_blank(gray_image(WIDTH, HEIGHT, 65535), 0);
    for (size_t y = 0; y < HEIGHT; y++)
        for (size_t x = 0; x < WIDTH; x++)
            picture_set(&shifted, x, y, sample_at(&dense, x, y) << 4);
    ck_assert_uint_lt(size_once(shifted, levels[_i]), size_once(dense, levels[_i]) + 400);
}
END_TEST

START_TEST(a_constant_image_is_only_its_value)
{
    ck_assert_uint_lt(size_once(picture_new(gray_image(WIDTH, HEIGHT, 65535), FLAT, 1), levels[_i]),
                      80);
}
END_TEST

START_TEST(two_values_cost_what_a_bilevel_image_does)
{
    ck_assert_uint_lt(
        size_once(picture_new(gray_image(WIDTH, HEIGHT, 4095), GLYPHS, 1), levels[_i]),
        size_once(picture_new(bilevel_image(WIDTH, HEIGHT), GLYPHS, 1), levels[_i]) + 16);
}
END_TEST

START_TEST(a_texture_that_repeats_is_paid_for_once)
{
    struct picture tiled = picture_new(gray_image(WIDTH, HEIGHT, 255), NOISE, 1);
    for (size_t y = 0; y < HEIGHT; y++)
        for (size_t x = 0; x < WIDTH; x++)
            picture_set(&tiled, x, y, sample_at(&tiled, x % 37, y % 29));
    ck_assert_uint_lt(size_once(tiled, levels[_i]), SAMPLES / 10);
}
END_TEST

START_TEST(a_page_of_text_and_photograph_costs_little_more_than_the_photograph)
{
    struct picture page = photograph(255, 1), text = picture_new(page.image, GLYPHS, 1);
    size_t whole = assert_round_trip(&page, levels[_i]);
    for (size_t y = 0; y < HEIGHT; y++)
        memcpy(plane_row(&page.rows, y), plane_row(&text.rows, y), 3 * WIDTH / 4);
    ck_assert_uint_lt(size_once(page, levels[_i]), whole / 2);
    picture_free(&text);
}
END_TEST

/* Each plane is the same grainy image, with a little grain of its own. */
START_TEST(planes_are_predicted_from_the_one_before)
{
    static const uint32_t maxvals[] = {255, 16383};
    for (size_t m = 0; m < COUNT_OF(maxvals); m++) {
        struct picture gray = picture_new(gray_image(WIDTH, HEIGHT, maxvals[m] - 1), NOISE, 1);
        struct picture color =
            picture_blank((llim_image){WIDTH, HEIGHT, 4, maxvals[m], LLIM_RGB_ALPHA}, 0);
        uint64_t seed = 2;
        for (size_t y = 0; y < HEIGHT; y++)
            for (size_t i = 0; i < color.rows.width; i++)
                picture_set(&color, i, y, sample_at(&gray, i / 4, y) + random_below(&seed, 2));
        if (_i < 2) /* the best level has a smaller test of this */
            assert_same_on_every_cpu(&color, levels[_i]);
        ck_assert_uint_lt(size_once(color, levels[_i]),
                          size_once(gray, levels[_i]) + 3 * SAMPLES / 2);
    }
}
END_TEST

START_TEST(the_best_level_is_never_larger_and_gains_on_photographs)
{
    static const uint32_t sides[][3] = {{150, 100, 255}, {90, 70, 4095}, {9, 9, 3}, {5, 700, 255}};
    for (size_t i = 0; i < COUNT_OF(sides); i++) {
        llim_image image = gray_image(sides[i][0], sides[i][1], sides[i][2]);
        size_t usual = size_once(picture_new(image, (enum pattern)_i, i), "default");
        ck_assert_uint_le(size_once(picture_new(image, (enum pattern)_i, i), "best"),
                          _i == SMOOTH && i == 0 ? usual * 97 / 100 : usual);
    }
}
END_TEST

START_TEST(references_reach_the_network_alike_on_every_cpu)
{
    struct picture color = picture_new((llim_image){70, 66, 3, 1023, LLIM_RGB}, SMOOTH, 1);
    for (size_t y = 0; y < color.rows.height; y++)
        for (size_t i = 0; i < color.rows.width; i++)
            picture_set(&color, i, y, sample_at(&color, i / 3 * 3, y) ^ (i % 3 * (y & 1)));
    assert_same_on_every_cpu(&color, "best");
    ck_assert_uint_lt(assert_round_trip(&color, "best"),
                      assert_round_trip(&color, "neural") * 2 / 3);
    picture_free(&color);
}
END_TEST

/* By 2, by 3 down only, and by 3/2, whose repeats are uneven; gray, and colour with references. */
START_TEST(an_enlarged_image_costs_what_the_small_one_does)
{
    static const uint32_t halves[][2] = {{4, 4}, {2, 6}, {3, 3}};
    for (size_t i = 0; i < COUNT_OF(halves); i++) {
        const uint32_t planes = i == 2 ? 3 : 1, across = halves[i][0], down = halves[i][1];
        llim_image image = {120, 70, planes, i == 1 ? 4095 : 255,
                            planes > 1 ? LLIM_RGB : LLIM_GRAY};
        struct picture small = picture_new(image, SMOOTH, i);
        image.width = image.width * across / 2;
        image.height = image.height * down / 2;
        struct picture large = picture_blank(image, 2);
        for (size_t y = 0; y < image.height; y++)
            for (size_t x = 0; x < large.rows.width; x++)
                picture_set(
                    &large, x, y,
                    sample_at(&small, x / planes * 2 / across * planes + x % planes, y * 2 / down));
        ck_assert_uint_le(size_once(large, levels[_i]), size_once(small, levels[_i]) + 16 * planes);
    }
}
END_TEST

START_TEST(signed_samples_that_are_stored_as_unsigned_cost_no_more)
{
    struct picture middle = picture_new(gray_image(150, 100, 63), NOISE, 1),
                   wrapped = picture_blank(gray_image(150, 100, 65535), 0);
    for (size_t y = 0; y < wrapped.rows.height; y++)
        for (size_t x = 0; x < wrapped.rows.width; x++)
            picture_set(&wrapped, x, y,
                        (sample_at(&middle, x, y) / 4 + (unsigned)y / 8 - 14) & 65535);
    picture_free(&middle);
    ck_assert_uint_lt(size_once(wrapped, levels[_i]), 150 * 100 * 49 / 80);
}
END_TEST

START_TEST(a_smooth_field_is_not_roughened_by_a_value_map)
{
    struct picture field = picture_blank(gray_image(WIDTH, HEIGHT, 65535), 0);
    for (size_t y = 0; y < HEIGHT; y++)
        for (size_t x = 0; x < WIDTH; x++)
            picture_set(&field, x, y, (unsigned)((x - 150) * (x - 150) + (y - 90) * (y - 90)));
    const size_t unmapped = assert_round_trip(&field, "wave");
    ck_assert_uint_le(size_once(field, "default"), unmapped);
}
END_TEST

START_TEST(the_fast_level_can_spend_less_than_a_bit_a_sample)
{
    struct picture counts = picture_blank(gray_image(WIDTH, HEIGHT, 65535), 0);
    uint64_t seed = 1;
    for (size_t y = 0; y < HEIGHT; y++)
        for (size_t x = 0; x < WIDTH; x++)
            picture_set(&counts, x, y,
                        random_below(&seed, 12) ? 0 : 1 + random_below(&seed, 5) / 4);
    ck_assert_uint_lt(size_once(counts, "fast"), SAMPLES / 10);
}
END_TEST

DEFINE_TESTS(strategy)
{
    tcase_add_loop_test(tests, photographs_beat_the_classic_methods, 0, 3);
    tcase_add_loop_test(tests, unused_values_cost_little, 0, 3);
    tcase_add_loop_test(tests, a_constant_image_is_only_its_value, 0, 3);
    tcase_add_loop_test(tests, two_values_cost_what_a_bilevel_image_does, 0, 3);
    tcase_add_loop_test(tests, a_texture_that_repeats_is_paid_for_once, 0, 3);
    tcase_add_loop_test(tests, a_page_of_text_and_photograph_costs_little_more_than_the_photograph,
                        0, 3);
    tcase_add_loop_test(tests, planes_are_predicted_from_the_one_before, 0, 3);
    tcase_add_loop_test(tests, the_best_level_is_never_larger_and_gains_on_photographs, 0,
                        PATTERNS);
    tcase_add_loop_test(tests, an_enlarged_image_costs_what_the_small_one_does, 0, 3);
    tcase_add_loop_test(tests, signed_samples_that_are_stored_as_unsigned_cost_no_more, 0, 3);
    tcase_add_test(tests, a_smooth_field_is_not_roughened_by_a_value_map);
    tcase_add_test(tests, the_fast_level_can_spend_less_than_a_bit_a_sample);
    tcase_add_test(tests, references_reach_the_network_alike_on_every_cpu);
}
