/* The streams come from a writer that follows T.81 a bit at a time. */
#include "recipe/streams.h"

#include <stdlib.h>

struct form {
    unsigned width, height, components, precision, predictor, shift, restart_rows;
    enum { USUAL, ZERO_PADDING, FILL_BYTES, WRAPPED, HEIGHT_LAST } oddity;
};

struct jpeg {
    struct form form;
    struct buffer raw, stream;
    size_t header_bytes;
    unsigned byte, bits;
};

static void put(struct jpeg *jpeg, unsigned value, unsigned bits)
{
    while (bits-- > 0) {
        jpeg->byte = (jpeg->byte << 1 | (value >> bits & 1)) & 0xff;
        if (++jpeg->bits % 8 == 0)
            llim_buffer_append(&jpeg->stream, (uint8_t[]){jpeg->byte, 0}, 1 + (jpeg->byte == 0xff));
    }
}

static void put_marker(struct jpeg *jpeg, unsigned marker)
{
    put(jpeg, jpeg->form.oddity == ZERO_PADDING ? 0 : 0xff, -jpeg->bits % 8);
    llim_buffer_append(&jpeg->stream, "\xff\xff\xff", jpeg->form.oddity == FILL_BYTES ? 3 : 1);
    llim_buffer_append_u8(&jpeg->stream, marker);
}

static void put_segment(struct jpeg *jpeg, unsigned marker, const uint8_t *bytes, size_t size)
{
    put_marker(jpeg, marker);
    llim_buffer_append_be16(&jpeg->stream, size + 2);
    llim_buffer_append(&jpeg->stream, bytes, size);
}

/* Table t gives the categories, from the last down, codes of 5 + 11t bits. */
static void put_header(struct jpeg *jpeg)
{
    const struct form *form = &jpeg->form;
    const unsigned height = form->oddity == HEIGHT_LAST ? 0 : form->height;
    const unsigned interval = form->restart_rows * form->width;
    llim_buffer_append_be16(&jpeg->stream, 0xffd8);
    put_segment(jpeg, 0xfe, (const uint8_t *)"\xff\xda", 2);
    uint8_t frame[18] = {form->precision,  height >> 8, height,
                         form->width >> 8, form->width, form->components};
    uint8_t scan[12] = {form->components};
    for (unsigned i = 0; i < form->components; i++) {
        frame[6 + 3 * i] = scan[1 + 2 * i] = 'a' + i;
        frame[7 + 3 * i] = 0x11;
        scan[2 + 2 * i] = i % 2 << 4;
    }
    put_segment(jpeg, 0xc3, frame, 6 + 3 * form->components);
    for (unsigned t = 0; t < 2; t++) {
        uint8_t table[34] = {t};
        table[5 + 11 * t] = 17;
        for (unsigned i = 0; i < 17; i++)
            table[17 + i] = 16 - i;
        put_segment(jpeg, 0xc4, table, sizeof table);
    }
    put_segment(jpeg, 0xdd, (uint8_t[]){interval >> 8, interval}, 2);
    scan[1 + 2 * form->components] = form->predictor;
    scan[3 + 2 * form->components] = form->shift;
    put_segment(jpeg, 0xda, scan, 4 + 2 * form->components);
    jpeg->header_bytes = jpeg->stream.size;
}

static int sample_at(const struct jpeg *jpeg, size_t index)
{
    return load_le16(jpeg->raw.data + 2 * index) >> jpeg->form.shift;
}

static int prediction(const struct jpeg *jpeg, size_t index, bool first_row, bool first_column)
{
    const struct form *form = &jpeg->form;
    const size_t up = (size_t)form->width * form->components, left = form->components;
    if (first_row && first_column)
        return 1 << (form->precision - form->shift - 1);
    if (first_row || first_column)
        return sample_at(jpeg, index - (first_row ? left : up));
    const int a = sample_at(jpeg, index - left), b = sample_at(jpeg, index - up),
              c = sample_at(jpeg, index - up - left);
    const int all[] = {a, b, c, a + b - c, a + ((b - c) >> 1), b + ((a - c) >> 1), (a + b) / 2};
    return all[form->predictor - 1];
}

static void put_sample(struct jpeg *jpeg, size_t index, bool first_row, bool first_column)
{
    int difference =
        (int16_t)(sample_at(jpeg, index) - prediction(jpeg, index, first_row, first_column));
    if (jpeg->form.oddity == WRAPPED)
        difference = (difference + 1024 + 128) % 256 - 128;
    const unsigned category = bit_width(abs(difference));
    put(jpeg, 16 - category, 5 + 11 * (index % jpeg->form.components % 2));
    put(jpeg, difference - (difference < 0), category % 16);
}

static struct jpeg make_jpeg(struct form form, uint64_t seed)
{
    struct jpeg jpeg = {.form = form};
    put_header(&jpeg);
    const unsigned range = 1U << (form.precision - form.shift);
    for (size_t y = 0, index = 0; y < form.height; y++) {
        const bool restarts = y > 0 && form.restart_rows > 0 && y % form.restart_rows == 0;
        if (restarts)
            put_marker(&jpeg, 0xd0 + (y / form.restart_rows - 1) % 8);
        for (unsigned i = 0; i < form.width * form.components; i++, index++) {
            /* Half the range from 0 is category 16, at the greatest precision. */
            const unsigned value = y % 2 ? random_below(&seed, range) : i % 2 * range / 2;
            store_le16(llim_buffer_extend(&jpeg.raw, 2), value << form.shift);
            put_sample(&jpeg, index, y == 0 || restarts, i < form.components);
        }
    }
    if (form.oddity == HEIGHT_LAST)
        put_segment(&jpeg, 0xdc, (uint8_t[]){0, form.height}, 2);
    put_marker(&jpeg, 0xd9);
    return jpeg;
}

static void free_jpeg(struct jpeg *jpeg)
{
    llim_buffer_free(&jpeg->raw);
    llim_buffer_free(&jpeg->stream);
}

static const struct packing_hints no_hints;

static const struct form forms[] = {
    {13, 20, 1, 16, 1, 0, 0, USUAL},       {13, 20, 3, 8, 2, 0, 1, USUAL},
    {1, 20, 2, 2, 3, 1, 3, USUAL},         {13, 20, 4, 16, 4, 0, 2, USUAL},
    {13, 20, 1, 12, 5, 3, 20, USUAL},      {13, 1, 1, 16, 6, 0, 0, USUAL},
    {13, 20, 2, 16, 6, 0, 0, USUAL},       {700, 400, 2, 15, 7, 0, 9, USUAL},
    {13, 20, 1, 8, 1, 0, 1, ZERO_PADDING}, {13, 20, 3, 8, 7, 0, 2, FILL_BYTES},
    {13, 20, 1, 8, 4, 0, 5, WRAPPED},
};

START_TEST(usual_streams_need_only_their_header)
{
    struct jpeg jpeg = make_jpeg(forms[_i], _i);
    const size_t size =
        assert_repacks(PACKING_LJPEG, no_hints, bytes_of(&jpeg.stream), bytes_of(&jpeg.raw));
    ck_assert_int_eq(size <= jpeg.header_bytes + 2, jpeg.form.oddity == USUAL);
    if (jpeg.raw.size < SEGMENT_BYTES)
        assert_survives_mangling(PACKING_LJPEG, no_hints, bytes_of(&jpeg.stream));
    free_jpeg(&jpeg);
}
END_TEST

START_TEST(without_a_height_rows_go_on_to_a_marker)
{
    struct jpeg jpeg = make_jpeg((struct form){13, 20, 1, 8, 1, 0, 0, HEIGHT_LAST}, 1);
    struct repacking result =
        repack(llim_packing_by_id(PACKING_LJPEG), no_hints, bytes_of(&jpeg.stream), SIZE_MAX);
    ck_assert(result.sound && result.raw.size == jpeg.raw.size);
    ck_assert_mem_eq(result.raw.data, jpeg.raw.data, jpeg.raw.size);
    ck_assert_uint_le(jpeg.stream.size - result.packed.size, 10);
    repacking_free(&result);
    free_jpeg(&jpeg);
}
END_TEST

static llim_status unpack_status(struct cursor stream)
{
    struct repacking result = repack(llim_packing_by_id(PACKING_LJPEG), no_hints, stream, SIZE_MAX);
    repacking_free(&result);
    return result.status;
}

START_TEST(other_streams_are_refused)
{
    struct jpeg jpeg = make_jpeg(forms[1], 1);
    ck_assert_int_eq(unpack_status(TEXT_BYTES("P5\n")), LLIM_ERROR_DAMAGED);
    ck_assert_int_eq(unpack_status(cursor_over(jpeg.stream.data, 50)), LLIM_ERROR_TRUNCATED);
    jpeg.stream.data[jpeg.header_bytes - 10] = 1; /* the components in the scan */
    ck_assert_int_eq(unpack_status(bytes_of(&jpeg.stream)), LLIM_ERROR_UNSUPPORTED);
    free_jpeg(&jpeg);
}
END_TEST

DEFINE_TESTS(ljpeg_packing)
{
    tcase_add_loop_test(tests, usual_streams_need_only_their_header, 0, COUNT_OF(forms));
    tcase_add_test(tests, without_a_height_rows_go_on_to_a_marker);
    tcase_add_test(tests, other_streams_are_refused);
}
