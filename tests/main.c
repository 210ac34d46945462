/* Runs the unit tests, reporting in TAP. CK_RUN_CASE=NAME picks one file's. */
#include "support.h"

#include <stdlib.h>

#define TEST_FILES(X)                                                                              \
    X(bytes)                                                                                       \
    X(pool)                                                                                        \
    X(huffman) X(category) X(runs) X(parse) X(ljpeg) X(bitplane) X(fax) X(round_trip) X(api)       \
        X(stream) X(damage) X(spacing)

#define DECLARE(name) TESTS_FUNCTION(name);
TEST_FILES(DECLARE)

#define ROW(name) {#name, add_##name##_tests},
static const struct {
    const char *name;
    void (*add)(TCase *tests);
} files[] = {TEST_FILES(ROW)};

int main(void)
{
    Suite *suite = suite_create("llim");
    for (size_t i = 0; i < COUNT_OF(files); i++) {
        TCase *tests = tcase_create(files[i].name);
        tcase_set_timeout(tests, 300); /* against hangs only */
        files[i].add(tests);
        suite_add_tcase(suite, tests);
    }
    SRunner *runner = srunner_create(suite);
    srunner_set_tap(runner, "-");
    srunner_run_all(runner, CK_SILENT);
    bool passed = srunner_ntests_failed(runner) == 0 && srunner_ntests_run(runner) > 0;
    srunner_free(runner);
    return passed ? EXIT_SUCCESS : EXIT_FAILURE;
}
