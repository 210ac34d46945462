#include "recipe/streams.h"

static const struct packing_hints no_hints;

START_TEST(libtiff_needs_only_its_row_length)
{
    const llim_image image = gray_image(_i < PATTERNS ? 517 : 2000, _i < PATTERNS ? 40 : 600, 255);
    struct buffer rows = seeded_rows(image, _i < PATTERNS ? _i : EXTREMES, _i);
    struct buffer strip = libtiff_strip(image, &rows, COMPRESSION_PACKBITS, 0, 0);
    const struct packing_hints hints = {rows.size, image.width, 0, 0};
    ck_assert_uint_eq(assert_repacks(PACKING_PACKBITS, hints, bytes_of(&strip), bytes_of(&rows)),
                      3 * divide_up(rows.size, SEGMENT_BYTES));
    assert_repacks(PACKING_PACKBITS, no_hints, bytes_of(&strip), bytes_of(&rows));
    if (_i < PATTERNS)
        assert_survives_mangling(PACKING_PACKBITS, hints, cursor_over(strip.data, strip.size / 8));
    llim_buffer_free(&strip);
    llim_buffer_free(&rows);
}
END_TEST

#define CORRECTIONS(stream, raw)                                                                   \
    assert_repacks(PACKING_PACKBITS, no_hints, TEXT_BYTES(stream), TEXT_BYTES(raw))

START_TEST(each_way_with_pairs_is_predicted)
{
    ck_assert_uint_eq(CORRECTIONS("\377x\4abbcd\376e", "xxabbcdeee"), 0);
    ck_assert_uint_eq(CORRECTIONS("\6xxabbcd\376e", "xxabbcdeee"), 1);
    ck_assert_uint_eq(CORRECTIONS("\377x\0a\377b\1cd\376e", "xxabbcdeee"), 1);
    ck_assert_uint_eq(CORRECTIONS("\377x\5abbccd\377e", "xxabbccdee"), 1);
}
END_TEST

START_TEST(apples_pieces_are_predicted)
{
    enum { PIECE = 127 };
    uint8_t raw[2 * PIECE + 4];
    memset(raw, 'x', sizeof raw);
    memcpy(raw + PIECE - 4, (uint8_t[]){'a', 'b'}, 2);
    memcpy(raw + 2 * PIECE - 2, (uint8_t[]){'c', 'd', 'e', 'f', 'f', 'g'}, 6);
    ck_assert_uint_eq(assert_repacks(PACKING_PACKBITS, no_hints,
                                     TEXT_BYTES("\206x\1ab\377x\204x\1cd\3effg"),
                                     cursor_over(raw, sizeof raw)),
                      2);
}
END_TEST

START_TEST(odd_packets_and_padding_come_back)
{
    ck_assert_uint_eq(CORRECTIONS("", ""), 0);
    ck_assert_uint_eq(CORRECTIONS("\1ab\0", "ab"), 1);
    ck_assert_uint_eq(CORRECTIONS("\1ab\200", "ab"), 3);
    ck_assert_uint_eq(CORRECTIONS("\200\200\3aaaa", "aaaa"), 7);
    ck_assert_uint_eq(CORRECTIONS("\0a\0b\0c", "abc"), 5);
}
END_TEST

START_TEST(wrong_edits_are_refused)
{
    const struct cursor raw = TEXT_BYTES("abc");
    ck_assert_ok(pack_status(PACKING_PACKBITS, raw, TEXT_BYTES("\0\0\1")));
    ck_assert_int_eq(pack_status(PACKING_PACKBITS, raw, TEXT_BYTES("\0\0\3")), LLIM_ERROR_DAMAGED);
    ck_assert_int_eq(pack_status(PACKING_PACKBITS, raw, TEXT_BYTES("\0\5\0")), LLIM_ERROR_DAMAGED);
    ck_assert_int_eq(pack_status(PACKING_PACKBITS, raw, TEXT_BYTES("\200\10")), LLIM_ERROR_DAMAGED);
}
END_TEST

DEFINE_TESTS(packbits)
{
    tcase_add_loop_test(tests, libtiff_needs_only_its_row_length, 0, PATTERNS + 1);
    tcase_add_test(tests, each_way_with_pairs_is_predicted);
    tcase_add_test(tests, apples_pieces_are_predicted);
    tcase_add_test(tests, odd_packets_and_padding_come_back);
    tcase_add_test(tests, wrong_edits_are_refused);
}
