#include "methods/dpcm/residuals.h"
#include "support.h"

START_TEST(each_predictor_leaves_its_residual)
{
    /* W is 100, N 120 and NW 90, around a sample of 125. */
    static const int residuals[PREDICTORS] = {0, 25, 5, 35, -5, 10, 0, 15, 5, 5};
    const uint16_t above[2 + 32] = {90, 120};
    uint16_t samples[2 + 32] = {100, 125}, symbols[2 + 32];
    struct predictor predictor = usual_predictor((unsigned)_i, 8, llim_cpu_best());
    llim_dpcm_subtract(&predictor, (struct dpcm_row){samples, above, symbols, 2});
    int residual = residuals[_i];
    ck_assert_int_eq(symbols[1], _i == PREDICT_NONE ? 125
                                 : residual < 0     ? -2 * residual - 1
                                                    : 2 * residual);
}
END_TEST

START_TEST(linear_weights_stand_for_west_northwest_and_north)
{
    static const char *const pairs[][2] = {
        {"dpcm:a=1", "dpcm:predictor=1"},
        {"dpcm:c=1", "dpcm:predictor=2"},
        {"dpcm:a=0,b=1.0,c=0", "dpcm:predictor=3"},
    };
    struct picture picture = picture_new(gray_image(90, 70, 255), SMOOTH, 3);
    /* The weights take two bytes each. */
    for (size_t i = 0; i < COUNT_OF(pairs); i++)
        ck_assert_uint_eq(assert_round_trip(&picture, pairs[i][0]),
                          assert_round_trip(&picture, pairs[i][1]) + 6);
    ck_assert_uint_eq(assert_round_trip(&picture, "dpcm"),
                      assert_round_trip(&picture, "dpcm:a=.75,b=-.5,c=.75"));
    picture_free(&picture);
}
END_TEST

START_TEST(extreme_weights_round_trip)
{
    struct picture picture = picture_new(gray_image(50, 20, 65535), (enum pattern)_i, 4);
    assert_round_trip(&picture, "dpcm:a=8,b=8,c=8");
    assert_round_trip(&picture, "dpcm:a=-8,b=-8,c=-8");
    assert_round_trip(&picture, "dpcm:a=.5,c=.5");
    picture_free(&picture);
}
END_TEST

/* Of a stream that holds the picture twice. */
static size_t size_of_two(const struct picture *picture, const char *coding)
{
    struct buffer file = {0};
    llim_encoder *encoder = llim_encoder_new();
    set_coding(encoder, coding);
    ck_assert_ok(llim_encoder_start(encoder, append_to_buffer, &file));
    for (int i = 0; i < 2; i++)
        ck_assert_ok(llim_encoder_add_image(encoder, &picture->image, picture->rows.data,
                                            picture->rows.stride));
    ck_assert_ok(llim_encoder_finish(encoder));
    ck_assert_int_eq(decode_all(file.data, file.size, NULL), LLIM_END);
    size_t size = file.size;
    llim_encoder_free(encoder);
    llim_buffer_free(&file);
    return size;
}

START_TEST(frame_predicts_from_the_previous_image)
{
    static const llim_image images[] = {
        {80, 60, 1, 1, LLIM_GRAY}, {80, 60, 1, 4095, LLIM_GRAY}, {80, 60, 3, 255, LLIM_RGB}};
    struct picture picture = picture_new(images[_i], NOISE, 5);
    size_t one = assert_round_trip(&picture, "dpcm:predictor=frame,coder=rle");
    ck_assert_uint_lt(size_of_two(&picture, "dpcm:predictor=frame,coder=rle"), one + 120);
    ck_assert_uint_gt(size_of_two(&picture, "dpcm:coder=rle"), 2 * one - 60);
    picture_free(&picture);
}
END_TEST

DEFINE_TESTS(dpcm)
{
    tcase_add_loop_test(tests, each_predictor_leaves_its_residual, 0, PREDICTORS);
    tcase_add_test(tests, linear_weights_stand_for_west_northwest_and_north);
    tcase_add_loop_test(tests, extreme_weights_round_trip, 0, PATTERNS);
    tcase_add_loop_test(tests, frame_predicts_from_the_previous_image, 0, 3);
}
