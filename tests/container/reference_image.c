/* Images that are predicted from the one before. */
#include "support.h"

enum { FRAMES = 19 };

/* A grainy scene in which a few samples change from frame to frame. */
static struct picture frame_at(llim_image image, size_t number)
{
    struct picture frame = picture_new(image, NOISE, 1);
    uint64_t seed = 2;
    for (size_t i = 0; i < 50 * number; i++)
        picture_set(&frame, random_below(&seed, frame.rows.width),
                    random_below(&seed, image.height), 7);
    return frame;
}

static struct buffer encode_stack(llim_image image, unsigned threads)
{
    struct buffer file = {0};
    llim_encoder *encoder = llim_encoder_new();
    set_coding(encoder, "fast");
    ck_assert_ok(llim_encoder_set_threads(encoder, threads));
    ck_assert_ok(llim_encoder_start(encoder, append_to_buffer, &file));
    for (size_t number = 0; number < FRAMES; number++) {
        struct picture frame = frame_at(image, number);
        ck_assert_ok(llim_encoder_add_image(encoder, &image, frame.rows.data, frame.rows.stride));
        picture_free(&frame);
    }
    ck_assert_ok(llim_encoder_finish(encoder));
    llim_encoder_free(encoder);
    return file;
}

static void assert_frame(llim_decoder *decoder, size_t index, bool seeking)
{
    llim_image image;
    ck_assert_ok(
        (seeking ? llim_decoder_seek_image : llim_decoder_find_image)(decoder, index, &image));
    struct picture expected = frame_at(image, index % FRAMES), decoded = picture_blank(image, 0);
    ck_assert_ok(llim_decoder_read_image(decoder, decoded.rows.data, decoded.rows.stride,
                                         picture_bytes(&decoded)));
    ck_assert(llim_plane_equal(&decoded.rows, &expected.rows));
    picture_free(&expected);
    picture_free(&decoded);
}

static const llim_image images[] = {
    {120, 90, 1, 4095, LLIM_GRAY},
    {100, 60, 3, 255, LLIM_RGB},
    {700, 1600, 1, 255, LLIM_GRAY}, /* of two strips */
};

START_TEST(frames_shrink_and_can_be_reached_in_any_stride)
{
    llim_image image = images[_i];
    struct buffer file = encode_stack(image, 3), joined = encode_stack(image, 1);
    ck_assert(file.size == joined.size && memcmp(file.data, joined.data, file.size) == 0);
    ck_assert_uint_lt(file.size, 5 * llim_row_bytes(&image) * image.height);
    llim_buffer_append(&joined, file.data, file.size);

    static const size_t strides[] = {1, 3, 7, 8, 20};
    llim_decoder *decoder = llim_decoder_new();
    for (size_t i = 0; i < 2 * COUNT_OF(strides); i++) {
        ck_assert_ok(llim_decoder_set_threads(decoder, i % 2 ? 4 : 1));
        ck_assert_ok(llim_decoder_start_memory(decoder, joined.data, joined.size));
        for (size_t index = strides[i / 2] - 1; index < 2 * FRAMES; index += strides[i / 2])
            assert_frame(decoder, index, false);
        ck_assert_int_eq(llim_decoder_find_image(decoder, 2 * FRAMES, &image), LLIM_END);
    }
    for (int index = 2 * FRAMES - 1; index >= 0; index -= 5)
        assert_frame(decoder, index, true);
    llim_decoder_free(decoder);
    llim_buffer_free(&file);
    llim_buffer_free(&joined);
}
END_TEST

DEFINE_TESTS(reference_image)
{
    tcase_add_loop_test(tests, frames_shrink_and_can_be_reached_in_any_stride, 0, COUNT_OF(images));
}
