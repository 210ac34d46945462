#include "methods/wave/presets.h"
#include "methods/wave/contexts.h"
#include "support.h"

static void assert_frequencies(struct workspace *workspace, unsigned depth, size_t context,
                               const uint32_t *expected, size_t count)
{
    const uint32_t *encoding = llim_preset_table(workspace, depth, false),
                   *decoding = llim_preset_table(workspace, depth, true);
    ck_assert(encoding && decoding);
    size_t slot = 0;
    for (size_t symbol = 0; symbol < count; slot += expected[symbol++]) {
        ck_assert_uint_eq(encoding[context << RANS_SYMBOL_BITS | symbol] >> 16, expected[symbol]);
        ck_assert_uint_eq(decoding[context << RANS_BITS | slot] >> 16 & RANS_FIELD_MASK,
                          expected[symbol]);
    }
    ck_assert_uint_eq(slot, RANS_SLOTS);
}

/* The numbers are worked from the formula in docs/format.md. */
START_TEST(tables_follow_the_specification_as_the_depth_changes)
{
    static const uint32_t five_bits[] = {164, 137, 119, 108, 94, 82, 69, 57,
                                         78,  45,  27,  15,  15, 7,  3,  4},
                          clipped[] = {787, 104, 67, 33, 16, 8, 4, 5};
    struct workspace workspace = {.cpu = llim_cpu_best()};
    for (int round = 0; round < 2; round++) {
        assert_frequencies(&workspace, 5, 7, five_bits, COUNT_OF(five_bits));
        assert_frequencies(&workspace, 3, CONTEXT_CLIPPED + 2, clipped, COUNT_OF(clipped));
    }
    llim_workspace_free(&workspace);
}
END_TEST

DEFINE_TESTS(presets)
{
    tcase_add_test(tests, tables_follow_the_specification_as_the_depth_changes);
}
