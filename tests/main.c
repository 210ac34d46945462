/* Runs the unit tests, reporting in TAP. CK_INCLUDE_TAGS='NAME...' picks some files'. */
#include "support.h"

#include <stdlib.h>

static Suite *suite;

TCase *new_test_case(const char *name)
{
    if (!suite)
        suite = suite_create("llim");
    TCase *tests = tcase_create(name);
    tcase_set_timeout(tests, 300); /* against hangs only */
    tcase_set_tags(tests, name);
    suite_add_tcase(suite, tests);
    return tests;
}

int main(void)
{
    SRunner *runner = srunner_create(suite);
    srunner_set_tap(runner, "-");
    srunner_run_all(runner, CK_SILENT);
    bool passed = srunner_ntests_failed(runner) == 0 && srunner_ntests_run(runner) > 0;
    srunner_free(runner);
    return passed ? EXIT_SUCCESS : EXIT_FAILURE;
}
