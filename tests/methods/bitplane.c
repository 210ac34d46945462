#include "methods/bitplane/slice.h"
#include "support.h"

static void split_digits(struct slices *slices, const char *digits, uint32_t width, bool gray,
                         struct workspace *workspace)
{
    uint8_t samples[36];
    size_t count = strlen(digits);
    for (size_t i = 0; i < count; i++)
        samples[i] = (uint8_t)(digits[i] - '0');
    struct plane plane = {samples, width, width, (uint32_t)count / width, 7, SAMPLE_U8, NULL};
    ck_assert_ok(llim_slices_allocate(slices, &plane, workspace));
    ck_assert_ok(llim_slices_split(slices, &plane, gray, workspace));
}

START_TEST(gray_code_worked_example)
{
    struct workspace workspace = {0};
    struct slices slices;
    split_digits(&slices, "257", 3, true, &workspace);
    /* Read down the columns: 011, 111, 100. */
    ck_assert_uint_eq(slices.bits[2].bytes[0], 0x60);
    ck_assert_uint_eq(slices.bits[1].bytes[0], 0xc0);
    ck_assert_uint_eq(slices.bits[0].bytes[0], 0xc0);
    llim_workspace_free(&workspace);
}
END_TEST

START_TEST(runs_worked_example)
{
    static const size_t runs[2][3] = {{24, 16, 8}, {17, 9, 8}};
    struct workspace workspace = {0};
    struct slices slices;
    split_digits(&slices, "556554546544445455334344234323123212", 6, _i, &workspace);
    for (size_t i = 0; i < 3; i++) {
        bool starts_with_zero = slices.bits[i].bytes[0] < 0x80;
        llim_bitstring_differentiate(&slices.bits[i]);
        ck_assert_uint_eq(llim_bitstring_count_ones(&slices.bits[i]) + starts_with_zero,
                          runs[_i][i]);
    }
    llim_workspace_free(&workspace);
}
END_TEST

START_TEST(auto_is_as_small_as_any_coder_or_raw)
{
    static const char *const run_coders[] = {"bitplane:coder=rle", "bitplane:coder=golomb",
                                             "bitplane:coder=diff-golomb"};
    struct picture picture = picture_new(gray_image(160, 90, 255), (enum pattern)_i, 5);
    size_t by_runs = assert_round_trip(&picture, "bitplane");
    for (size_t i = 0; i < COUNT_OF(run_coders); i++)
        ck_assert_uint_le(by_runs, assert_round_trip(&picture, run_coders[i]));
    ck_assert_uint_le(assert_round_trip(&picture, "bitplane:coder=auto"),
                      MIN(by_runs, assert_round_trip(&picture, "bitplane:coder=arithmetic")));
    ck_assert_uint_le(by_runs, assert_round_trip(&picture, "stored") + 1 + 8);
    picture_free(&picture);
}
END_TEST

START_TEST(the_template_sees_the_planes_above)
{
    /* In binary code all eight planes are the same noise, so seven of them cost next to nothing. */
    struct picture picture = picture_new(gray_image(200, 200, 255), EXTREMES, 6);
    ck_assert_uint_lt(assert_round_trip(&picture, "bitplane:code=binary,coder=arithmetic"),
                      2 * 200 * 200 / 8);
    picture_free(&picture);
}
END_TEST

DEFINE_TESTS(bitplane)
{
    tcase_add_test(tests, the_template_sees_the_planes_above);
    tcase_add_test(tests, gray_code_worked_example);
    tcase_add_loop_test(tests, runs_worked_example, 0, 2);
    tcase_add_loop_test(tests, auto_is_as_small_as_any_coder_or_raw, 0, PATTERNS);
}
