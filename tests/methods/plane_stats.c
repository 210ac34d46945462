#include "methods/plane_stats.h"
#include "support.h"

START_TEST(gray_worked_example)
{
    /* Of the four samples that are measured, two are flat, and two are busy and equal N. */
    uint8_t samples[2][6] = {{5, 5, 5, 5, 90, 90}, {5, 5, 5, 5, 90, 0}};
    struct plane plane = {&samples[0][0], 6, 6, 2, 255, SAMPLE_U8, NULL};
    struct plane_stats stats = llim_plane_stats(&plane, NULL, 1, llim_cpu_best());
    ck_assert_uint_eq(stats.flat_percent, 50);
    ck_assert_uint_eq(stats.exact_percent, 100 * 2 / (2 + 1));
    ck_assert_uint_eq(stats.repeats_percent, 0);
    ck_assert_uint_gt(stats.noise, 0);

    stats = llim_plane_stats(&plane, &plane, 1, llim_cpu_best());
    ck_assert_uint_eq(stats.flat_percent, 100);
    ck_assert_uint_eq(stats.noise, 0);
}
END_TEST

START_TEST(bilevel_worked_example_packed_or_not)
{
    uint8_t bits[] = {0x0f, 0xc0}, bytes[16] = {0, 0, 0, 0, 1, 1, 1, 1, 1, 1};
    const struct plane planes[] = {{bits, 2, 16, 1, 1, SAMPLE_BIT, NULL},
                                   {bytes, 16, 16, 1, 1, SAMPLE_U8, NULL}};
    struct bilevel_stats stats = llim_bilevel_stats(&planes[_i]);
    ck_assert_uint_eq(stats.black_percent, 100 * 6 / 16);
    ck_assert_uint_eq(stats.changes_percent, 100 * 2 / 16);
}
END_TEST

DEFINE_TESTS(plane_stats)
{
    tcase_add_test(tests, gray_worked_example);
    tcase_add_loop_test(tests, bilevel_worked_example_packed_or_not, 0, 2);
}
