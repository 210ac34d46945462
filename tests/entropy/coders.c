/* The textbook coders, against the textbooks' worked examples. */
#include "entropy/codebook.h"
#include "entropy/lz_dictionary.h"
#include "entropy/prefix.h"
#include "support.h"

static const struct symbol_coder *const coders[] = {
    &llim_coder_huffman,
    &llim_coder_shannon_fano,
    &llim_coder_extended_huffman,
    &llim_coder_adaptive_huffman,
    &llim_coder_rice,
    &llim_coder_arithmetic,
    &llim_coder_rle,
    &llim_coder_lz78,
    &llim_coder_lzw,
};

/* Also checks that the code decodes. The caller frees it. */
static struct buffer encode(const struct symbol_coder *coder, struct symbols symbols)
{
    struct workspace workspace = {0};
    struct buffer code = {0};
    ck_assert_ok(coder->encode(symbols, &workspace, &code));
    scratch_release(&workspace, 0);
    struct symbols decoded = symbols;
    const size_t size = symbols.count * sizeof *symbols.values;
    decoded.values = guarded_new(size);
    ck_assert_ok(coder->decode(cursor_over(code.data, code.size), decoded, &workspace));
    ck_assert(memcmp(decoded.values, symbols.values, size) == 0);
    guarded_free(decoded.values, size);
    llim_workspace_free(&workspace);
    return code;
}

/* A character stands for its low `bits` bits: A is 1, and a digit is itself. */
static struct buffer encode_text(const struct symbol_coder *coder, const char *text, unsigned bits)
{
    uint16_t values[64];
    for (size_t i = 0; text[i] != '\0'; i++)
        values[i] = (uint16_t)(text[i] % (1 << bits));
    return encode(coder, (struct symbols){values, strlen(text), bits});
}

static void assert_code(const struct symbol_coder *coder, const char *text, unsigned bits,
                        const char *expected)
{
    struct buffer code = encode_text(coder, text, bits);
    uint8_t bytes[16] = {0};
    ck_assert_uint_eq(code.size, divide_up(parse_bits(expected, bytes), 8));
    ck_assert_mem_eq(code.data, bytes, code.size);
    llim_buffer_free(&code);
}

START_TEST(huffman_worked_examples)
{
    uint32_t first[] = {11, 13, 15, 16, 20, 25}, second[] = {1, 1, 1, 1, 2, 2, 8, 16};
    llim_huffman_lengths(first, COUNT_OF(first));
    llim_huffman_lengths(second, COUNT_OF(second));
    ck_assert_mem_eq(first, ((uint32_t[]){3, 3, 3, 3, 2, 2}), sizeof first);
    ck_assert_mem_eq(second, ((uint32_t[]){5, 5, 5, 5, 4, 4, 2, 1}), sizeof second);
}
END_TEST

/* The bits that a text takes in a prefix code, without the codebook. */
static unsigned count_bits(const struct symbol_coder *coder, const char *text)
{
    struct buffer code = encode_text(coder, text, 7);
    struct cursor in = cursor_over(code.data, code.size);
    struct workspace workspace = {0};
    struct codebook book;
    ck_assert_ok(llim_codebook_read(&book, &in, 128, 7, &workspace));
    unsigned bits = 0;
    for (; *text != '\0'; text++)
        for (size_t i = 0; i < book.size; i++)
            bits += book.values[i] == (uint32_t)*text ? book.lengths[i] : 0;
    ck_assert_uint_eq(in.left, divide_up(bits, 8));
    llim_workspace_free(&workspace);
    llim_buffer_free(&code);
    return bits;
}

START_TEST(shannon_fano_matches_huffman_on_hello_but_not_always)
{
    ck_assert_uint_eq(count_bits(&llim_coder_huffman, "HELLO"), 10);
    ck_assert_uint_eq(count_bits(&llim_coder_shannon_fano, "HELLO"), 10);
    /* Weights 15, 7, 6, 6, 5: lengths 1 3 3 3 3 against 2 2 2 3 3. */
    const char *text = "AAAAAAAAAAAAAAABBBBBBBCCCCCCDDDDDDEEEEE";
    ck_assert_uint_eq(count_bits(&llim_coder_huffman, text), 87);
    ck_assert_uint_eq(count_bits(&llim_coder_shannon_fano, text), 89);
}
END_TEST

START_TEST(adaptive_huffman_worked_example)
{
    assert_code(&llim_coder_adaptive_huffman, "AADCCDD", 5,
                "0 00001 1 0 00100 00 00011 001 101 101");
}
END_TEST

START_TEST(rice_worked_example)
{
    /* The first byte says that m is 2^2. */
    assert_code(&llim_coder_rice, "03478", 4, "00000010 000 011 1000 1011 11000");
}
END_TEST

START_TEST(lz78_worked_example)
{
    assert_code(&llim_coder_lz78, "0010100100010010100110101", 1, "011100110100110110111");
}
END_TEST

START_TEST(lzw_worked_example)
{
    /* 1 2 4 5 2 3 4 6 1, in codes that grow. */
    assert_code(&llim_coder_lzw, "ABABBABCABABBA", 2, "01 010 100 101 010 0011 0100 0110 0001");
}
END_TEST

static size_t coded_size(const struct symbol_coder *coder, struct symbols symbols)
{
    struct buffer code = encode(coder, symbols);
    size_t size = code.size;
    llim_buffer_free(&code);
    return size;
}

START_TEST(only_pairs_and_arithmetic_coding_go_below_a_bit)
{
    /* One symbol in twenty is 1: the entropy is 0.286 bits, and pairs need 0.574. */
    static uint16_t values[80000];
    uint64_t seed = 1;
    for (size_t i = 0; i < COUNT_OF(values); i++)
        values[i] = random_below(&seed, 20) == 0;
    struct symbols symbols = {values, COUNT_OF(values), 1};
    ck_assert_double_eq_tol((double)coded_size(&llim_coder_huffman, symbols), 10000, 20);
    ck_assert_double_eq_tol((double)coded_size(&llim_coder_extended_huffman, symbols), 5740, 60);
    ck_assert_double_eq_tol((double)coded_size(&llim_coder_arithmetic, symbols), 2860, 90);
}
END_TEST

START_TEST(long_inputs_fill_dictionaries_and_make_deep_trees)
{
    static uint16_t values[7 * MAX_PHRASES];
    uint64_t seed = 2;
    for (unsigned bits = 8; bits <= 16; bits += 8) {
        for (size_t i = 0; i < COUNT_OF(values); i++)
            values[i] = (uint16_t)random_below(&seed, 1U << bits);
        ck_assert_uint_gt(coded_size(coders[_i], (struct symbols){values, COUNT_OF(values), bits}),
                          COUNT_OF(values) * bits / 8 - 1);
    }
    /* Fibonacci weights give each symbol a code one bit longer than the next one's. */
    size_t count = 0;
    for (uint32_t symbol = 0, weight = 1, next = 1; count + weight <= COUNT_OF(values); symbol++) {
        for (uint32_t i = 0; i < weight; i++)
            values[count++] = (uint16_t)symbol;
        next += weight;
        weight = next - weight;
    }
    ck_assert_uint_lt(coded_size(coders[_i], (struct symbols){values, count, 8}), count);
}
END_TEST

DEFINE_TESTS(coders)
{
    tcase_add_test(tests, huffman_worked_examples);
    tcase_add_test(tests, shannon_fano_matches_huffman_on_hello_but_not_always);
    tcase_add_test(tests, adaptive_huffman_worked_example);
    tcase_add_test(tests, rice_worked_example);
    tcase_add_test(tests, lz78_worked_example);
    tcase_add_test(tests, lzw_worked_example);
    tcase_add_test(tests, only_pairs_and_arithmetic_coding_go_below_a_bit);
    tcase_add_loop_test(tests, long_inputs_fill_dictionaries_and_make_deep_trees, 0,
                        COUNT_OF(coders));
}
