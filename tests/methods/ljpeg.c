#include "methods/ljpeg/predict.h"
#include "support.h"

#include <stdio.h>

/* West 97, north 110, northwest 100; halving rounds down, as T.81's arithmetic shift does. */
START_TEST(predictors_are_those_of_t81)
{
    static const int predictions[] = {97, 110, 100, 107, 102, 108, 103};
    uint8_t samples[] = {100, 110, 97, 120};
    struct plane plane = {samples, 2, 2, 2, 127, SAMPLE_U8, NULL};
    int16_t residuals[4];
    predict_kernels_for(CPU_SCALAR)->subtract(&plane, (unsigned)_i, residuals);
    ck_assert_int_eq(residuals[0], 100 - 64);
    ck_assert_int_eq(residuals[1], 10);
    ck_assert_int_eq(residuals[2], -3);
    ck_assert_int_eq(residuals[3], 120 - predictions[_i - 1]);
}
END_TEST

START_TEST(residuals_wrap_modulo_65536)
{
    uint16_t samples[] = {0, 65535, 32767};
    struct plane plane = {(uint8_t *)samples, 6, 3, 1, 65535, SAMPLE_U16, NULL};
    int16_t residuals[3];
    predict_kernels_for(CPU_SCALAR)->subtract(&plane, 1, residuals);
    ck_assert_int_eq(residuals[0], INT16_MIN);
    ck_assert_int_eq(residuals[1], -1);
    ck_assert_int_eq(residuals[2], INT16_MIN);
}
END_TEST

START_TEST(auto_is_as_small_as_any_predictor)
{
    struct picture picture = picture_new(gray_image(150, 90, 1023), (enum pattern)_i, 5);
    size_t automatic = assert_round_trip(&picture, "ljpeg:predictor=auto");
    for (int predictor = 1; predictor <= LJPEG_PREDICTORS; predictor++) {
        char coding[32];
        snprintf(coding, sizeof coding, "ljpeg:predictor=%d", predictor);
        /* Each of the four streams is padded to a byte. */
        ck_assert_uint_le(automatic, assert_round_trip(&picture, coding) + 3);
    }
    picture_free(&picture);
}
END_TEST

DEFINE_TESTS(ljpeg)
{
    tcase_add_loop_test(tests, predictors_are_those_of_t81, 1, LJPEG_PREDICTORS + 1);
    tcase_add_test(tests, residuals_wrap_modulo_65536);
    tcase_add_loop_test(tests, auto_is_as_small_as_any_predictor, 0, PATTERNS);
}
