#include "support.h"

#include <pthread.h>

enum { WIDTH = 512, STRIPS = 4, STRIP_ROWS = 1024, HEIGHT = STRIPS * STRIP_ROWS };

struct watcher {
    pthread_t thread;
    unsigned calls, cancel_at;
};

static bool watch(void *context, uint64_t pixels)
{
    struct watcher *watcher = context;
    ck_assert(pthread_equal(watcher->thread, pthread_self()));
    ck_assert_uint_eq(pixels, (uint64_t)++watcher->calls * WIDTH * STRIP_ROWS);
    return watcher->calls != watcher->cancel_at;
}

static void assert_outcome(struct watcher *watcher, llim_status status)
{
    ck_assert_int_eq(status, watcher->cancel_at > STRIPS ? LLIM_OK : LLIM_ERROR_CANCELLED);
    ck_assert_uint_eq(watcher->calls, MIN(watcher->cancel_at, STRIPS));
    watcher->calls = 0;
}

START_TEST(each_strip_is_reported_and_can_be_the_last)
{
    struct picture picture = picture_new(gray_image(WIDTH, HEIGHT, 255), SMOOTH, 1),
                   decoded = picture_blank(picture.image, 0);
    struct buffer file = encode_picture(&picture, "fast", 1);
    struct watcher watcher = {.thread = pthread_self()};
    llim_encoder *encoder = llim_encoder_new();
    llim_decoder *decoder = llim_decoder_new();
    set_coding(encoder, "fast");
    ck_assert_ok(llim_encoder_set_threads(encoder, _i));
    ck_assert_ok(llim_decoder_set_threads(decoder, _i));
    ck_assert_ok(llim_encoder_set_progress(encoder, watch, &watcher));
    ck_assert_ok(llim_decoder_set_progress(decoder, watch, &watcher));
    const void *data;
    size_t size;
    for (watcher.cancel_at = 1; watcher.cancel_at <= STRIPS + 1; watcher.cancel_at++) {
        assert_outcome(
            &watcher, llim_encode(encoder, &picture.image, picture.rows.data, WIDTH, &data, &size));
        assert_outcome(&watcher, llim_decode(decoder, file.data, file.size, decoded.rows.data,
                                             WIDTH, picture_bytes(&decoded)));
    }
    ck_assert(size == file.size && memcmp(data, file.data, size) == 0);
    ck_assert(llim_plane_equal(&decoded.rows, &picture.rows));
    llim_encoder_free(encoder);
    llim_decoder_free(decoder);
    llim_buffer_free(&file);
    picture_free(&picture);
    picture_free(&decoded);
}
END_TEST

DEFINE_TESTS(progress)
{
    tcase_add_loop_test(tests, each_strip_is_reported_and_can_be_the_last, 1, 3);
}
