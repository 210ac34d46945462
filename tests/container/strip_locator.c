/* Reaching an image in either direction, and what is read to get there. */
#include "container/subject.h"

START_TEST(only_the_strips_that_are_needed_are_read)
{
    struct subject subject;
    make_subject(&subject, gray_image(37, HEIGHT, 255));
    llim_decoder *decoder = llim_decoder_new();
    ck_assert_ok(llim_decoder_set_threads(decoder, 2));
    for (size_t index = 0; index < IMAGES; index++) {
        /* Rows 7 and 8 are in strips 1 and 2. */
        ck_assert_ok(_i ? llim_decoder_set_crop(decoder, 0, 7, 5, 2) : LLIM_OK);
        uint64_t needed = (uint64_t)(_i ? 0x06 : 0x1f) << STRIPS * index;
        needed |= index % 3 == 1 ? needed >> STRIPS : 0;
        subject.strips_read = 0;
        ck_assert_ok(
            llim_decoder_start_seekable(decoder, read_subject, &subject, subject.forge.file.size));
        assert_crop(decoder, &subject, index, 0, _i ? 7 : 0);
        ck_assert_uint_eq(subject.strips_read, needed);
    }
    llim_decoder_free(decoder);
    free_subject(&subject);
}
END_TEST

START_TEST(without_its_index_a_file_is_read_in_order)
{
    struct subject subject;
    make_subject(&subject, gray_image(37, HEIGHT, 255));
    llim_decoder *decoder = llim_decoder_new();
    ck_assert_ok(llim_decoder_set_crop(decoder, 3, 9, 5, 2));
    for (size_t cut = 1; cut < 20; cut++) {
        ck_assert_ok(llim_decoder_start_seekable(decoder, read_subject, &subject,
                                                 subject.forge.file.size - cut));
        assert_crop(decoder, &subject, 4, 3, 9);
        ck_assert_int_eq(llim_decoder_find_image(decoder, IMAGES, &(llim_image){0}),
                         LLIM_ERROR_TRUNCATED);
    }
    llim_decoder_free(decoder);
    free_subject(&subject);
}
END_TEST

static void assert_seek(llim_decoder *decoder, const struct subject *subject, size_t index,
                        uint32_t x, uint32_t y)
{
    llim_image image;
    ck_assert_ok(llim_decoder_seek_image(decoder, index, &image));
    ck_assert_uint_eq(llim_decoder_image_index(decoder), index);
    assert_rectangle(decoder, subject, image, index, x, y);
}

static bool refuse_damage(void *context, uint32_t first_row, uint32_t count, const char *cause)
{
    (void)context, (void)first_row, (void)count, (void)cause;
    return false;
}

enum { SEEKABLE = 1, CROPPED = 2, THREADED = 4, SALVAGING = 8, MODES = 16 };

/* Between two seeks, does nothing, or one of the things that leave the decoder in another state. */
static void wander(llim_decoder *decoder, const struct subject *subject, int mode, uint64_t *seed)
{
    llim_image image;
    uint64_t count;
    const unsigned step = random_below(seed, 6);
    const llim_status status = step < 3 ? llim_decoder_next_image(decoder, &image) : LLIM_END;
    const uint32_t corner = mode & CROPPED ? 7 : 0;
    if (step == 0 && status == LLIM_OK)
        assert_rectangle(decoder, subject, image, llim_decoder_image_index(decoder), corner,
                         corner);
    else if (step == 1 && status == LLIM_OK)
        ck_assert_int_eq(llim_decoder_scan_image(decoder, NULL, NULL),
                         mode & (CROPPED | SALVAGING) ? LLIM_ERROR_ARGUMENT : LLIM_OK);
    else if (step == 3)
        ck_assert_int_eq(llim_decoder_seek_image(decoder, IMAGES, &image), LLIM_END);
    else if (step == 4)
        ck_assert(llim_decoder_count_images(decoder, &count) == LLIM_OK && count == IMAGES);
}

START_TEST(images_can_be_sought_in_any_order)
{
    struct subject subject;
    make_subject(&subject, gray_image(37, HEIGHT, 255));
    llim_decoder *decoder = llim_decoder_new();
    const uint32_t corner = _i & CROPPED ? 7 : 0;
    ck_assert_ok(llim_decoder_set_crop(decoder, corner, corner, corner, corner));
    ck_assert_ok(llim_decoder_set_threads(decoder, _i & THREADED ? 3 : 1));
    ck_assert_ok(llim_decoder_set_salvage(decoder, _i & SALVAGING ? refuse_damage : NULL, NULL));
    start_subject(decoder, &subject, _i & SEEKABLE);
    uint64_t seed = _i;
    for (unsigned round = 0; round < 300; round++) {
        wander(decoder, &subject, _i, &seed);
        assert_seek(decoder, &subject, random_below(&seed, IMAGES), corner, corner);
    }
    llim_decoder_free(decoder);
    free_subject(&subject);
}
END_TEST

START_TEST(a_damaged_image_does_not_keep_the_others_from_being_sought)
{
    struct subject subject;
    make_subject(&subject, gray_image(37, HEIGHT, 255));
    subject.forge.file.data[subject.forge.places[2 * STRIPS].end - 1] ^= 1;
    llim_decoder *decoder = llim_decoder_new();
    start_subject(decoder, &subject, _i);
    for (size_t index = IMAGES; index-- > 0;) {
        llim_image image;
        uint8_t rows[HEIGHT][37];
        ck_assert_ok(llim_decoder_seek_image(decoder, 2, &image));
        ck_assert_int_eq(llim_decoder_read_image(decoder, rows, sizeof rows[0], sizeof rows),
                         LLIM_ERROR_DAMAGED);
        if (index != 2)
            assert_seek(decoder, &subject, index, 0, 0);
    }
    llim_decoder_free(decoder);
    free_subject(&subject);
}
END_TEST

START_TEST(counting_reads_no_strip_unless_the_index_is_damaged)
{
    struct subject subject;
    make_subject(&subject, gray_image(37, HEIGHT, 255));
    llim_decoder *decoder = llim_decoder_new();
    uint64_t count;
    ck_assert_int_eq(llim_decoder_count_images(decoder, &count), LLIM_ERROR_ARGUMENT);
    start_subject(decoder, &subject, true);
    ck_assert_ok(llim_decoder_count_images(decoder, &count));
    ck_assert(count == IMAGES && subject.strips_read == 0);

    subject.forge.file.size--;
    start_subject(decoder, &subject, true);
    ck_assert_int_eq(llim_decoder_count_images(decoder, &count), LLIM_ERROR_TRUNCATED);
    ck_assert_contains(llim_decoder_message(decoder), "truncated");
    assert_crop(decoder, &subject, 4, 0, 0);
    assert_seek(decoder, &subject, 1, 0, 0);
    llim_decoder_free(decoder);
    free_subject(&subject);
}
END_TEST

static bool read_in_order(void *context, void *data, size_t capacity, size_t *size)
{
    struct cursor *in = context;
    *size = MIN(capacity, in->left);
    memcpy(data, take_bytes(in, *size), *size);
    return true;
}

START_TEST(a_pipe_can_be_sought_only_forward)
{
    struct subject subject;
    make_subject(&subject, gray_image(37, HEIGHT, 255));
    struct cursor in = cursor_over(subject.forge.file.data, subject.forge.file.size);
    llim_decoder *decoder = llim_decoder_new();
    ck_assert_ok(llim_decoder_start(decoder, read_in_order, &in));
    ck_assert_int_eq(llim_decoder_count_images(decoder, &(uint64_t){0}), LLIM_ERROR_ARGUMENT);
    assert_seek(decoder, &subject, 4, 0, 0);
    ck_assert_int_eq(llim_decoder_seek_image(decoder, 4, &(llim_image){0}), LLIM_ERROR_ARGUMENT);
    llim_decoder_free(decoder);
    free_subject(&subject);
}
END_TEST

DEFINE_TESTS(strip_locator)
{
    tcase_add_loop_test(tests, only_the_strips_that_are_needed_are_read, 0, 2);
    tcase_add_test(tests, without_its_index_a_file_is_read_in_order);
    tcase_add_loop_test(tests, images_can_be_sought_in_any_order, 0, MODES);
    tcase_add_loop_test(tests, a_damaged_image_does_not_keep_the_others_from_being_sought, 0, 2);
    tcase_add_test(tests, counting_reads_no_strip_unless_the_index_is_damaged);
    tcase_add_test(tests, a_pipe_can_be_sought_only_forward);
}
