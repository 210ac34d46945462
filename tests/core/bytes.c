#include "support.h"

START_TEST(varints_round_trip_at_every_length)
{
    for (unsigned bits = 1; bits <= 63; bits++) {
        uint8_t bytes[VARINT_MAX_BYTES];
        uint64_t value = UINT64_MAX >> (64 - bits);
        size_t size = store_varint(bytes, value);
        ck_assert_uint_eq(size, divide_up(bits, 7));
        struct cursor in = cursor_over(bytes, size);
        ck_assert_uint_eq(take_varint(&in, value), value);
        ck_assert(cursor_finished(&in));
    }
}
END_TEST

START_TEST(bad_varints_fail_the_cursor)
{
    static const struct {
        const char *bytes;
        size_t size;
    } cases[] = {
        {"", 0},
        {"\x80", 1},
        {"\x81\x00", 2},
        {"\xad\x02", 2} /* 301 */,
        {"\x80\x80\x80\x80\x80\x80\x80\x80\x80\x01", 10},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct cursor in = cursor_over(cases[i].bytes, cases[i].size);
        take_varint(&in, 300);
        ck_assert_msg(in.failed, "case %zu", i);
    }
}
END_TEST

DEFINE_TESTS(bytes)
{
    tcase_add_test(tests, varints_round_trip_at_every_length);
    tcase_add_test(tests, bad_varints_fail_the_cursor);
}
