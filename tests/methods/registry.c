/* Seeded properties that every level, and every registered method with any keys, must have. */
#include "methods/block.h"
#include "methods/strategy.h"
#include "support.h"

#include <fenv.h>

static llim_image random_image(uint64_t *seed, unsigned depth, uint32_t max_side)
{
    uint32_t width = 1 + random_below(seed, 1 + random_below(seed, 2 * max_side));
    uint32_t height = 1 + random_below(seed, 1 + random_below(seed, max_side));
    if (depth == 0)
        return bilevel_image(width, height);
    uint32_t half = 1U << (depth - 1);
    uint32_t maxval = random_below(seed, 2) ? 2 * half - 1 : half + random_below(seed, half);
    if (random_below(seed, 6) == 0)
        return (llim_image){width, height, 1 + random_below(seed, 4), maxval, LLIM_OTHER};
    return gray_image(width, height, maxval);
}

/* Depth 0 stands for bilevel. */
static unsigned depth_in_round(const char *coding, unsigned round)
{
    return coding_takes_gray(coding) && round % 18 <= 16 ? round % 18 : 0;
}

START_TEST(every_size_depth_and_pattern_round_trips)
{
    char text[METHOD_NAMES_BYTES];
    const char *coding = coding_at((size_t)_i, text);
    uint64_t seed = (uint64_t)_i;
    for (unsigned round = 0; round < 18 * PATTERNS; round++) {
        llim_image image = random_image(&seed, depth_in_round(coding, round), 100);
        struct picture picture = picture_new(image, (enum pattern)(round / 18), seed);
        assert_round_trip(&picture, coding);
        picture_free(&picture);
    }
}
END_TEST

START_TEST(every_cpu_gives_the_scalar_bytes)
{
    char text[METHOD_NAMES_BYTES];
    const char *coding = coding_at((size_t)_i, text);
    uint64_t seed = 1000 + (uint64_t)_i;
    for (unsigned round = 0; round < 4 * PATTERNS; round++) {
        static const unsigned depths[] = {0, 8, 12, 16};
        llim_image image = random_image(&seed, depth_in_round(coding, depths[round % 4]), 200);
        struct picture picture = picture_new(image, (enum pattern)(round / 4), seed);
        assert_same_on_every_cpu(&picture, coding);
        picture_free(&picture);
    }
}
END_TEST

/* Checksums would stop these, so they go straight to the method. The sanitizers do the judging. */
static unsigned count_refusals(const struct buffer *block, const struct picture *target,
                               struct workspace *workspace, uint64_t *seed)
{
    unsigned refused = 0;
    for (unsigned trial = 0; trial < 60; trial++) {
        size_t size = trial % 3 ? block->size : random_below(seed, (uint32_t)block->size);
        uint8_t *bytes = guarded_new(size + BUFFER_SLACK);
        memcpy(bytes, block->data, size);
        for (unsigned changes = trial % 3; changes > 0; changes--)
            bytes[random_below(seed, 1 + random_below(seed, (uint32_t)size))] =
                (uint8_t)random_below(seed, 256);
        refused += llim_block_decode(cursor_over(bytes, size), &target->rows,
                                     &(struct references){0}, workspace) != LLIM_OK;
        guarded_free(bytes, size + BUFFER_SLACK);
    }
    return refused;
}

START_TEST(mangled_blocks_do_no_harm)
{
    char text[METHOD_NAMES_BYTES];
    const char *coding = coding_at((size_t)_i, text);
    struct strategy strategy = {.level = (llim_level)MIN(_i, LLIM_LEVEL_BEST)};
    struct error error;
    if (_i > LLIM_LEVEL_BEST)
        ck_assert_ok(llim_method_parse(coding, &strategy.named, &error));
    struct workspace workspace = {.cpu = llim_cpu_best()};
    uint64_t seed = (uint64_t)_i;
    unsigned refused = 0;
    for (unsigned round = 0; round < 3 * PATTERNS; round++) {
        unsigned depth = depth_in_round(coding, round % 3 * 7);
        llim_image image = depth ? gray_image(70, 41, (1U << depth) - 1) : bilevel_image(70, 41);
        struct picture picture = picture_new(image, (enum pattern)(round / 3), seed);
        struct buffer block = {0};
        ck_assert_ok(llim_strategy_encode(&strategy, &picture.rows, &(struct references){0},
                                          &workspace, &block));
        refused += count_refusals(&block, &picture, &workspace, &seed);
        llim_buffer_free(&block);
        picture_free(&picture);
    }
    ck_assert_uint_gt(refused, 0);
    llim_workspace_free(&workspace);
}
END_TEST

START_TEST(levels_handle_extreme_shapes_and_never_expand_noise)
{
    const llim_image images[] = {
        gray_image(1, 1, 255),      gray_image(700, 900, 255),   gray_image(300, 500, 65535),
        gray_image(1, 600000, 255), gray_image(1000000, 1, 255), bilevel_image(2048, 1100),
        bilevel_image(8, 300000),   bilevel_image(1000000, 2),   {31, 600, 16, 255, LLIM_OTHER},
    };
    char text[METHOD_NAMES_BYTES];
    for (size_t i = 0; i < COUNT_OF(images); i++) {
        struct picture noise = picture_new(images[i], NOISE, i),
                       smooth = picture_new(images[i], SMOOTH, i);
        size_t raw = picture_bytes(&noise);
        ck_assert_uint_le(assert_round_trip(&noise, coding_at((size_t)_i, text)),
                          raw + raw / 1000 + 256);
        assert_round_trip(&smooth, coding_at((size_t)_i, text));
        picture_free(&noise);
        picture_free(&smooth);
    }
}
END_TEST

static void assert_bytes_in_rounding_mode(const struct picture *picture, const char *coding,
                                          int mode)
{
    struct buffer usual = encode_picture(picture, coding, 1);
    fesetround(mode);
    assert_same_on_every_cpu(picture, coding);
    assert_decodes_to(&usual, picture, 1);
    ck_assert_int_eq(fegetround(), mode);
    fesetround(FE_TONEAREST);
    llim_buffer_free(&usual);
}

START_TEST(the_callers_rounding_mode_changes_nothing_and_is_kept)
{
    static const int modes[] = {FE_UPWARD, FE_DOWNWARD};
    struct picture large = picture_new(gray_image(1000, 1000, 255), SMOOTH, 1),
                   small = picture_new(gray_image(80, 70, 255), SMOOTH, 1);
    assert_bytes_in_rounding_mode(&large, "wave", modes[_i]);
    assert_bytes_in_rounding_mode(&small, "neural", modes[_i]);
    assert_bytes_in_rounding_mode(&small, "mix", modes[_i]);
    picture_free(&large);
    picture_free(&small);
}
END_TEST

DEFINE_TESTS(registry)
{
    tcase_add_loop_test(tests, every_size_depth_and_pattern_round_trips, 0, count_codings());
    tcase_add_loop_test(tests, every_cpu_gives_the_scalar_bytes, 0, count_codings());
    tcase_add_loop_test(tests, mangled_blocks_do_no_harm, 0, count_codings());
    tcase_add_loop_test(tests, levels_handle_extreme_shapes_and_never_expand_noise, 0, 3);
    tcase_add_loop_test(tests, the_callers_rounding_mode_changes_nothing_and_is_kept, 0, 2);
}
