/* Rendering, against worked examples and a plain reading of docs/recipes.md. */
#include "recipe/render.h"
#include "core/sample_type.h"
#include "support.h"

#include <stdlib.h>

static struct buffer render(const llim_image *image, llim_sample_type type, const void *rows,
                            const struct pixel_layout *layout, struct pixel_grid grid,
                            const char *filters)
{
    struct renderer *renderer = calloc(1, sizeof *renderer);
    struct row_window window = {0};
    struct buffer out = {0};
    llim_window_start(&window, image, type);
    llim_window_borrow(&window, rows, image->height);
    ck_assert_ok(llim_renderer_set_layout(renderer, layout));
    ck_assert_ok(
        llim_render(renderer, &window, &grid, (const uint8_t *)filters, false,
                    llim_buffer_extend(&out, grid.rows * filtered_row_bytes(layout, &grid))));
    llim_renderer_free(renderer);
    free(renderer);
    return out;
}

static void assert_bytes_and_free(struct buffer got, const void *expected, size_t size)
{
    ck_assert_uint_eq(got.size, size);
    ck_assert_mem_eq(got.data, expected, size);
    llim_buffer_free(&got);
}

START_TEST(worked_examples)
{
    const llim_image gray = gray_image(2, 5, 255), rgb = {2, 1, 3, 255, LLIM_RGB};
    struct pixel_layout layout = plain_layout(0, 1, 8, false);
    layout.filter = FILTER_PNG;
    assert_bytes_and_free(render(&gray, LLIM_UNSIGNED, "\12\24\13\30\20\40\22\44\21\50", &layout,
                                 upright_grid(0, 0, 2, 5, 2), "\0\1\2\3\4"),
                          "\0\12\24\1\13\15\2\5\10\3\12\13\4\377\4", 15);

    /* BMP's 5-6-5, and then a palette that has a colour twice. */
    layout = (struct pixel_layout){
        .field_count = 3, {{2, 31, 0, 0, 5}, {1, 63, 0, 0, 6}, {0, 31, 0, 0, 5}}, true};
    assert_bytes_and_free(
        render(&rgb, LLIM_UNSIGNED, "\377\0\0\0\4\10", &layout, upright_grid(0, 0, 2, 1, 4), NULL),
        "\0\370\41\0", 4);
    layout = (struct pixel_layout){1,
                                   {{.plane = FIELD_INDEX, .bits = 4}},
                                   .colors = 4,
                                   3,
                                   (const uint16_t[]){9, 9, 9, 0, 4, 8, 255, 0, 0, 0, 4, 8}};
    assert_bytes_and_free(
        render(&rgb, LLIM_UNSIGNED, "\377\0\0\0\4\10", &layout, upright_grid(0, 0, 2, 1, 1), NULL),
        "\x21", 1);

    const llim_image wide = gray_image(2, 1, 65535);
    layout = plain_layout(0, 1, 32, false);
    layout.filter = FILTER_FLOAT;
    assert_bytes_and_free(render(&wide, LLIM_FLOAT32, (const float[]){1, 2}, &layout,
                                 upright_grid(0, 0, 2, 1, 8), NULL),
                          "\x3f\x01\x40\x80\0\0\0\0", 8);
}
END_TEST

static uint64_t field_at(const struct picture *picture, const struct field *field, int64_t x,
                         int64_t y, bool is_signed)
{
    const llim_image *image = &picture->image;
    if (x < 0 || y < 0 || x >= image->width || y >= image->height)
        return 0;
    const void *row = plane_row(&picture->rows, y);
    const bool wide = image->maxval > UINT8_MAX;
    uint64_t value = image->kind == LLIM_BILEVEL
                         ? get_bit(row, x)
                         : get_sample(row, x * image->planes + field->plane, wide);
    if (is_signed && value > image->maxval / 2)
        value -= image->maxval + 1;
    return value >> field->shift ^ field->flip;
}

static void render_plainly(uint8_t *to, const struct picture *picture, bool is_signed,
                           const struct pixel_layout *layout, const struct pixel_grid *grid)
{
    for (int64_t j = 0; j < grid->rows; j++) {
        size_t at = 8 * j * grid->row_bytes;
        for (int64_t i = 0; i < grid->columns * layout->field_count; i++) {
            const struct field *field = &layout->fields[i % layout->field_count];
            const int64_t column = i / layout->field_count,
                          x = grid->x + column * grid->column_dx + j * grid->row_dx,
                          y = grid->y + column * grid->column_dy + j * grid->row_dy;
            uint64_t value = field_at(picture, field, x, y, is_signed);
            if (layout->filter == FILTER_DIFFERENCE && column > 0)
                value -=
                    field_at(picture, field, x - grid->column_dx, y - grid->column_dy, is_signed);
            for (unsigned bit = 0; bit < field->bits; bit++, at++)
                to[at / 8] |= layout->low_bit_first
                                  ? (value >> bit & 1) << at % 8
                                  : (value >> (field->bits - 1 - bit) & 1) << (7 - at % 8);
        }
    }
}

/* Half of them are such that rows can be copied. */
static struct pixel_layout random_layout(uint64_t *seed, const llim_image *image, bool is_plain)
{
    struct pixel_layout layout =
        plain_layout(0, image->planes, bit_width(image->maxval), random_below(seed, 2));
    const uint64_t flip = random_below(seed, 2) ? random_below(seed, UINT32_MAX) : 0;
    layout.filter = random_below(seed, 2) ? FILTER_DIFFERENCE : FILTER_NONE;
    for (size_t i = 0; i < layout.field_count; i++) {
        layout.fields[i].flip = flip;
        if (!is_plain)
            layout.fields[i] =
                (struct field){random_below(seed, image->planes), 0, random_below(seed, 9), flip,
                               1 + random_below(seed, 64)};
    }
    return layout;
}

START_TEST(any_layout_and_grid_give_what_the_specification_says)
{
    uint64_t seed = _i + 1;
    for (int round = 0; round < 100; round++) {
        const bool is_plain = round % 2, is_signed = _i % 4 == 3;
        const uint32_t width = 1 + random_below(&seed, 300), height = 1 + random_below(&seed, 5);
        const llim_image image = _i % 4 == 0
                                     ? bilevel_image(width, height)
                                     : (llim_image){width, height, 1 + random_below(&seed, 4),
                                                    _i % 4 == 1 ? 255 : 65535, LLIM_OTHER};
        struct picture picture = picture_new(image, NOISE, seed);
        const struct pixel_layout layout = random_layout(&seed, &image, is_plain);
        struct pixel_grid grid =
            upright_grid(random_below(&seed, 3) * 8, random_below(&seed, 2),
                         1 + random_below(&seed, 300), 1 + random_below(&seed, 6), 0);
        if (!is_plain) {
            grid.column_dx = (int8_t)(random_below(&seed, 5) - 2);
            grid.column_dy = (int8_t)(random_below(&seed, 3) - 1);
            grid.row_dx = (int8_t)(random_below(&seed, 3) - 1);
        }
        for (size_t i = 0; i < layout.field_count; i++)
            grid.row_bytes += grid.columns * layout.fields[i].bits;
        grid.row_bytes = divide_up(grid.row_bytes, 8) + random_below(&seed, 4);
        uint8_t *expected = calloc(grid.rows, grid.row_bytes);
        render_plainly(expected, &picture, is_signed, &layout, &grid);
        assert_bytes_and_free(render(&image, is_signed ? LLIM_SIGNED : LLIM_UNSIGNED,
                                     picture.rows.data, &layout, grid, NULL),
                              expected, (size_t)grid.rows * grid.row_bytes);
        free(expected);
        picture_free(&picture);
    }
}
END_TEST

DEFINE_TESTS(render)
{
    tcase_add_test(tests, worked_examples);
    tcase_add_loop_test(tests, any_layout_and_grid_give_what_the_specification_says, 0, 8);
}
