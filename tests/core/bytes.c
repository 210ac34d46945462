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

START_TEST(an_impossible_size_fails_a_buffer_and_keeps_its_bytes)
{
    struct buffer buffer = {0};
    llim_buffer_append(&buffer, "abc", 3);
    ck_assert_ptr_null(llim_buffer_reserve(&buffer, SIZE_MAX - 1));
    llim_buffer_append_u8(&buffer, 'd');
    ck_assert_int_eq(buffer_status(&buffer), LLIM_ERROR_MEMORY);
    ck_assert_uint_eq(buffer.size, 3);
    ck_assert_mem_eq(buffer.data, "abc", 3);
    llim_buffer_free(&buffer);
}
END_TEST

START_TEST(messages_are_printable_and_bounded)
{
    struct error error;
    llim_fail(&error, LLIM_ERROR_DAMAGED, "'%s'", "a\033[2J\xff");
    ck_assert_str_eq(error.message, "'a\\x1b[2J\\xff'");
    char controls[ERROR_MESSAGE_BYTES] = {0};
    memset(controls, 7, sizeof controls - 1);
    llim_fail(&error, LLIM_ERROR_DAMAGED, "%s", controls);
    ck_assert_uint_eq(strlen(error.message), 252);
}
END_TEST

DEFINE_TESTS(bytes)
{
    tcase_add_test(tests, varints_round_trip_at_every_length);
    tcase_add_test(tests, bad_varints_fail_the_cursor);
    tcase_add_test(tests, an_impossible_size_fails_a_buffer_and_keeps_its_bytes);
    tcase_add_test(tests, messages_are_printable_and_bounded);
}
