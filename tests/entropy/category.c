#include "entropy/category.h"
#include "support.h"

START_TEST(worked_examples)
{
    static const int16_t values[] = {42, -35, INT16_MIN};
    ck_assert_uint_eq(category_of(values[0]), 6);
    ck_assert_uint_eq(category_of(values[1]), 6);
    ck_assert_uint_eq(category_of(values[2]), 16);
    struct huffman_code code;
    llim_category_plan(&code, values, 3, CPU_SCALAR); /* 6 gets 0, and 16 gets 1 */
    uint8_t bytes[16];
    struct bit_writer writer = bit_writer_at(bytes);
    category_kernels_for(CPU_SCALAR)->write(&code, values, 3, &writer);
    assert_bits(bytes, &writer, "0 101010  0 011100  1");
}
END_TEST

/* Small categories are rare here, so they also get codes too long for the table. */
START_TEST(every_value_round_trips_on_every_cpu)
{
    static int16_t values[65536 + 3], decoded[COUNT_OF(values)];
    for (size_t i = 0; i < COUNT_OF(values); i++)
        values[i] = (int16_t)(i * 40503);
    for (enum cpu cpu = CPU_SCALAR; cpu <= llim_cpu_best(); cpu++) {
        struct huffman_code code;
        struct buffer out = {0};
        uint64_t bits = llim_category_plan(&code, values, COUNT_OF(values), cpu);
        ck_assert_uint_gt(code.lengths[0], CATEGORY_TABLE_BITS);
        ck_assert_ok(llim_category_encode(&code, bits, values, COUNT_OF(values), cpu, &out));
        ck_assert_uint_le(out.size - 12 - bits / 8, CATEGORY_STREAMS);
        ck_assert_ok(
            llim_category_decode(cursor_over(out.data, out.size), decoded, COUNT_OF(values), cpu));
        ck_assert(memcmp(values, decoded, sizeof values) == 0);
        llim_buffer_free(&out);
    }
}
END_TEST

DEFINE_TESTS(category)
{
    tcase_add_test(tests, worked_examples);
    tcase_add_test(tests, every_value_round_trips_on_every_cpu);
}
