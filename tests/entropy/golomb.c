#include "entropy/golomb.h"
#include "support.h"

START_TEST(golomb_worked_examples)
{
    static const char *const cases[][2] = {
        {"0000000000 1 00000000000000 1 1", "0 11010 111010 000 1"},
        {"1111111111 0 11111111111111 0 0", "1 11010 111010 000 1"},
        {"000 1 0000000 1 00", "0 011 1011 010 0"},
        /* The Rice codes of 0, 3, 4, 7 and 8. */
        {"1 000 1 0000 1 0000000 1 00000000 1", "0 000 011 1000 1011 11000 1"},
    };
    uint8_t bytes[16] = {0}, coded[BUFFER_SLACK] = {0}, decoded[16];
    struct bitstring bits = {bytes, parse_bits(cases[_i][0], bytes)};
    struct golomb_model model = llim_golomb_model(&bits);
    ck_assert_uint_eq(1U << model.shift, 4);
    uint32_t lengths[16];
    struct gaps gaps = {lengths, 0};
    llim_bitstring_find_gaps(&bits, model.common, &gaps);
    struct bit_writer writer = bit_writer_at(coded);
    llim_golomb_write(model, &gaps, &writer);
    assert_bits(coded, &writer, cases[_i][1]);

    struct bit_reader reader = bit_reader_over(cursor_over(coded, 4));
    ck_assert(llim_golomb_read(model.shift, &reader, &(struct bitstring){decoded, bits.length}));
    ck_assert_mem_eq(decoded, bytes, 8);
    ck_assert_uint_eq(reader.position, llim_golomb_cost(model, &gaps));
}
END_TEST

START_TEST(a_golomb_quotient_may_span_many_words)
{
    static uint8_t bytes[512], coded[1024], decoded[512];
    memset(bytes, 0x55, 400);
    struct bitstring bits = {bytes, 8 * sizeof bytes};
    struct golomb_model model = llim_golomb_model(&bits);
    ck_assert_uint_eq(model.shift, 0);
    static uint32_t lengths[2048];
    struct gaps gaps = {lengths, 0};
    llim_bitstring_find_gaps(&bits, model.common, &gaps);
    struct bit_writer writer = bit_writer_at(coded);
    llim_golomb_write(model, &gaps, &writer);
    struct bit_reader reader = bit_reader_over(cursor_over(coded, 513));
    ck_assert(llim_golomb_read(0, &reader, &(struct bitstring){decoded, bits.length}));
    ck_assert(memcmp(decoded, bytes, sizeof bytes) == 0);
}
END_TEST

DEFINE_TESTS(golomb)
{
    tcase_add_loop_test(tests, golomb_worked_examples, 0, 4);
    tcase_add_test(tests, a_golomb_quotient_may_span_many_words);
}
