#include "support.h"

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

START_TEST(every_status_has_its_own_message)
{
    for (int status = LLIM_OK; status <= LLIM_ERROR_UNSUPPORTED; status++)
        for (int other = status + 1; other <= LLIM_ERROR_UNSUPPORTED + 1; other++)
            ck_assert_str_ne(llim_status_message((llim_status)status),
                             llim_status_message((llim_status)other));
}
END_TEST

DEFINE_TESTS(error)
{
    tcase_add_test(tests, messages_are_printable_and_bounded);
    tcase_add_test(tests, every_status_has_its_own_message);
}
