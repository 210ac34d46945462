#include "entropy/huffman.h"
#include "support.h"

static uint64_t build(struct huffman_code *code, const uint32_t *counts, unsigned symbols)
{
    llim_huffman_build(code, counts, symbols);
    return llim_huffman_cost(code, counts);
}

START_TEST(worked_examples)
{
    struct huffman_code code;
    ck_assert_uint_eq(build(&code, (const uint32_t[]){25, 20, 16, 15, 13, 11}, 6), 255);
    ck_assert_mem_eq(code.lengths, "\2\2\3\3\3\3", 6);
    build(&code, (const uint32_t[]){16, 8, 2, 2, 1, 1, 1, 1}, 8);
    ck_assert_mem_eq(code.lengths, "\1\2\4\4\5\5\5\5", 8);
    ck_assert_uint_eq(build(&code, (const uint32_t[]){1, 1, 2, 1}, 4), 10); /* HELLO */
}
END_TEST

/* Huffman's own construction: the cost is the sum of all the merged weights. */
static uint64_t textbook_cost(uint32_t *weights, size_t count)
{
    uint64_t cost = 0;
    for (; count > 1; count--) {
        for (size_t end = count; end > count - 2; end--) {
            for (size_t i = 0; i < end; i++) {
                uint32_t weight = weights[i];
                if (weight < weights[end - 1]) {
                    weights[i] = weights[end - 1];
                    weights[end - 1] = weight;
                }
            }
        }
        weights[count - 2] += weights[count - 1];
        cost += weights[count - 2];
    }
    return cost;
}

START_TEST(codes_cost_what_the_textbook_algorithm_gives)
{
    uint64_t seed = 1;
    for (unsigned symbols = 2; symbols <= HUFFMAN_MAX_SYMBOLS; symbols++) {
        uint32_t counts[HUFFMAN_MAX_SYMBOLS];
        for (size_t i = 0; i < symbols; i++)
            counts[i] = 20 + random_below(&seed, 1 + random_below(&seed, 1000));
        struct huffman_code code;
        uint64_t cost = build(&code, counts, symbols);
        ck_assert_uint_eq(cost, textbook_cost(counts, symbols));
    }
}
END_TEST

START_TEST(fibonacci_weights_are_limited_to_16_bits_and_decode)
{
    uint32_t counts[40] = {1, 1};
    for (size_t i = 2; i < COUNT_OF(counts); i++)
        counts[i] = counts[i - 1] + counts[i - 2];
    struct huffman_code code;
    build(&code, counts, COUNT_OF(counts));
    struct huffman_decoder decoder;
    llim_huffman_decoder_init(&decoder, &code);
    uint32_t space = 0;
    for (size_t i = 0; i < COUNT_OF(counts); i++) {
        ck_assert(code.lengths[i] >= 1 && code.lengths[i] <= 16);
        space += 1U << (16 - code.lengths[i]);
        uint64_t window = (uint64_t)code.codes[i] << (64 - code.lengths[i]);
        ck_assert_uint_eq(huffman_decode(&decoder, window).symbol, i);
    }
    ck_assert_uint_eq(space, 1 << 16);
}
END_TEST

START_TEST(lengths_that_make_no_prefix_code_are_refused)
{
    static const char *const cases[] = {"00000011 00001 00001 00001", "00000001 10001",
                                        "00000100 00010 00010 00010"};
    uint8_t bytes[BUFFER_SLACK] = {0};
    size_t bits = parse_bits(cases[_i], bytes);
    struct bit_reader reader = bit_reader_over(cursor_over(bytes, divide_up(bits, 8)));
    struct huffman_code code;
    ck_assert(!llim_huffman_read(&code, HUFFMAN_MAX_SYMBOLS, &reader));
}
END_TEST

DEFINE_TESTS(huffman)
{
    tcase_add_test(tests, worked_examples);
    tcase_add_test(tests, codes_cost_what_the_textbook_algorithm_gives);
    tcase_add_test(tests, fibonacci_weights_are_limited_to_16_bits_and_decode);
    tcase_add_loop_test(tests, lengths_that_make_no_prefix_code_are_refused, 0, 3);
}
