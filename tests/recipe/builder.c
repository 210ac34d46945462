/* Whatever a locator says, the recipe gives the file back; and no other recipe passes for it. */
#include "recipe/builder.h"
#include "recipe/restorer.h"
#include "recipe/steps.h"
#include "support.h"

#include <stdlib.h>
#include <zstd.h>

enum { WIDTH = 50, HEIGHT = 40, STRIP_ROWS = 8, TILE = 16, TILES_ACROSS = 4, TILES = 12 };
enum { HEADER_BYTES = 30, FILE_BYTES = HEADER_BYTES + TILES * TILE * TILE + 10 };

static const llim_image image = {WIDTH, HEIGHT, 1, 255, LLIM_GRAY};

struct sample {
    struct picture picture;
    uint8_t file[FILE_BYTES];
    size_t tile_offsets[TILES];
    struct buffer recipe; /* each chunk after its size; a size of 0 stands for a strip */
};

/* A file of padded tiles, in order or shuffled. */
static void make_sample(struct sample *sample, uint64_t *seed, bool shuffled)
{
    *sample = (struct sample){.picture = picture_new(image, NOISE, *seed)};
    for (size_t i = 0; i < HEADER_BYTES; i++)
        sample->file[i] = random_below(seed, 256);
    for (size_t i = 0; i < TILES; i++) {
        const size_t other = shuffled ? random_below(seed, i + 1) : i;
        sample->tile_offsets[i] = sample->tile_offsets[other];
        sample->tile_offsets[other] = HEADER_BYTES + i * TILE * TILE;
    }
    for (size_t y = 0; y < HEIGHT; y++)
        for (size_t x = 0; x < WIDTH; x++)
            sample->file[sample->tile_offsets[y / TILE * TILES_ACROSS + x / TILE] +
                         y % TILE * TILE + x % TILE] = sample->picture.rows.data[y * WIDTH + x];
}

static void free_sample(struct sample *sample)
{
    picture_free(&sample->picture);
    llim_buffer_free(&sample->recipe);
}

static bool add_chunk(void *recipe, const void *data, size_t size)
{
    llim_buffer_append_varint(recipe, size);
    return append_to_buffer(recipe, data, size);
}

/* With `seed`, some of what it says is wrong. */
static void locate_tiles(struct locator *locator, const struct sample *sample, uint64_t *seed)
{
    for (uint32_t i = 0; i < TILES; i++) {
        struct pixel_layout layout = plain_layout(0, 1, 8, false);
        struct pixel_grid grid =
            upright_grid(i % TILES_ACROSS * TILE, i / TILES_ACROSS * TILE, TILE, TILE, TILE);
        uint64_t offset = sample->tile_offsets[i];
        const uint32_t fault = seed ? random_below(seed, 16) : UINT32_MAX;
        offset = fault == 0 ? random_below(seed, 2 * FILE_BYTES) : offset;
        layout.fields[0].plane = fault == 1 ? random_below(seed, 20) : 0;
        layout.filter = fault == 2 ? random_below(seed, ROW_FILTERS) : FILTER_NONE;
        grid.row_bytes = fault == 3 ? random_below(seed, 100) : TILE;
        grid.row_dy = (int8_t)(fault == 4 ? -1 : 1);
        grid.y = fault == 5 ? (int)random_below(seed, 100) - 30 : grid.y;
        llim_locate_layout(locator, &layout);
        llim_locate_stream(locator, fault == 6 ? random_below(seed, PACKINGS) : PACKING_NONE,
                           &(struct packing_hints){TILE * TILE, TILE, TILE, 0}, fault == 7);
        llim_locate_extent(locator, offset, TILE * TILE);
        llim_locate_pixels(locator, fault == 6 ? 0 : offset, grid);
    }
}

static void build(struct sample *sample, uint64_t *seed)
{
    struct recipe_builder *builder = calloc(1, sizeof *builder);
    struct input input = {0};
    struct buffer source = {0};
    llim_input_start_memory(&input, sample->file, FILE_BYTES);
    llim_write_recipe_source(&source, &(struct recipe_source){true, FILE_BYTES, "tiles"});
    add_chunk(&sample->recipe, source.data, source.size);
    ck_assert_ok(
        llim_builder_start(builder, &input, LLIM_LEVEL_DEFAULT, add_chunk, &sample->recipe));
    locate_tiles(&builder->locator, sample, seed);
    ck_assert_ok(llim_builder_begin_image(builder, &image, LLIM_UNSIGNED));
    for (size_t y = 0; y < HEIGHT; y += STRIP_ROWS) {
        ck_assert_ok(
            llim_builder_take_rows(builder, plane_row(&sample->picture.rows, y), STRIP_ROWS));
        llim_buffer_append_u8(&sample->recipe, 0);
    }
    ck_assert_ok(llim_builder_finish(builder, &(struct recipe_end){0}));
    llim_buffer_free(&source);
    llim_builder_free(builder);
    free(builder);
}

static llim_status run_recipe(struct restorer *restorer, const struct sample *sample)
{
    for (struct cursor in = cursor_over(sample->recipe.data, sample->recipe.size); in.left > 0;) {
        const struct cursor chunk = take_span(&in, take_varint(&in, SIZE_MAX));
        if (in.failed || (chunk.left == 0 && (!restorer->active || restorer->rows_to_come == 0)))
            return LLIM_ERROR_DAMAGED;
        if (chunk.left > 0)
            TRY(llim_restorer_take_chunk(restorer, chunk));
        else
            TRY(llim_restorer_take_rows(
                restorer, plane_row(&sample->picture.rows, HEIGHT - restorer->rows_to_come),
                STRIP_ROWS));
    }
    return llim_restorer_finish(restorer);
}

/* Success must mean the very file. */
static llim_status restore(const struct sample *sample)
{
    struct restorer *restorer = calloc(1, sizeof *restorer);
    struct buffer file = {0};
    llim_restorer_start(restorer, append_to_buffer, &file);
    llim_restorer_begin_image(restorer, &image, LLIM_UNSIGNED);
    const llim_status status = run_recipe(restorer, sample);
    ck_assert(status != LLIM_OK ||
              (file.size == FILE_BYTES && memcmp(file.data, sample->file, FILE_BYTES) == 0));
    llim_buffer_free(&file);
    llim_restorer_free(restorer);
    free(restorer);
    return status;
}

START_TEST(located_pixels_cost_next_to_nothing_in_any_order)
{
    uint64_t seed = _i + 1;
    struct sample sample;
    make_sample(&sample, &seed, _i > 0);
    build(&sample, NULL);
    ck_assert_ok(restore(&sample));
    ck_assert_uint_lt(sample.recipe.size, WIDTH * HEIGHT / 5);
    free_sample(&sample);
}
END_TEST

START_TEST(a_wrong_locator_costs_only_size)
{
    for (uint64_t round = 1; round <= 300; round++) {
        uint64_t seed = round;
        struct sample sample;
        make_sample(&sample, &seed, round % 2);
        build(&sample, &seed);
        ck_assert_ok(restore(&sample));
        free_sample(&sample);
    }
}
END_TEST

START_TEST(a_changed_recipe_never_gives_another_file)
{
    uint64_t seed = 5;
    struct sample sample;
    size_t refused = 0;
    make_sample(&sample, &seed, _i > 0);
    build(&sample, NULL);
    for (size_t bit = 0; bit < 8 * sample.recipe.size; bit++) {
        sample.recipe.data[bit / 8] ^= 1 << bit % 8;
        refused += restore(&sample) != LLIM_OK;
        sample.recipe.data[bit / 8] ^= 1 << bit % 8;
    }
    ck_assert_uint_gt(refused, 5 * sample.recipe.size);
    sample.picture.rows.data[7] ^= 1;
    ck_assert_int_eq(restore(&sample), LLIM_ERROR_DAMAGED);
    free_sample(&sample);
}
END_TEST

START_TEST(work_that_writes_nothing_is_bounded)
{
    const struct pixel_layout layout = plain_layout(0, 1, 8, false);
    const struct pixel_grid vast = upright_grid(0, 0, 1, 1, 30 << 20);
    struct sample sample = {.picture = picture_new(image, NOISE, 1)};
    struct buffer steps = {0}, chunk = {0};
    llim_write_recipe_source(&chunk, &(struct recipe_source){true, FILE_BYTES, "tiles"});
    add_chunk(&sample.recipe, chunk.data, chunk.size);
    llim_buffer_append_u8(&steps, STEP_LAYOUT);
    llim_append_layout(&steps, &layout);
    for (int i = 0; i < 10000; i++) {
        llim_buffer_append_u8(&steps, STEP_PIXELS);
        llim_append_grid(&steps, &vast, &vast);
        llim_buffer_append(&steps, (uint8_t[]){STEP_STREAM, PACKING_NONE, 0}, 3);
    }
    buffer_clear(&chunk);
    llim_buffer_append_u8(&chunk, RECIPE_STEPS);
    llim_buffer_append_varint(&chunk, steps.size);
    llim_buffer_append(&chunk, steps.data, steps.size);
    add_chunk(&sample.recipe, chunk.data, chunk.size);
    llim_buffer_append_u8(&sample.recipe, 0);
    ck_assert_int_eq(restore(&sample), LLIM_ERROR_LIMIT);
    llim_buffer_free(&steps);
    llim_buffer_free(&chunk);
    free_sample(&sample);
}
END_TEST

START_TEST(a_palette_has_planes_only_if_it_has_colours)
{
    struct pixel_layout layout = plain_layout(0, 1, 8, false), taken;
    struct buffer bytes = {0}, palette = {0};
    layout.color_planes = _i;
    llim_append_layout(&bytes, &layout);
    struct cursor in = cursor_over(bytes.data, bytes.size);
    ck_assert_int_eq(llim_take_layout(&in, &taken, &palette), _i ? LLIM_ERROR_DAMAGED : LLIM_OK);
    llim_buffer_free(&bytes);
    llim_buffer_free(&palette);
}
END_TEST

START_TEST(steps_are_in_one_frame)
{
    static const uint8_t zeros[100];
    uint8_t frame[sizeof zeros];
    const size_t frames = _i, size = ZSTD_compress(frame, sizeof frame, zeros, sizeof zeros, 1);
    struct buffer chunk = {0}, steps = {0};
    struct steps_codec codec = {0};
    llim_buffer_append_u8(&chunk, RECIPE_STEPS);
    llim_buffer_append_varint(&chunk, frames * sizeof zeros);
    for (size_t i = 0; i < frames; i++)
        llim_buffer_append(&chunk, frame, size);
    ck_assert_int_eq(llim_expand_steps(&codec, cursor_over(chunk.data, chunk.size), &steps),
                     frames == 1 ? LLIM_OK : LLIM_ERROR_DAMAGED);
    llim_steps_codec_free(&codec);
    llim_buffer_free(&chunk);
    llim_buffer_free(&steps);
}
END_TEST

DEFINE_TESTS(builder)
{
    tcase_add_loop_test(tests, located_pixels_cost_next_to_nothing_in_any_order, 0, 6);
    tcase_add_test(tests, a_wrong_locator_costs_only_size);
    tcase_add_loop_test(tests, a_changed_recipe_never_gives_another_file, 0, 2);
    tcase_add_test(tests, work_that_writes_nothing_is_bounded);
    tcase_add_loop_test(tests, a_palette_has_planes_only_if_it_has_colours, 0, 2);
    tcase_add_loop_test(tests, steps_are_in_one_frame, 1, 3);
}
