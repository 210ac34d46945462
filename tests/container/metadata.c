#include "support.h"

START_TEST(metadata_is_compressed_and_limited)
{
    static uint8_t zeros[LLIM_MAX_METADATA_BYTES + 1];
    llim_image image = gray_image(1, 1, 255);
    struct buffer file = {0};
    llim_encoder *encoder = llim_encoder_new();
    ck_assert_ok(llim_encoder_start(encoder, append_to_buffer, &file));
    ck_assert_int_eq(llim_encoder_add_metadata(encoder, "x.a", zeros, sizeof zeros),
                     LLIM_ERROR_LIMIT);
    ck_assert_ok(llim_encoder_start(encoder, append_to_buffer, &file));
    ck_assert_int_eq(llim_encoder_add_metadata(encoder, "x a", zeros, 1), LLIM_ERROR_ARGUMENT);
    ck_assert_ok(llim_encoder_start(encoder, append_to_buffer, &file));
    ck_assert_ok(llim_encoder_add_metadata(encoder, "x.a", zeros, sizeof zeros - 1));
    ck_assert_ok(llim_encoder_add_image(encoder, &image, "x", 1));
    ck_assert_ok(llim_encoder_finish(encoder));
    ck_assert_uint_lt(file.size, 1000);
    ck_assert_int_eq(decode_all(file.data, file.size, NULL), LLIM_END);

    llim_decoder *decoder = llim_decoder_new();
    ck_assert_ok(llim_decoder_set_limit(decoder, LLIM_LIMIT_METADATA_BYTES, 5000));
    ck_assert_int_eq(llim_decode(decoder, file.data, file.size, zeros, 1, 1), LLIM_ERROR_LIMIT);
    llim_decoder_free(decoder);
    llim_encoder_free(encoder);
    llim_buffer_free(&file);
}
END_TEST

DEFINE_TESTS(metadata)
{
    tcase_add_test(tests, metadata_is_compressed_and_limited);
}
