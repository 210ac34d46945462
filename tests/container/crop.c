/* Parts of files: a rectangle, one image, and what is read to get them. */
#include "container/forge.h"

enum { STRIP_ROWS = 4, STRIPS = 5, HEIGHT = STRIPS * STRIP_ROWS - 1, IMAGES = 6 };

/* Two joined files of three images. The second of each is predicted from the first. */
struct subject {
    struct forge forge;
    struct picture pictures[IMAGES];
    uint64_t strips_read; /* a bit for each */
};

static void make_subject(struct subject *subject, llim_image image)
{
    *subject = (struct subject){0};
    for (size_t i = 0; i < IMAGES; i++) {
        subject->pictures[i] = picture_new(image, NOISE, i);
        bool refers = i % 3 == 1 && image.kind != LLIM_BILEVEL;
        if (i % 3 == 0)
            forge_begin(&subject->forge);
        forge_image(&subject->forge, &subject->pictures[i], STRIP_ROWS,
                    refers ? &subject->pictures[i - 1] : NULL);
        if (i % 3 == 2)
            forge_end(&subject->forge);
    }
}

static void free_subject(struct subject *subject)
{
    forge_free(&subject->forge);
    for (size_t i = 0; i < IMAGES; i++)
        picture_free(&subject->pictures[i]);
}

static bool read_at(void *context, uint64_t offset, void *data, size_t size)
{
    struct subject *subject = context;
    const struct forge *forge = &subject->forge;
    ck_assert(offset + size <= forge->file.size);
    memcpy(data, forge->file.data + offset, size);
    /* Looking for a preamble may touch the end of a strip, but not its start. */
    for (size_t i = 0; i < forge->strips; i++)
        if (offset <= forge->places[i].start && forge->places[i].start < offset + size)
            subject->strips_read |= (uint64_t)1 << i;
    return true;
}

static unsigned sample_at(const struct picture *picture, size_t index, size_t y)
{
    const uint8_t *row = plane_row(&picture->rows, y);
    if (picture->rows.type == SAMPLE_BIT)
        return row[index / 8] >> (7 - index % 8) & 1;
    return get_sample(row, index, picture->rows.type == SAMPLE_U16);
}

static void assert_crop(llim_decoder *decoder, const struct subject *subject, size_t index,
                        uint32_t x, uint32_t y)
{
    llim_image image;
    ck_assert_ok(llim_decoder_find_image(decoder, index, &image));
    struct picture expected = picture_blank(image, 0), decoded = picture_blank(image, 6);
    for (size_t row = 0; row < image.height; row++)
        for (size_t i = 0; i < expected.rows.width; i++)
            picture_set(&expected, i, row,
                        sample_at(&subject->pictures[index], x * image.planes + i, y + row));
    ck_assert_ok(llim_decoder_read_image(decoder, decoded.rows.data, decoded.rows.stride,
                                         picture_bytes(&decoded)));
    ck_assert(llim_plane_equal(&decoded.rows, &expected.rows));
    picture_free(&expected);
    picture_free(&decoded);
}

START_TEST(any_rectangle_of_any_image_comes_from_any_source)
{
    static const llim_image images[] = {{37, HEIGHT, 1, 1, LLIM_BILEVEL},
                                        {37, HEIGHT, 1, 200, LLIM_GRAY},
                                        {37, HEIGHT, 3, 4095, LLIM_RGB}};
    struct subject subject;
    make_subject(&subject, images[_i]);
    const struct buffer *file = &subject.forge.file;
    llim_decoder *decoder = llim_decoder_new();
    uint64_t seed = 1;
    for (unsigned round = 0; round < 300; round++) {
        uint32_t x = random_below(&seed, 37), y = random_below(&seed, HEIGHT);
        uint32_t width = 1 + random_below(&seed, 37 - x),
                 height = 1 + random_below(&seed, HEIGHT - y);
        ck_assert_ok(llim_decoder_set_crop(decoder, x, y, width, height));
        ck_assert_ok(llim_decoder_set_threads(decoder, 1 + round % 3));
        ck_assert_ok(round % 2
                         ? llim_decoder_start_memory(decoder, file->data, file->size)
                         : llim_decoder_start_seekable(decoder, read_at, &subject, file->size));
        for (size_t index = random_below(&seed, IMAGES); index < IMAGES;
             index += 1 + random_below(&seed, 3))
            assert_crop(decoder, &subject, index, x, y);
        ck_assert_int_eq(llim_decoder_find_image(decoder, IMAGES, &(llim_image){0}), LLIM_END);
    }
    llim_decoder_free(decoder);
    free_subject(&subject);
}
END_TEST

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
            llim_decoder_start_seekable(decoder, read_at, &subject, subject.forge.file.size));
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
        ck_assert_ok(
            llim_decoder_start_seekable(decoder, read_at, &subject, subject.forge.file.size - cut));
        assert_crop(decoder, &subject, 4, 3, 9);
        ck_assert_int_eq(llim_decoder_find_image(decoder, IMAGES, &(llim_image){0}),
                         LLIM_ERROR_TRUNCATED);
    }
    llim_decoder_free(decoder);
    free_subject(&subject);
}
END_TEST

START_TEST(a_crop_must_lie_within_the_image)
{
    static const uint32_t crops[][4] = {
        {0, 0, 38, 1}, {0, HEIGHT, 1, 1}, {UINT32_MAX, 0, 2, 1}, {0, 1, 1, UINT32_MAX}};
    struct subject subject;
    make_subject(&subject, gray_image(37, HEIGHT, 255));
    llim_decoder *decoder = llim_decoder_new();
    ck_assert_int_eq(llim_decoder_set_crop(decoder, 1, 1, 0, 1), LLIM_ERROR_ARGUMENT);
    for (size_t i = 0; i < COUNT_OF(crops); i++) {
        ck_assert_ok(
            llim_decoder_set_crop(decoder, crops[i][0], crops[i][1], crops[i][2], crops[i][3]));
        ck_assert_ok(
            llim_decoder_start_seekable(decoder, read_at, &subject, subject.forge.file.size));
        ck_assert_int_eq(llim_decoder_find_image(decoder, 1, &(llim_image){0}),
                         LLIM_ERROR_ARGUMENT);
        ck_assert_contains(llim_decoder_message(decoder), "37 by 19");
    }
    llim_decoder_free(decoder);
    free_subject(&subject);
}
END_TEST

DEFINE_TESTS(crop)
{
    tcase_add_loop_test(tests, any_rectangle_of_any_image_comes_from_any_source, 0, 3);
    tcase_add_loop_test(tests, only_the_strips_that_are_needed_are_read, 0, 2);
    tcase_add_test(tests, without_its_index_a_file_is_read_in_order);
    tcase_add_test(tests, a_crop_must_lie_within_the_image);
}
