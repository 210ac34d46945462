#include "recipe/streams.h"

enum { HEAD_BYTES = 5 };

static size_t corrections_of(unsigned bits, uint32_t width, struct cursor stream, struct cursor raw)
{
    const struct packing_hints hints = {raw.left, width, width, bits};
    assert_survives_mangling(PACKING_BMP_RLE, hints, stream);
    return assert_repacks(PACKING_BMP_RLE, hints, stream, raw);
}

#define CORRECTIONS(bits, width, stream, raw)                                                      \
    corrections_of(bits, width, TEXT_BYTES(stream), TEXT_BYTES(raw))

START_TEST(greedy_writers_need_no_edits)
{
    ck_assert_uint_eq(CORRECTIONS(8, 6, "\3a\1b\1c\1d\0\0\6e\0\0\0\1", "aaabcdeeeeee"), HEAD_BYTES);
    ck_assert_uint_eq(CORRECTIONS(8, 6, "\3a\0\3bcd\0\0\0\6e\0\0\0\1", "aaabcdeeeeee"), HEAD_BYTES);
    ck_assert_uint_eq(CORRECTIONS(4, 9, "\4\x12\0\5\x34\x56\x70\0\0\0\0\1", "\1\2\1\2\3\4\5\6\7"),
                      HEAD_BYTES);
}
END_TEST

START_TEST(padded_rows_need_no_edits)
{
    ck_assert_uint_eq(CORRECTIONS(8, 5, "\5a\3\0\0\0\3b\5\0\0\0\0\1", "aaaaabbb\0\0"), HEAD_BYTES);
}
END_TEST

START_TEST(skipped_pixels_are_zeros)
{
    CORRECTIONS(8, 4, "\1a\0\2\1\1\1b\0\0\2c\0\1", "a\0\0\0\0\0b\0cc\0\0\0\0\0\0");
    CORRECTIONS(4, 3, "\0\0\2\x45\0\2\x09\0\0\0\1\x6f\0\1", "\0\0\0\4\5\0\6\0\0");
}
END_TEST

START_TEST(overruns_and_odd_padding_come_back)
{
    CORRECTIONS(8, 3, "\4a\0\0\0\5bcdef\x77\2g\0\0\0\3hij\1\0\1", "aaabcdhij");
    CORRECTIONS(4, 3, "\0\3\x12\x3f\0\0\3\x45", "\1\2\3\4\5\4");
}
END_TEST

START_TEST(a_long_skip_spans_segments)
{
    enum { WIDTH = 100000, HEIGHT = 240 };
    struct buffer raw = {0};
    memset(llim_buffer_extend(&raw, WIDTH * HEIGHT), 0, WIDTH * HEIGHT);
    raw.data[0] = 'a';
    raw.data[200 * WIDTH + 3] = 'b';
    assert_repacks(PACKING_BMP_RLE, (struct packing_hints){raw.size, WIDTH, WIDTH, 8},
                   TEXT_BYTES("\1a\0\2\2\310\1b\0\1"), bytes_of(&raw));
    llim_buffer_free(&raw);
}
END_TEST

START_TEST(more_commands_than_could_be_are_refused)
{
    const struct cursor raw = TEXT_BYTES("ab");
    ck_assert_ok(pack_status(PACKING_BMP_RLE, raw, TEXT_BYTES("\0\2\0\0\4")));
    ck_assert_int_eq(pack_status(PACKING_BMP_RLE, raw, TEXT_BYTES("\0\2\0\0\377\377\377\7")),
                     LLIM_ERROR_DAMAGED);
}
END_TEST

DEFINE_TESTS(bmp_rle)
{
    tcase_add_test(tests, greedy_writers_need_no_edits);
    tcase_add_test(tests, padded_rows_need_no_edits);
    tcase_add_test(tests, skipped_pixels_are_zeros);
    tcase_add_test(tests, overruns_and_odd_padding_come_back);
    tcase_add_test(tests, a_long_skip_spans_segments);
    tcase_add_test(tests, more_commands_than_could_be_are_refused);
}
