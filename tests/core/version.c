#include "support.h"

#include <stdio.h>

START_TEST(the_header_the_library_and_configure_have_one_version)
{
    char parts[32];
    snprintf(parts, sizeof parts, "%d.%d.%d", LLIM_VERSION_NUMBER / 10000,
             LLIM_VERSION_NUMBER / 100 % 100, LLIM_VERSION_NUMBER % 100);
    ck_assert_str_eq(parts, PACKAGE_VERSION);
    ck_assert_str_eq(LLIM_VERSION_STRING, PACKAGE_VERSION);
    ck_assert_str_eq(llim_version(), PACKAGE_VERSION);
}
END_TEST

DEFINE_TESTS(version)
{
    tcase_add_test(tests, the_header_the_library_and_configure_have_one_version);
}
