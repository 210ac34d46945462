#include "entropy/bitstring.h"
#include "support.h"

START_TEST(rle_worked_example)
{
    uint8_t bytes[16] = {0};
    struct bitstring bits = {bytes, parse_bits("00011111000011", bytes)};
    uint32_t lengths[16];
    struct gaps changes = {lengths, 0};
    llim_bitstring_differentiate(&bits);
    llim_bitstring_find_gaps(&bits, 0, &changes);
    ck_assert_uint_eq(changes.closed, 3);
    static const uint32_t runs[] = {3, 5, 4, 2};
    for (size_t i = 0; i < COUNT_OF(runs); i++)
        ck_assert_uint_eq(lengths[i] + (i > 0), runs[i]);
}
END_TEST

DEFINE_TESTS(bitstring)
{
    tcase_add_test(tests, rle_worked_example);
}
