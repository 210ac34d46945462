#include "support.h"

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

DEFINE_TESTS(buffer)
{
    tcase_add_test(tests, an_impossible_size_fails_a_buffer_and_keeps_its_bytes);
}
