/* Tables, quotes, colours, and the compression of steps. */
#include "recipe/color_table.h"
#include "recipe/quotes.h"
#include "recipe/records.h"
#include "recipe/steps_codec.h"
#include "support.h"

#include <stdlib.h>

static void append_noise(struct buffer *out, size_t size, uint64_t *seed)
{
    for (size_t i = 0; i < size; i++)
        llim_buffer_append_u8(out, random_below(seed, 256));
}

static struct cursor bytes_of(const struct buffer *buffer)
{
    return cursor_over(buffer->data, buffer->size);
}

START_TEST(a_table_is_read_as_specified)
{
    static const uint8_t operands[] = {2, 3, 2, 'a', 'b', 'c', 250, 5, 5};
    struct buffer bytes = {0};
    struct cursor in = cursor_over(operands, sizeof operands);
    ck_assert_ok(llim_take_table(&in, &bytes));
    ck_assert_uint_eq(bytes.size, 6);
    ck_assert_mem_eq(bytes.data, ((uint8_t[]){'a', 250, 'b', 255, 'c', 4}), 6);
    for (size_t size = 0; size < sizeof operands; size++) {
        in = cursor_over(operands, size);
        ck_assert_int_eq(llim_take_table(&in, &bytes), LLIM_ERROR_DAMAGED);
    }
    llim_buffer_free(&bytes);
}
END_TEST

/* Each column is a constant, a counter or noise. */
START_TEST(records_are_found_and_come_back)
{
    static const size_t sizes[] = {2, 3, 12, 61, 700, MAX_RECORD_BYTES};
    const size_t size = sizes[_i], records = 3 * (size_t)MIN_TABLE_BYTES / size;
    uint64_t seed = 1;
    struct buffer constants = {0}, bytes = {0}, table = {0}, back = {0};
    append_noise(&constants, size, &seed);
    for (size_t i = 0; i < records * size; i++) {
        const size_t x = i % size;
        const size_t values[] = {constants.data[x], constants.data[x] + i / size,
                                 random_below(&seed, 256)};
        llim_buffer_append_u8(&bytes, values[x % 3] % 256);
    }
    const size_t found = llim_find_record_bytes(bytes_of(&bytes));
    /* A counter comes round after 256 records. */
    ck_assert(found == size || found == 256 * size);
    llim_append_table(&table, bytes_of(&bytes), size);
    struct cursor in = bytes_of(&table);
    ck_assert_ok(llim_take_table(&in, &back));
    ck_assert_uint_eq(back.size, bytes.size);
    ck_assert_mem_eq(back.data, bytes.data, bytes.size);
    buffer_clear(&bytes);
    append_noise(&bytes, MIN_TABLE_BYTES, &seed);
    ck_assert_uint_eq(llim_find_record_bytes(bytes_of(&bytes)), 0);
    llim_buffer_free(&constants);
    llim_buffer_free(&bytes);
    llim_buffer_free(&table);
    llim_buffer_free(&back);
}
END_TEST

START_TEST(a_value_is_quoted_until_it_is_too_far_back)
{
    enum { BEFORE = 30, KEYWORD = 12, VALUE = 500 };
    uint64_t seed = 2;
    struct quotes quotes = {0};
    struct buffer file = {0}, value = {0};
    append_noise(&file, BEFORE + VALUE + 7, &seed);
    append_noise(&value, KEYWORD, &seed);
    llim_buffer_append(&value, file.data + BEFORE, VALUE);
    ck_assert_ok(llim_quotes_add(&quotes, bytes_of(&value)));
    uint8_t *zeros = calloc(MAX_QUOTE_DISTANCE, 1);
    ck_assert_ok(llim_quotes_add(&quotes, cursor_over(zeros, MAX_QUOTE_DISTANCE - value.size)));

    size_t offset;
    const struct quote quote = llim_quotes_find(&quotes, bytes_of(&file), &offset);
    ck_assert_uint_eq(offset, BEFORE);
    ck_assert_uint_eq(quote.size, VALUE);
    ck_assert_uint_eq(quote.distance, MAX_QUOTE_DISTANCE - KEYWORD);
    ck_assert_mem_eq(quoted_bytes(&quotes, quote), file.data + BEFORE, VALUE);

    ck_assert_ok(llim_quotes_add(&quotes, cursor_over(zeros, 1)));
    ck_assert_uint_eq(llim_quotes_find(&quotes, bytes_of(&file), &offset).size, 0);
    ck_assert_uint_eq(queue_size(&quotes.values), MAX_QUOTE_DISTANCE);
    free(zeros);
    llim_buffer_free(&quotes.values.bytes);
    llim_buffer_free(&file);
    llim_buffer_free(&value);
}
END_TEST

START_TEST(colors_are_written_as_specified)
{
    static const uint16_t palette[] = {0x0102, 0x0304, 0x0506, 0x0708, 9, 9};
    static const uint8_t operands[] = {2, 4, 3, 0, 4, 8}, too_many[] = {4, 1, 0};
    const struct pixel_layout layout = {.colors = 3, .color_planes = 2, .palette = palette};
    struct buffer bytes = {0};
    struct cursor in = cursor_over(operands, sizeof operands);
    ck_assert_ok(llim_take_color_table(&in, &layout, &bytes));
    ck_assert_uint_eq(bytes.size, 8);
    ck_assert_mem_eq(bytes.data, ((uint8_t[]){3, 2, 0, 0, 7, 6, 0, 0}), 8);
    for (size_t size = 0; size < sizeof operands; size++) {
        in = cursor_over(operands, size);
        ck_assert_int_eq(llim_take_color_table(&in, &layout, &bytes), LLIM_ERROR_DAMAGED);
    }
    in = cursor_over(too_many, sizeof too_many);
    ck_assert_int_eq(llim_take_color_table(&in, &layout, &bytes), LLIM_ERROR_DAMAGED);
    llim_buffer_free(&bytes);
}
END_TEST

START_TEST(thorough_compression_is_shorter_and_checked)
{
    uint64_t seed = 3;
    struct steps_codec codec = {0};
    struct buffer steps = {0}, quick = {0}, thorough = {0}, back = {0};
    for (uint32_t i = 0; i < 5000; i++)
        llim_buffer_append_le32(&steps, 50 * i + random_below(&seed, 50));
    ck_assert_ok(llim_compress_steps(&codec, &steps, false, &quick));
    steps_codec_reset(&codec);
    ck_assert_ok(llim_compress_steps(&codec, &steps, true, &thorough));
    ck_assert_int_eq(quick.data[0], RECIPE_STEPS);
    ck_assert_int_eq(thorough.data[0], RECIPE_LZMA_STEPS);
    ck_assert_uint_lt(thorough.size, quick.size);
    ck_assert_ok(llim_expand_steps(&codec, bytes_of(&thorough), &back));
    ck_assert_mem_eq(back.data, steps.data, steps.size);
    llim_buffer_append_u8(&thorough, 0);
    ck_assert_int_eq(llim_expand_steps(&codec, bytes_of(&thorough), &back), LLIM_ERROR_DAMAGED);
    thorough.size -= 2;
    ck_assert_int_eq(llim_expand_steps(&codec, bytes_of(&thorough), &back), LLIM_ERROR_DAMAGED);
    llim_steps_codec_free(&codec);
    llim_buffer_free(&steps);
    llim_buffer_free(&quick);
    llim_buffer_free(&thorough);
    llim_buffer_free(&back);
}
END_TEST

DEFINE_TESTS(other_bytes)
{
    tcase_add_test(tests, a_table_is_read_as_specified);
    tcase_add_loop_test(tests, records_are_found_and_come_back, 0, 6);
    tcase_add_test(tests, a_value_is_quoted_until_it_is_too_far_back);
    tcase_add_test(tests, colors_are_written_as_specified);
    tcase_add_test(tests, thorough_compression_is_shorter_and_checked);
}
