/* Groups of small images, which callers must not be able to tell from single ones. */
#include "container/attachments.h"
#include "container/checksum.h"
#include "container/forge.h"
#include "container/group_strip.h"

#include <stdlib.h>

enum { MAX_RECIPE = 5 << 20 };

/* How each image follows from the one before. */
enum motion { UNRELATED, DRIFTING, FIXED_PATTERN, MOTIONS };

struct stack {
    llim_image image;
    llim_sample_type type;
    uint32_t count, group_size, index;
    size_t stride, image_bytes, recipe_bytes;
    uint8_t *pixels;
    llim_encoder *encoder;
    struct buffer file;
    struct buffer log; /* of what the decoder's callbacks got */
    uint32_t lost_rows;
};

static void store_sample(uint8_t *to, size_t size, int value)
{
    const int8_t s8 = (int8_t)value;
    const int16_t s16 = (int16_t)value;
    const int64_t s64 = (int64_t)value * 0x100000001;
    memcpy(to,
           size == 1   ? (const void *)&s8
           : size == 2 ? (const void *)&s16
           : size == 4 ? (const void *)&value
                       : &s64,
           size);
}

static struct stack stack_new(llim_image image, llim_sample_type type, uint32_t count,
                              enum motion motion)
{
    struct stack stack = {.image = image,
                          .type = type,
                          .count = count,
                          .recipe_bytes = 1,
                          .stride = llim_typed_row_bytes(&image, type)};
    stack.image_bytes = stack.stride * image.height;
    stack.pixels = malloc(stack.image_bytes * count);
    const size_t size = sample_bytes(&image, type), row = (size_t)image.width * image.planes;
    uint64_t noise = count;
    for (size_t i = 0, at = 0; i < count; i++) {
        uint64_t pattern = 1;
        for (size_t j = 0; j < row * image.height; j++, at += size) {
            const size_t ramp = (j % row * (i * 7 % 5) + j / row * (i * 3 % 4)) % 100;
            const size_t fixed = random_below(&pattern, 100);
            const size_t value = motion == UNRELATED  ? ramp
                                 : motion == DRIFTING ? (fixed + ramp) / 2
                                                      : fixed;
            store_sample(stack.pixels + at, size,
                         (int)(value + random_below(&noise, 2)) - (type == LLIM_SIGNED ? 50 : 0));
        }
    }
    return stack;
}

static void stack_free(struct stack *stack)
{
    free(stack->pixels);
    llim_buffer_free(&stack->file);
    llim_buffer_free(&stack->log);
}

/* Every image has a recipe chunk, and two in three have metadata. Both start with its number. */
static bool fill_rows(void *context, void *rows, uint32_t count)
{
    static uint8_t payload[MAX_RECIPE];
    struct stack *stack = context;
    ck_assert_uint_eq(count, stack->image.height);
    memcpy(rows, stack->pixels + stack->index * stack->image_bytes, stack->image_bytes);
    payload[0] = (uint8_t)stack->index;
    if (stack->index % 3 > 0)
        ck_assert_ok(llim_encoder_add_metadata(stack->encoder, ATTACHMENTS_KEY, payload, 50));
    return llim_encoder_add_recipe(stack->encoder, payload, stack->recipe_bytes) == LLIM_OK;
}

static size_t encode_stack(struct stack *stack, const char *coding, uint32_t group_size,
                           unsigned threads)
{
    llim_encoder *encoder = stack->encoder = llim_encoder_new();
    set_coding(encoder, coding);
    llim_encoder_set_threads(encoder, threads);
    llim_encoder_set_sample_type(encoder, stack->type);
    llim_encoder_set_group_size(encoder, stack->group_size = group_size);
    buffer_clear(&stack->file);
    ck_assert_ok(llim_encoder_start(encoder, append_to_buffer, &stack->file));
    for (stack->index = 0; stack->index < stack->count; stack->index++)
        ck_assert_ok(llim_encoder_add_rows(encoder, &stack->image, fill_rows, stack));
    ck_assert_ok(llim_encoder_finish(encoder));
    llim_encoder_free(encoder);
    return stack->file.size;
}

static bool log_recipe(void *context, const void *data, size_t size)
{
    struct stack *stack = context;
    ck_assert_uint_eq(size, stack->recipe_bytes);
    llim_buffer_append(&stack->log, (uint8_t[]){'r', *(const uint8_t *)data}, 2);
    return true;
}

static bool log_metadata(void *context, const char *key, const void *data, size_t size)
{
    ck_assert_str_eq(key, ATTACHMENTS_KEY);
    ck_assert_uint_eq(size, 50);
    llim_buffer_append(&((struct stack *)context)->log,
                       (uint8_t[]){'M', data ? *(const uint8_t *)data : 0}, 2);
    return true;
}

static bool count_lost_rows(void *context, uint32_t first_row, uint32_t count, const char *cause)
{
    ck_assert(first_row == 0 && cause[0] != '\0');
    ((struct stack *)context)->lost_rows += count;
    return true;
}

static llim_decoder *new_decoder(struct stack *stack, unsigned threads)
{
    llim_decoder *decoder = llim_decoder_new();
    llim_decoder_set_threads(decoder, threads);
    llim_decoder_set_any_sample_type(decoder, true);
    llim_decoder_set_recipe_handler(decoder, log_recipe, stack);
    llim_decoder_set_metadata_handler(decoder, log_metadata, stack);
    return decoder;
}

static void start_decoder(llim_decoder *decoder, struct stack *stack)
{
    buffer_clear(&stack->log);
    ck_assert_ok(llim_decoder_start_memory(decoder, stack->file.data, stack->file.size));
}

/* The image that was found must be that rectangle of image `index`, and bring its own metadata. */
static void assert_part(llim_decoder *decoder, struct stack *stack, llim_image image,
                        uint32_t index, uint32_t x, uint32_t y)
{
    const size_t stride = llim_typed_row_bytes(&image, stack->type), size = stride * image.height;
    uint8_t *pixels = guarded_new(size);
    ck_assert_uint_eq(llim_decoder_image_index(decoder) % stack->count, index);
    ck_assert_ok(llim_decoder_read_image(decoder, pixels, stride, size));
    const uint8_t *expected =
        stack->pixels + index * stack->image_bytes + y * stack->stride + x * (stride / image.width);
    for (size_t row = 0; row < image.height; row++)
        ck_assert(memcmp(pixels + row * stride, expected + row * stack->stride, stride) == 0);
    guarded_free(pixels, size);
    const uint8_t log[] = {'r', (uint8_t)index, 'M', (uint8_t)index};
    const size_t logged = index % 3 > 0 ? 4 : 2;
    ck_assert_uint_ge(stack->log.size, logged);
    ck_assert_mem_eq(stack->log.data + stack->log.size - logged, log, logged);
}

static void assert_stack(struct stack *stack, unsigned threads)
{
    llim_decoder *decoder = new_decoder(stack, threads);
    start_decoder(decoder, stack);
    llim_image image;
    for (uint32_t i = 0; i < stack->count; i++) {
        ck_assert_ok(llim_decoder_next_image(decoder, &image));
        ck_assert(llim_images_alike(&image, &stack->image));
        assert_part(decoder, stack, image, i, 0, 0);
        ck_assert_uint_eq(stack->log.size, i % 3 > 0 ? 4 : 2);
        buffer_clear(&stack->log);
    }
    ck_assert_int_eq(llim_decoder_next_image(decoder, &image), LLIM_END);
    llim_decoder_free(decoder);
}

/* Its size is 0 if there are too few of that type. */
static struct chunk find_chunk(const struct buffer *file, unsigned type, size_t number)
{
    for (struct cursor in = cursor_over(file->data + PREAMBLE_BYTES, file->size - PREAMBLE_BYTES);
         in.left > 0;) {
        const struct chunk chunk = llim_chunk_take(&in);
        if (chunk.type == type && number-- == 0)
            return chunk;
    }
    return (struct chunk){0};
}

static uint32_t images_in_header(const struct stack *stack, size_t number)
{
    return llim_header_peek_images(find_chunk(&stack->file, CHUNK_IMAGE, number).payload);
}

enum { ARRANGEMENT_AT = 6 }; /* in a strip's payload, after two small numbers and a hash */

START_TEST(stacks_of_every_type_and_shape_come_back)
{
    static const char *const codings[] = {"fast", "default", "best", "ljpeg", "stored"};
    uint64_t seed = (uint64_t)_i + 1;
    const llim_sample_type type = (llim_sample_type)(_i % (LLIM_FLOAT64 + 1));
    const uint32_t planes = 1 + random_below(&seed, 2) * random_below(&seed, 4);
    const llim_image image = {1 + random_below(&seed, 40), 1 + random_below(&seed, 12), planes,
                              is_wide_type(type) || _i % 2 ? 65535 : 255, LLIM_OTHER};
    struct stack stack = stack_new(image, type, 2 + random_below(&seed, 24),
                                   (enum motion)random_below(&seed, MOTIONS));
    const char *coding = codings[_i % COUNT_OF(codings)];
    const uint32_t group_size = 2 + random_below(&seed, 24);
    encode_stack(&stack, coding, group_size, 3);
    struct buffer threaded = stack.file;
    stack.file = (struct buffer){0};
    ck_assert_uint_eq(encode_stack(&stack, coding, group_size, 1), threaded.size);
    ck_assert_mem_eq(stack.file.data, threaded.data, threaded.size);
    ck_assert_uint_eq(images_in_header(&stack, 0), MIN(group_size, stack.count));
    ck_assert_uint_eq(stack.file.data[SIGNATURE_BYTES], EXTENDED_VERSION);
    assert_stack(&stack, 1 + (unsigned)_i % 3);
    llim_buffer_free(&threaded);
    stack_free(&stack);
}
END_TEST

START_TEST(each_arrangement_is_chosen_where_it_suits)
{
    static const struct {
        enum motion motion;
        uint32_t side, count;
        unsigned arrangement;
    } cases[] = {{UNRELATED, 48, 30, IMAGES_STACKED},
                 {DRIFTING, 64, 61, 8},
                 {FIXED_PATTERN, 8, 200, IMAGES_AS_ROWS}};
    const size_t which = (size_t)_i % COUNT_OF(cases);
    static const llim_sample_type types[] = {LLIM_UNSIGNED, LLIM_SIGNED, LLIM_INT32};
    struct stack stack =
        stack_new(gray_image(cases[which].side, cases[which].side, 65535),
                  types[(size_t)_i / COUNT_OF(cases)], cases[which].count, cases[which].motion);
    const size_t apart = encode_stack(&stack, "default", 1, 1);
    ck_assert_uint_lt(encode_stack(&stack, "default", UINT32_MAX, 1), apart);
    ck_assert_uint_eq(find_chunk(&stack.file, CHUNK_STRIP, 0).payload.next[ARRANGEMENT_AT],
                      cases[which].arrangement);
    assert_stack(&stack, 1);
    stack_free(&stack);
}
END_TEST

/* Volumes of five slices that hardly change, so that each group is predicted from the one before.
 */
static struct stack make_series(void)
{
    struct stack stack = stack_new(gray_image(32, 32, 255), LLIM_UNSIGNED, 53, UNRELATED);
    uint64_t seed = 1;
    for (size_t i = 0; i < stack.count * stack.image_bytes; i++)
        stack.pixels[i] = i < 5 * stack.image_bytes
                              ? (uint8_t)random_below(&seed, 256)
                              : stack.pixels[i - 5 * stack.image_bytes] ^ (i % 97 == 0);
    ck_assert_uint_lt(encode_stack(&stack, "default", 5, 1), stack.count * stack.image_bytes / 2);
    return stack;
}

START_TEST(any_image_can_be_found_and_cropped_in_any_order)
{
    struct stack stack = make_series();
    /* Joined to itself, so that the numbers in the second file differ from their indexes. */
    const size_t size = stack.file.size;
    uint8_t *copy = llim_buffer_extend(&stack.file, size);
    memcpy(copy, stack.file.data, size);
    llim_decoder *decoder = new_decoder(&stack, 1 + (unsigned)_i % 2);
    const uint32_t x = _i / 2 % 2 ? 3 : 0, y = 2 * x;
    llim_decoder_set_crop(decoder, x, y, 5 * x, 4 * x);
    start_decoder(decoder, &stack);
    uint64_t count, seed = (uint64_t)_i + 1;
    ck_assert_ok(llim_decoder_count_images(decoder, &count));
    ck_assert_uint_eq(count, 2 * (uint64_t)stack.count);
    llim_image image;
    for (uint32_t round = 0, index = 0; round < 60; round++) {
        index = (index + 1 + random_below(&seed, round % 4 ? 7 : 100)) % (uint32_t)count;
        if (_i < 4) {
            ck_assert_ok(llim_decoder_seek_image(decoder, index, &image));
        } else {
            if (round > 0 && index <= llim_decoder_image_index(decoder))
                start_decoder(decoder, &stack);
            ck_assert_ok(llim_decoder_find_image(decoder, index, &image));
        }
        if (random_below(&seed, 4) > 0)
            assert_part(decoder, &stack, image, index % stack.count, x, y);
    }
    ck_assert_int_eq(llim_decoder_find_image(decoder, count, &image), LLIM_END);
    llim_decoder_free(decoder);
    stack_free(&stack);
}
END_TEST

START_TEST(a_scan_describes_each_image)
{
    struct stack stack = make_series();
    llim_decoder *decoder = new_decoder(&stack, 1);
    start_decoder(decoder, &stack);
    llim_image image;
    ck_assert_ok(llim_read_header(stack.file.data, stack.file.size, &image));
    ck_assert(llim_images_alike(&image, &stack.image));
    uint64_t bytes = PREAMBLE_BYTES + find_chunk(&stack.file, CHUNK_END, 0).size;
    for (size_t i = 0; find_chunk(&stack.file, CHUNK_IMAGE, i).size > 0; i++)
        bytes += find_chunk(&stack.file, CHUNK_IMAGE, i).size;
    for (uint32_t i = 0; i < stack.count; i++) {
        buffer_clear(&stack.log);
        ck_assert_ok(llim_decoder_next_image(decoder, &image));
        ck_assert_ok((i % 2 ? llim_decoder_scan_metadata
                            : llim_decoder_scan_image)(decoder, log_metadata, &stack));
        ck_assert_uint_eq(stack.log.size, i % 3 > 0 ? 4 : 2);
        if (i % 3 > 0)
            ck_assert_uint_eq(stack.log.data[3], i % 2 ? i : 0);
        ck_assert_uint_eq(llim_decoder_image_strip_rows(decoder), image.height);
        bytes += llim_decoder_image_coded_bytes(decoder);
    }
    ck_assert_uint_eq(bytes, stack.file.size);
    llim_decoder_free(decoder);
    stack_free(&stack);
}
END_TEST

START_TEST(salvage_loses_only_the_damaged_group)
{
    enum { SIZE = 4, DAMAGED = 1 };
    struct stack stack = stack_new(gray_image(9, 7, 255), LLIM_UNSIGNED, 3 * SIZE, UNRELATED);
    encode_stack(&stack, "stored", SIZE, 1);
    const struct chunk chunk = find_chunk(&stack.file, _i ? CHUNK_IMAGE : CHUNK_STRIP, DAMAGED);
    memset((uint8_t *)chunk.payload.next + 1, 0xee, 5);
    ck_assert_int_eq(decode_all(stack.file.data, stack.file.size, NULL), LLIM_ERROR_DAMAGED);
    llim_decoder *decoder = llim_decoder_new();
    llim_decoder_set_salvage(decoder, count_lost_rows, &stack);
    start_decoder(decoder, &stack);
    uint32_t sound = 0;
    for (llim_image image; llim_decoder_next_image(decoder, &image) == LLIM_OK;) {
        uint8_t pixels[9 * 7];
        const uint64_t index = llim_decoder_image_index(decoder);
        ck_assert_ok(llim_decoder_read_image(decoder, pixels, image.width, sizeof pixels));
        const bool is_sound =
            memcmp(pixels, stack.pixels + index * sizeof pixels, sizeof pixels) == 0;
        ck_assert(is_sound == (index / SIZE != DAMAGED));
        sound += is_sound;
    }
    ck_assert_uint_eq(sound, stack.count - SIZE);
    ck_assert_uint_eq(stack.lost_rows, _i ? 0 : SIZE * stack.image.height);
    llim_decoder_free(decoder);
    stack_free(&stack);
}
END_TEST

START_TEST(a_group_ends_before_it_holds_too_much)
{
    struct stack stack = stack_new(gray_image(4, 4, 255), LLIM_UNSIGNED, 5, UNRELATED);
    stack.recipe_bytes = MAX_RECIPE;
    encode_stack(&stack, "fast", UINT32_MAX, 1);
    ck_assert_uint_eq(images_in_header(&stack, 0), 2);
    assert_stack(&stack, 2);
    stack_free(&stack);

    stack = stack_new(gray_image(1, 1, 255), LLIM_UNSIGNED, MAX_GROUP_IMAGES + 1, UNRELATED);
    encode_stack(&stack, "fast", UINT32_MAX, 1);
    ck_assert_uint_eq(images_in_header(&stack, 0), MAX_GROUP_IMAGES);
    assert_stack(&stack, 1);
    stack_free(&stack);
}
END_TEST

START_TEST(other_images_and_recipes_between_them_end_a_group)
{
    static const uint8_t pixels[200 * 100];
    const llim_image small = gray_image(2, 2, 255), other = gray_image(2, 2, 3),
                     large = gray_image(200, 100, 255), bilevel = bilevel_image(8, 2);
    const llim_image *const images[] = {&small, &small, &other, &large, &large,   &small,
                                        NULL,   &small, &small, &small, &bilevel, &bilevel};
    static const uint32_t groups[] = {2, 1, 1, 1, 1, 3, 1, 1};
    struct stack stack = {0};
    llim_encoder *encoder = llim_encoder_new();
    llim_encoder_set_group_size(encoder, 9);
    ck_assert_ok(llim_encoder_start(encoder, append_to_buffer, &stack.file));
    for (size_t i = 0; i < COUNT_OF(images); i++)
        ck_assert_ok(images[i] ? llim_encoder_add_image(encoder, images[i], pixels, 200)
                               : llim_encoder_add_recipe(encoder, "r", 1));
    ck_assert_ok(llim_encoder_finish(encoder));
    for (size_t i = 0; i < COUNT_OF(groups); i++)
        ck_assert_uint_eq(images_in_header(&stack, i), groups[i]);
    ck_assert_int_eq(decode_all(stack.file.data, stack.file.size, NULL), LLIM_END);

    ck_assert_ok(llim_encoder_start(encoder, append_to_buffer, &stack.file));
    ck_assert_ok(llim_encoder_add_image(encoder, &other, pixels, 2));
    ck_assert_int_eq(llim_encoder_add_image(encoder, &other, "\0\0\0\4", 2), LLIM_ERROR_SAMPLE);
    ck_assert_contains(llim_encoder_message(encoder), "image 1: ");
    ck_assert_contains(llim_encoder_message(encoder), "row 1");
    llim_encoder_free(encoder);
    stack_free(&stack);
}
END_TEST

#define BYTES(text)                                                                                \
    {                                                                                              \
        (const uint8_t *)(text), sizeof(text) - 1, false                                           \
    }

/* Two gray images of one pixel, 5 and 6, but for what each case changes. */
static const struct forgery {
    struct cursor header, metadata, parts;
    llim_status status;
} forgeries[] = {
    {.status = LLIM_END},
    {.parts = BYTES("\2\2\0\0\0\0\5\0\6"), .status = LLIM_END},
    {.parts = BYTES("\0\0\5\6"), .status = LLIM_END},
    {.metadata = BYTES("\5group\4\0\2r\0"), .status = LLIM_END},
    {.parts = BYTES("\3\2\0\0\0\0\5\2\0\0\0\0\6\0"), .status = LLIM_ERROR_DAMAGED},
    {.parts = BYTES("\2\3\0\0\0\x80\2\5\0\6"), .status = LLIM_ERROR_DAMAGED},
    {.header = BYTES("\0\0\1\1\1\xff\1\1\0\0\1"), .status = LLIM_ERROR_TOO_NEW},
    {.header = BYTES("\0\0\1\1\1\xff\1\1\0\0\2\0"), .status = LLIM_ERROR_TOO_NEW},
    {.header = BYTES("\0\0\1\1\1\xff\1\1\0\0\x81\x20"), .status = LLIM_ERROR_TOO_NEW},
    {.header = BYTES("\0\0\1\1\2\xff\1\1\0\0\2"), .status = LLIM_ERROR_DAMAGED},
    {.header = BYTES("\0\1\1\1\1\1\1\0\0\2"), .status = LLIM_ERROR_DAMAGED},
    {.header = BYTES("\0\0\1\1\x80\x80\x40\xff\1\x80\x80\x40\0\0\x80\x20"),
     .status = LLIM_ERROR_LIMIT},
    {.metadata = BYTES("\5other\1\0"), .status = LLIM_ERROR_DAMAGED},
    {.metadata = BYTES("\5group\3\2S\0"), .status = LLIM_ERROR_DAMAGED},
    {.metadata = BYTES("\5group\3\2M\0"), .status = LLIM_ERROR_DAMAGED},
    {.metadata = BYTES("\5group\3\2r\1"), .status = LLIM_ERROR_DAMAGED},
    {.metadata = BYTES("\5group\1\1"), .status = LLIM_ERROR_DAMAGED},
    {.metadata = BYTES("\5group\3\0\0\0"), .status = LLIM_ERROR_DAMAGED},
    {.metadata = BYTES("\5group\12\11M\7\1k\x81\x80\x80\x08x"), .status = LLIM_ERROR_LIMIT},
};

START_TEST(a_forged_group_is_read_as_the_format_says)
{
    const struct forgery *forgery = &forgeries[_i];
    const struct cursor header = BYTES("\0\0\1\1\1\xff\1\1\0\0\2"), stacked = BYTES("\1\0\5\6");
    const struct cursor parts = forgery->parts.next ? forgery->parts : stacked;
    struct buffer strip = {0};
    llim_buffer_append(&strip, "\0\0", 2);
    llim_buffer_append_le32(&strip, checksum_small("\5\6", 2));
    llim_buffer_append(&strip, parts.next, parts.left);
    struct forge forge = {0};
    forge_begin(&forge);
    forge.file.data[SIGNATURE_BYTES] = EXTENDED_VERSION;
    forge_chunk(&forge, CHUNK_IMAGE, forgery->header.next ? forgery->header : header);
    if (forgery->metadata.next)
        forge_chunk(&forge, CHUNK_METADATA, forgery->metadata);
    forge_chunk(&forge, CHUNK_STRIP, cursor_over(strip.data, strip.size));
    forge_end(&forge);
    ck_assert_int_eq(decode_all(forge.file.data, forge.file.size, NULL), forgery->status);
    llim_buffer_free(&strip);
    forge_free(&forge);
}
END_TEST

DEFINE_TESTS(group)
{
    tcase_add_loop_test(tests, stacks_of_every_type_and_shape_come_back, 0, 45);
    tcase_add_loop_test(tests, each_arrangement_is_chosen_where_it_suits, 0, 9);
    tcase_add_loop_test(tests, any_image_can_be_found_and_cropped_in_any_order, 0, 8);
    tcase_add_test(tests, a_scan_describes_each_image);
    tcase_add_loop_test(tests, salvage_loses_only_the_damaged_group, 0, 2);
    tcase_add_test(tests, a_group_ends_before_it_holds_too_much);
    tcase_add_test(tests, other_images_and_recipes_between_them_end_a_group);
    tcase_add_loop_test(tests, a_forged_group_is_read_as_the_format_says, 0, COUNT_OF(forgeries));
}
