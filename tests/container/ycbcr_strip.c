#include "container/ycbcr_strip.h"
#include "jpeg_model.h"
#include "methods/ycbcr/colours.h"
#include "support.h"

enum { SAMPLING_OFFSET = 5 }; /* after the first block's size and the mark */

static const struct sampling usual_sampling = {{true, false}, {true, false}, true};

static llim_image colour_image(uint32_t width, uint32_t height, uint32_t planes)
{
    return (llim_image){width, height, planes, UINT8_MAX, (llim_kind)planes};
}

static struct picture once_jpeg(llim_image image, struct sampling sampling, enum pattern pattern,
                                uint64_t seed)
{
    struct picture picture = picture_new(image, SPECKS, seed);
    ck_assert(draw_once_jpeg(&picture.rows, image.planes, sampling, pattern, seed));
    return picture;
}

static struct buffer encode_blocks(const struct picture *picture, struct strategy strategy)
{
    struct workspace workspace = {0};
    struct buffer blocks = {0};
    ck_assert_ok(
        llim_ycbcr_encode(&strategy, &picture->rows, picture->image.planes, &workspace, &blocks));
    ck_assert_uint_eq(scratch_mark(&workspace), 0);
    llim_workspace_free(&workspace);
    return blocks;
}

static llim_status decode_blocks(const struct buffer *blocks, const struct picture *picture)
{
    struct workspace workspace = {0};
    llim_status status = llim_ycbcr_decode(cursor_over(blocks->data, blocks->size), &picture->rows,
                                           picture->image.planes, &workspace);
    llim_workspace_free(&workspace);
    return status;
}

static void spoil_samples(const struct picture *picture, size_t count, uint64_t *seed)
{
    for (size_t i = 0; i < count; i++) {
        const size_t index = random_below(seed, picture->rows.width),
                     y = random_below(seed, picture->rows.height);
        picture_set(picture, index, y, random_below(seed, UINT8_MAX + 1));
    }
}

START_TEST(every_colour_that_is_not_clipped_gives_its_components_back)
{
    size_t wrong = 0;
    for (int32_t i = 0; i < 1 << 24; i++) {
        const struct triple source = {{i >> 16, i >> 8 & UINT8_MAX, i & UINT8_MAX}},
                            colour = to_rgb(source.of[0], source.of[1], source.of[2]);
        const uint8_t pixel[] = {clip_byte(colour.of[RED]), clip_byte(colour.of[GREEN]),
                                 clip_byte(colour.of[BLUE])};
        const struct triple found = to_ycbcr(pixel);
        wrong += !may_be_clipped(pixel) && memcmp(&found, &source, sizeof source) != 0;
    }
    ck_assert_uint_eq(wrong, 0);
}
END_TEST

/* Sides go down to 1, and the pixels were never JPEG. */
START_TEST(any_pixels_come_back_from_any_guess)
{
    uint64_t seed = (uint64_t)_i;
    const uint32_t limit = _i % 2 ? 4 : 70, planes = COLOURS + random_below(&seed, 2);
    const uint32_t width = 1 + random_below(&seed, limit), height = 1 + random_below(&seed, limit);
    struct picture picture = picture_new(colour_image(width, height, planes), _i % PATTERNS, seed),
                   decoded = picture_new(picture.image, _i % PATTERNS, seed);
    struct workspace workspace = {0};
    struct unmixed unmixed = {.guesses = 1};
    for (unsigned guess = 0; guess < unmixed.guesses; guess++) {
        struct buffer code = {0};
        ck_assert_ok(llim_unmix(&unmixed, &picture.rows, planes, guess, &workspace));
        ck_assert_ok(llim_remainder_encode(&unmixed.image, &picture.rows, &workspace, &code));
        draw_ycbcr(&decoded.rows, &unmixed.image);
        ck_assert_ok(llim_remainder_decode(cursor_over(code.data, code.size), &unmixed.image,
                                           &decoded.rows, &workspace));
        ck_assert(llim_plane_equal(&decoded.rows, &picture.rows));
        scratch_release(&workspace, 0);
        llim_buffer_free(&code);
    }
    llim_workspace_free(&workspace);
    picture_free(&decoded);
    picture_free(&picture);
}
END_TEST

START_TEST(any_image_that_was_jpeg_comes_back)
{
    uint64_t seed = (uint64_t)_i;
    const uint32_t width = 24 + random_below(&seed, 90), height = 8 + random_below(&seed, 70);
    const llim_image image = colour_image(width, height, COLOURS + random_below(&seed, 2));
    const struct sampling sampling = random_sampling(&seed);
    struct picture picture = once_jpeg(image, sampling, SMOOTH, seed),
                   decoded = picture_blank(image, 2);
    spoil_samples(&picture, _i % 3 ? 0 : width * height / 100, &seed);
    struct buffer blocks = encode_blocks(&picture, (struct strategy){0});
    ck_assert(llim_is_ycbcr(cursor_over(blocks.data, blocks.size), image.planes));
    ck_assert_ok(decode_blocks(&blocks, &decoded));
    ck_assert(llim_plane_equal(&decoded.rows, &picture.rows));
    assert_round_trip(&picture, _i % 8 ? "default" : "best");
    assert_same_on_every_cpu(&picture, "default");
    llim_buffer_free(&blocks);
    picture_free(&decoded);
    picture_free(&picture);
}
END_TEST

START_TEST(the_sampling_is_found)
{
    uint64_t seed = (uint64_t)_i;
    const struct sampling sampling = random_sampling(&seed);
    struct picture picture = once_jpeg(colour_image(160, 96, COLOURS), sampling, NOISE, seed);
    struct workspace workspace = {0};
    struct unmixed unmixed;
    ck_assert_ok(llim_unmix(&unmixed, &picture.rows, COLOURS, 0, &workspace));
    ck_assert_mem_eq(&unmixed.image.sampling, &sampling, sizeof sampling);
    llim_workspace_free(&workspace);
    picture_free(&picture);
}
END_TEST

START_TEST(other_images_are_not_tried)
{
    struct picture picture =
        picture_new(colour_image(200, 120, COLOURS), (enum pattern)_i, (uint64_t)_i);
    ck_assert_uint_eq(encode_blocks(&picture, (struct strategy){0}).size, 0);
    picture_free(&picture);
}
END_TEST

START_TEST(nor_are_other_depths_the_fast_level_or_a_named_method)
{
    struct picture picture = once_jpeg(colour_image(64, 48, COLOURS), usual_sampling, SMOOTH, 1);
    const struct strategy fast = {.level = LLIM_LEVEL_FAST},
                          named = {.named = llim_method_defaults(&llim_method_dct)};
    ck_assert_uint_eq(encode_blocks(&picture, fast).size, 0);
    ck_assert_uint_eq(encode_blocks(&picture, named).size, 0);
    for (unsigned depth = 1; depth <= 16; depth++) {
        llim_image image = picture.image;
        image.maxval = (1U << depth) - 1;
        struct picture other = picture_blank(image, 0);
        for (size_t i = 0; i < plane_samples(&picture.rows); i++) {
            const size_t index = i % picture.rows.width, y = i / picture.rows.width;
            picture_set(&other, index, y,
                        get_sample(plane_row(&picture.rows, y), index, false) & image.maxval);
        }
        struct buffer blocks = encode_blocks(&other, (struct strategy){0});
        ck_assert_int_eq(blocks.size > 0, depth == 8);
        assert_round_trip(&other, "default");
        llim_buffer_free(&blocks);
        picture_free(&other);
    }
    picture_free(&picture);
}
END_TEST

START_TEST(a_sampling_that_cannot_be_is_damage_and_an_unknown_one_too_new)
{
    /* Odd but not halved, both ways; and smooth but not subsampled. */
    static const uint8_t impossible[] = {4, 8, 2 + 4, 1 + 8, 16};
    struct picture picture =
        once_jpeg(colour_image(64, 48, COLOURS), (struct sampling){0}, SMOOTH, 1);
    struct buffer blocks = encode_blocks(&picture, (struct strategy){0});
    ck_assert_uint_eq(blocks.data[SAMPLING_OFFSET], 0);
    for (size_t i = 0; i < COUNT_OF(impossible); i++) {
        blocks.data[SAMPLING_OFFSET] = impossible[i];
        ck_assert_int_eq(decode_blocks(&blocks, &picture), LLIM_ERROR_DAMAGED);
    }
    blocks.data[SAMPLING_OFFSET] = 32;
    ck_assert_int_eq(decode_blocks(&blocks, &picture), LLIM_ERROR_TOO_NEW);
    blocks.data[SAMPLING_OFFSET] = 0;
    ck_assert_ok(decode_blocks(&blocks, &picture));
    picture.rows.maxval = UINT8_MAX - 1;
    ck_assert_int_eq(decode_blocks(&blocks, &picture), LLIM_ERROR_DAMAGED);
    llim_buffer_free(&blocks);
    picture_free(&picture);
}
END_TEST

/* The rows end at a guard page. A change that still decodes is left to the strip's hash. */
START_TEST(damaged_blocks_do_no_harm)
{
    enum { TRIALS = 100 };
    uint64_t seed = (uint64_t)_i;
    const llim_image image = colour_image(45, 37, COLOURS + (uint32_t)_i % 2);
    struct picture picture = once_jpeg(image, random_sampling(&seed), SMOOTH, seed);
    spoil_samples(&picture, 20, &seed);
    struct buffer blocks = encode_blocks(&picture, (struct strategy){0});
    const uint32_t size = (uint32_t)blocks.size;
    size_t refused = 0;
    for (size_t trial = 0; trial < TRIALS; trial++) {
        const uint32_t range = trial % 2 ? size - SAMPLING_OFFSET : 8;
        uint8_t *byte = blocks.data + SAMPLING_OFFSET + random_below(&seed, range);
        const uint8_t flip = (uint8_t)(1 << random_below(&seed, 8));
        *byte ^= flip;
        refused += decode_blocks(&blocks, &picture) != LLIM_OK;
        *byte ^= flip;
    }
    ck_assert_uint_gt(refused, TRIALS / 2);
    blocks.size = sizeof(uint32_t) + load_le32(blocks.data);
    ck_assert_int_eq(decode_blocks(&blocks, &picture), LLIM_ERROR_DAMAGED);
    llim_buffer_free(&blocks);
    picture_free(&picture);
}
END_TEST

DEFINE_TESTS(ycbcr_strip)
{
    tcase_add_test(tests, every_colour_that_is_not_clipped_gives_its_components_back);
    tcase_add_loop_test(tests, any_pixels_come_back_from_any_guess, 0, 60);
    tcase_add_loop_test(tests, any_image_that_was_jpeg_comes_back, 0, 40);
    tcase_add_loop_test(tests, the_sampling_is_found, 0, 30);
    tcase_add_loop_test(tests, other_images_are_not_tried, 0, PATTERNS);
    tcase_add_test(tests, nor_are_other_depths_the_fast_level_or_a_named_method);
    tcase_add_test(tests, a_sampling_that_cannot_be_is_damage_and_an_unknown_one_too_new);
    tcase_add_loop_test(tests, damaged_blocks_do_no_harm, 0, 8);
}
