#include "container/palette.h"
#include "support.h"

static const char *const levels[] = {"default", "fast", "best"};

/* A drawing of indices below `count`, each of which stands for a random colour. */
static struct picture paint(llim_image image, uint32_t count, enum pattern pattern, uint64_t seed)
{
    struct picture indices =
        picture_new(gray_image(image.width, image.height, MAX(count - 1, 1)), pattern, seed);
    struct picture picture = picture_blank(image, 2);
    for (size_t y = 0; y < image.height; y++) {
        for (size_t x = 0; x < image.width; x++) {
            unsigned index =
                get_sample(plane_row(&indices.rows, y), x, indices.rows.type == SAMPLE_U16);
            uint64_t colour = seed + index % count;
            for (size_t plane = 0; plane < image.planes; plane++)
                picture_set(&picture, x * image.planes + plane, y,
                            random_below(&colour, image.maxval + 1));
        }
    }
    picture_free(&indices);
    return picture;
}

static struct buffer encode_blocks(const struct picture *picture, struct strategy strategy)
{
    struct workspace workspace = {0};
    struct buffer blocks = {0};
    ck_assert_ok(
        llim_palette_encode(&strategy, &picture->rows, picture->image.planes, &workspace, &blocks));
    ck_assert_uint_eq(scratch_mark(&workspace), 0);
    llim_workspace_free(&workspace);
    return blocks;
}

static llim_status decode_blocks(const struct buffer *blocks, const struct picture *picture)
{
    struct workspace workspace = {0};
    llim_status status = llim_palette_decode(cursor_over(blocks->data, blocks->size),
                                             &picture->rows, picture->image.planes, &workspace);
    llim_workspace_free(&workspace);
    return status;
}

START_TEST(any_image_of_few_colours_comes_back)
{
    static const uint32_t counts[] = {1, 2, 3, 16, 255, 256, 257, 600},
                          maxvals[] = {1, 31, 255, 256, 65535};
    uint64_t seed = (uint64_t)_i;
    const uint32_t planes = 2 + random_below(&seed, 3), count = counts[_i % 8];
    const uint32_t width = 70 + random_below(&seed, 30), height = 70 + random_below(&seed, 30);
    const llim_image image = {width, height, planes, maxvals[_i % 5], (llim_kind)planes};
    struct picture picture = paint(image, count, (enum pattern)(_i % PATTERNS), seed),
                   decoded = picture_blank(image, 0);
    struct buffer blocks = encode_blocks(&picture, (struct strategy){0});
    ck_assert(llim_is_palette(cursor_over(blocks.data, blocks.size), planes));
    ck_assert_ok(decode_blocks(&blocks, &decoded));
    ck_assert(llim_plane_equal(&decoded.rows, &picture.rows));
    assert_round_trip(&picture, levels[_i % 3]);
    assert_same_on_every_cpu(&picture, "default");
    llim_buffer_free(&blocks);
    picture_free(&decoded);
    picture_free(&picture);
}
END_TEST

START_TEST(shuffled_colours_cost_little_more_than_their_indices)
{
    enum { COLOURS = 64, LIST_BYTES = COLOURS * 5 };
    struct picture colour = paint((llim_image){128, 96, 3, 255, LLIM_RGB}, COLOURS, SMOOTH, 5),
                   gray = picture_new(gray_image(128, 96, COLOURS - 1), SMOOTH, 5);
    ck_assert_uint_le(assert_round_trip(&colour, levels[_i]),
                      assert_round_trip(&gray, levels[_i]) * 11 / 10 + LIST_BYTES);
    picture_free(&colour);
    picture_free(&gray);
}
END_TEST

START_TEST(many_colours_and_named_methods_get_no_palette)
{
    const llim_image image = {64, 64, 3, 255, LLIM_RGB};
    struct picture many = picture_new(image, NOISE, 1), few = paint(image, 4, NOISE, 1);
    const struct strategy named = {.named = llim_method_defaults(&llim_method_wave)};
    ck_assert_uint_eq(encode_blocks(&many, (struct strategy){0}).size, 0);
    ck_assert_uint_eq(encode_blocks(&few, named).size, 0);
    picture_free(&many);
    picture_free(&few);
}
END_TEST

START_TEST(an_index_past_the_list_and_a_sample_past_maxval_are_damage)
{
    enum { SIDE = 8, PIXELS = SIDE * SIDE };
    struct picture picture = paint((llim_image){SIDE, SIDE, 3, 255, LLIM_RGB}, 3, NOISE, 1);
    struct buffer blocks = encode_blocks(&picture, (struct strategy){0});
    ck_assert_uint_eq(blocks.data[5], 2);
    blocks.size = 4 + load_le32(blocks.data);
    llim_buffer_append_u8(&blocks, METHOD_STORED);
    for (size_t i = 0; i < PIXELS; i++)
        llim_buffer_append_u8(&blocks, 2);
    ck_assert_ok(decode_blocks(&blocks, &picture));
    blocks.data[blocks.size - 1] = 3;
    ck_assert_int_eq(decode_blocks(&blocks, &picture), LLIM_ERROR_DAMAGED);
    blocks.data[blocks.size - 1] = 0;
    picture.rows.maxval = 1;
    ck_assert_int_eq(decode_blocks(&blocks, &picture), LLIM_ERROR_DAMAGED);
    picture.rows.maxval = 255;
    llim_buffer_free(&blocks);
    picture_free(&picture);
}
END_TEST

DEFINE_TESTS(palette)
{
    tcase_add_loop_test(tests, any_image_of_few_colours_comes_back, 0, 40);
    tcase_add_loop_test(tests, shuffled_colours_cost_little_more_than_their_indices, 0, 3);
    tcase_add_test(tests, many_colours_and_named_methods_get_no_palette);
    tcase_add_test(tests, an_index_past_the_list_and_a_sample_past_maxval_are_damage);
}
