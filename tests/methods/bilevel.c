/* What the levels make of pages, halftones, and the worst cases of shape matching. */
#include "support.h"

static const char *const levels[] = {"fast", "default", "best"};

typedef bool (*ink_fn)(uint32_t x, uint32_t y);

static size_t size_of_drawing(ink_fn ink, uint32_t side, bool inverted, const char *coding)
{
    struct picture page = picture_blank(bilevel_image(side, side), 0);
    for (uint32_t y = 0; y < side; y++)
        for (uint32_t x = 0; x < side; x++)
            picture_set(&page, x, y, ink(x, y) != inverted);
    size_t size = assert_round_trip(&page, coding);
    picture_free(&page);
    return size;
}

static uint32_t noise_at(uint64_t x, uint64_t y, uint32_t bound)
{
    uint64_t seed = x << 32 | y;
    return random_below(&seed, bound);
}

/* Twenty letters of random blocks, too large for a template to recognise, with a little dirt. */
static bool text(uint32_t x, uint32_t y)
{
    uint32_t letter = noise_at(x / 40, y / 48, 20), column = x % 40 / 3, row = y % 48 / 3;
    bool inked = column < 10 && row < 12 &&
                 (column % 3 == 0 || row == 0 || noise_at(100 * letter + column, row, 2));
    return inked && noise_at(x, y, 500) != 0;
}

/* A gentle slope under a scrambled threshold matrix whose period, 11, no template spans. */
static bool halftone(uint32_t x, uint32_t y)
{
    return noise_at(x % 11, y % 11, 256) < 60 + (x + y) / 10;
}

static bool noise(uint32_t x, uint32_t y)
{
    return noise_at(x, y, 2);
}

static bool one_huge_shape(uint32_t x, uint32_t y)
{
    return x % 4 == 0 || y == 0 || (x % 4 == 1 && noise_at(x, y, 8) == 0);
}

static bool specks(uint32_t x, uint32_t y)
{
    return x % 2 == 0 && y % 2 == 0;
}

/* Thin diagonals, whose boxes cover the page many times over. */
static bool hatching(uint32_t x, uint32_t y)
{
    return (x + y) % 6 == 0 && y % 200 != 0;
}

START_TEST(text_shrinks_at_each_level_and_most_by_its_letters)
{
    size_t usual = size_of_drawing(text, 1000, false, "default");
    ck_assert_uint_lt(usual, size_of_drawing(text, 1000, false, "fast"));
    ck_assert_uint_lt(size_of_drawing(text, 1000, false, "best"), usual * 2 / 3);
}
END_TEST

START_TEST(white_on_black_costs_the_same)
{
    ck_assert_uint_le(size_of_drawing(text, 601, true, levels[_i]),
                      size_of_drawing(text, 601, false, levels[_i]));
}
END_TEST

START_TEST(a_halftone_shrinks_at_every_level_though_fax_codes_expand_it)
{
    const size_t raw = 600 * 600 / 8;
    ck_assert_uint_gt(size_of_drawing(halftone, 600, false, "fax"), raw);
    ck_assert_uint_lt(size_of_drawing(halftone, 600, false, levels[_i]), raw / 2);
}
END_TEST

START_TEST(the_best_level_finds_the_halftones_period)
{
    ck_assert_uint_lt(size_of_drawing(halftone, 600, false, "best"),
                      size_of_drawing(halftone, 600, false, "default") * 3 / 4);
}
END_TEST

/* Work that grew with the square of the shapes would not end within the suite's guard. */
START_TEST(awkward_pages_round_trip)
{
    static const ink_fn pages[] = {noise, one_huge_shape, specks, hatching};
    ck_assert_uint_lt(size_of_drawing(pages[_i], 2000, false, "glyph"), 2000 * 2000 / 7);
}
END_TEST

DEFINE_TESTS(bilevel)
{
    tcase_add_test(tests, text_shrinks_at_each_level_and_most_by_its_letters);
    tcase_add_loop_test(tests, white_on_black_costs_the_same, 0, 3);
    tcase_add_loop_test(tests, a_halftone_shrinks_at_every_level_though_fax_codes_expand_it, 0, 3);
    tcase_add_test(tests, the_best_level_finds_the_halftones_period);
    tcase_add_loop_test(tests, awkward_pages_round_trip, 0, 4);
}
