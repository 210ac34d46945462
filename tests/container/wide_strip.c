/* Images of every sample type, through the public functions. */
#include "container/wide_strip.h"
#include "container/wide_split.h"
#include "support.h"

#include <stdlib.h>

enum content {
    CONSTANT,
    NARROW,
    WHOLE_FLOATS,
    FEW_VALUES,
    NOISY,
    SLOPE,
    SPECIALS,
    RANDOM_BITS,
    SKEWED_BYTES,
    CONTENTS
};

struct typed {
    llim_image image;
    llim_sample_type type;
    size_t size, row_bytes, stride; /* of a sample, and of a row without and with its gap */
    uint8_t *pixels;
};

static uint64_t random_word(uint64_t *seed)
{
    uint64_t word = 0;
    for (int i = 0; i < 4; i++)
        word = word << 16 | random_below(seed, 1 << 16);
    return word;
}

/* The bits of `value` as the host converts it; for float16, just some bits. */
static uint64_t number_bits(llim_sample_type type, double value)
{
    const float single = (float)value;
    uint32_t single_bits;
    uint64_t bits;
    memcpy(&single_bits, &single, sizeof single);
    memcpy(&bits, &value, sizeof bits);
    if (type == LLIM_FLOAT64)
        return bits;
    return type == LLIM_FLOAT32 ? single_bits : (uint64_t)(int64_t)value;
}

static uint64_t make_sample(const struct typed *typed, enum content content, size_t x, size_t y,
                            uint64_t *seed)
{
    const uint64_t sign = UINT64_C(1) << (8 * typed->size - 1), noise = random_word(seed);
    /* Zeros, the least denormals, NaNs, and the infinities of each width. */
    const uint64_t specials[] = {
        0, sign, 1, sign + 1, sign - 1, UINT64_MAX, 0x7c00, 0x7f800000, UINT64_C(0x7ff) << 52};
    const double rough = (double)(noise >> 11) / (double)(UINT64_C(1) << 53) - 0.5;
    switch (content) {
    case CONSTANT:
        return specials[typed->image.width % COUNT_OF(specials)];
    case NARROW:
        return (noise % 8 + x - y) * 4 + (typed->image.width % 2 ? sign : 0);
    case WHOLE_FLOATS:
        return number_bits(typed->type, (double)(noise % 4 + x) - (double)y);
    case FEW_VALUES:
        return (noise % 3 + x / 2) * UINT64_C(0x9e3779b97f4a7c15);
    case SLOPE:
        return (sign >> 1) + (x + 97 * y) * 100003 + noise % 3;
    case RANDOM_BITS:
        return noise;
    case SKEWED_BYTES:
        return (noise & UINT64_C(0x0303030303030303)) + UINT64_C(0x1020304050607080);
    default:
        if (content == SPECIALS && noise % 16 == 0)
            return specials[noise / 16 % COUNT_OF(specials)];
        return number_bits(typed->type, (rough + (double)x - (double)y) * 1e6);
    }
}

static void put_sample(const struct typed *typed, size_t x, size_t y, uint64_t bits)
{
    const uint64_t maxval = typed->image.maxval;
    if (typed->type == LLIM_SIGNED)
        bits = (bits & maxval) - (maxval + 1) / 2;
    memcpy(typed->pixels + y * typed->stride + x * typed->size,
           (const uint8_t *)&bits + (BIG_ENDIAN_HOST ? sizeof bits - typed->size : 0), typed->size);
}

static struct typed typed_new(llim_image image, llim_sample_type type, enum content content,
                              uint64_t seed)
{
    struct typed typed = {.image = image,
                          .type = type,
                          .size = sample_bytes(&image, type),
                          .row_bytes = llim_typed_row_bytes(&image, type)};
    typed.stride = typed.row_bytes + seed % 2 * typed.size;
    typed.pixels = calloc(image.height, typed.stride);
    for (size_t y = 0; y < image.height; y++)
        for (size_t x = 0; x < (size_t)image.width * image.planes; x++)
            put_sample(&typed, x, y, make_sample(&typed, content, x, y, &seed));
    return typed;
}

/* A stack of `copies` of it. */
static struct buffer encode_typed(const struct typed *typed, const char *coding, unsigned copies)
{
    struct buffer file = {0};
    llim_encoder *encoder = llim_encoder_new();
    set_coding(encoder, coding);
    ck_assert_ok(llim_encoder_set_sample_type(encoder, typed->type));
    ck_assert_ok(llim_encoder_start(encoder, append_to_buffer, &file));
    while (copies-- > 0)
        ck_assert_ok(llim_encoder_add_image(encoder, &typed->image, typed->pixels, typed->stride));
    ck_assert_ok(llim_encoder_finish(encoder));
    llim_encoder_free(encoder);
    return file;
}

static llim_decoder *new_decoder(void)
{
    llim_decoder *decoder = llim_decoder_new();
    ck_assert_ok(llim_decoder_set_any_sample_type(decoder, true));
    return decoder;
}

/* Of image `index`, from (x, y) to the far corner. */
static void assert_typed(const struct buffer *file, const struct typed *typed, uint64_t index,
                         uint32_t x, uint32_t y)
{
    llim_decoder *decoder = new_decoder();
    if (x > 0 || y > 0)
        ck_assert_ok(
            llim_decoder_set_crop(decoder, x, y, typed->image.width - x, typed->image.height - y));
    ck_assert_ok(llim_decoder_start_memory(decoder, file->data, file->size));
    llim_image image;
    ck_assert_ok(llim_decoder_seek_image(decoder, index, &image));
    ck_assert_int_eq(llim_decoder_sample_type(decoder), typed->type);
    const size_t row_bytes = llim_typed_row_bytes(&image, typed->type),
                 size = typed->stride * (image.height - 1) + row_bytes;
    uint8_t *pixels = guarded_new(size);
    ck_assert_ok(llim_decoder_read_image(decoder, pixels, typed->stride, size));
    const uint8_t *expected = typed->pixels + y * typed->stride + typed->row_bytes - row_bytes;
    bool equal = true;
    for (size_t at = 0; at < size; at += typed->stride)
        equal &= memcmp(pixels + at, expected + at, row_bytes) == 0;
    ck_assert(equal);
    guarded_free(pixels, size);
    llim_decoder_free(decoder);
}

START_TEST(every_bit_comes_back_within_the_bound)
{
    static const char *const codings[] = {"default", "fast", "dpcm:predictor=frame", "best",
                                          "stored"};
    const llim_sample_type type = (llim_sample_type)_i;
    uint64_t seed = type;
    for (unsigned round = 0; round < CONTENTS * COUNT_OF(codings); round++) {
        const unsigned coding = round / CONTENTS, side = coding < 2 ? 50 : 6;
        const llim_image image = {1 + random_below(&seed, side), 1 + random_below(&seed, side),
                                  1 + random_below(&seed, 3),
                                  type == LLIM_SIGNED ? UINT16_MAX >> round % 16 : UINT16_MAX,
                                  LLIM_OTHER};
        struct typed typed = typed_new(image, type, (enum content)(round % CONTENTS), seed);
        struct buffer file = encode_typed(&typed, codings[coding], 2);
        assert_typed(&file, &typed, 0, 0, 0);
        assert_typed(&file, &typed, 1, image.width / 2, image.height / 3);
        if (!strchr(codings[coding], ':'))
            ck_assert_uint_le(file.size, 2 * llim_encode_bound(&image) * divide_up(typed.size, 2));
        llim_buffer_free(&file);
        free(typed.pixels);
    }
}
END_TEST

static struct chunk first_strip(const struct buffer *file)
{
    struct cursor in = cursor_over(file->data + PREAMBLE_BYTES, file->size - PREAMBLE_BYTES);
    llim_chunk_take(&in);
    return llim_chunk_take(&in);
}

enum { SPLIT_OFFSET = 6 }; /* in the first strip's payload */

static const struct {
    llim_sample_type type;
    enum content content;
    enum split_kind split;
    size_t bits;
} cases[] = {
    {LLIM_INT64, NARROW, SPLIT_HIGH, 5},         {LLIM_FLOAT64, WHOLE_FLOATS, SPLIT_HIGH, 4},
    {LLIM_FLOAT32, FEW_VALUES, SPLIT_TABLE, 4},  {LLIM_FLOAT32, NOISY, SPLIT_LINEAR, 24},
    {LLIM_UINT32, SLOPE, SPLIT_RESIDUAL, 5},     {LLIM_UINT64, RANDOM_BITS, SPLIT_NONE, 65},
    {LLIM_UINT64, SKEWED_BYTES, SPLIT_BYTES, 22}};

START_TEST(each_kind_of_data_gets_its_split)
{
    enum { SIDE = 80 };
    struct typed typed =
        typed_new(gray_image(SIDE, SIDE, UINT16_MAX), cases[_i].type, cases[_i].content, 1);
    struct buffer file = encode_typed(&typed, "default", 1);
    ck_assert_int_eq(first_strip(&file).payload.next[SPLIT_OFFSET], cases[_i].split);
    ck_assert_uint_le(file.size, cases[_i].bits * SIDE * SIDE / 8);
    llim_buffer_free(&file);
    free(typed.pixels);
}
END_TEST

START_TEST(a_changed_strip_never_gives_other_samples)
{
    const enum split_kind split = cases[_i].split;
    const uint32_t height = split == SPLIT_BYTES ? 40 : 4;
    struct typed typed =
        typed_new(gray_image(6, height, UINT16_MAX), cases[_i].type, cases[_i].content, 2);
    struct buffer file = encode_typed(&typed,
                                      split == SPLIT_NONE    ? "fast"
                                      : split == SPLIT_BYTES ? "default"
                                                             : "lz",
                                      1);
    struct workspace workspace = {0};
    struct strip strip = {.chunk = first_strip(&file)};
    uint8_t *payload = (uint8_t *)strip.chunk.payload.next;
    const struct header header = {
        .image = typed.image, .strip_rows = typed.image.height, .sample_type = typed.type};
    for (size_t bit = 8 * (size_t)SPLIT_OFFSET; bit < 8 * strip.chunk.payload.left; bit++) {
        payload[bit / 8] ^= (uint8_t)(1 << bit % 8);
        llim_strip_start(&strip, &header, 0);
        ck_assert_ok(llim_strip_allocate_rows(&strip));
        llim_strip_decode(&strip, &workspace);
        scratch_release(&workspace, 0);
        ck_assert(strip.error.status == LLIM_ERROR_DAMAGED ||
                  strip.error.status == LLIM_ERROR_TOO_NEW ||
                  memcmp(strip.rows.data, typed.pixels, typed.stride * typed.image.height) == 0);
        payload[bit / 8] ^= (uint8_t)(1 << bit % 8);
    }
    llim_strip_free(&strip);
    llim_workspace_free(&workspace);
    llim_buffer_free(&file);
    free(typed.pixels);
}
END_TEST

START_TEST(a_tall_image_has_strips)
{
    struct typed typed = typed_new(gray_image(2, 140000, UINT16_MAX), LLIM_INT32, NOISY, 1);
    struct buffer file = encode_typed(&typed, "lz", 1);
    assert_typed(&file, &typed, 0, 0, 0);
    assert_typed(&file, &typed, 0, 1, 90000);
    llim_buffer_free(&file);
    free(typed.pixels);
}
END_TEST

START_TEST(a_caller_must_ask_and_limits_count_whole_samples)
{
    struct typed typed = typed_new(gray_image(4, 4, UINT16_MAX), (llim_sample_type)_i, NOISY, 2);
    struct buffer file = encode_typed(&typed, "fast", 1);
    ck_assert_mem_eq(file.data, EXTENDED_PREAMBLE, PREAMBLE_BYTES);
    llim_image image;
    ck_assert_int_eq(llim_read_header(file.data, file.size, &image), LLIM_ERROR_TOO_NEW);
    struct error error;
    ck_assert_int_eq(decode_all(file.data, file.size, &error), LLIM_ERROR_TOO_NEW);
    ck_assert_contains(error.message, llim_sample_type_name(typed.type));

    llim_decoder *decoder = new_decoder();
    const size_t size = typed.stride * typed.image.height;
    ck_assert_int_eq(
        llim_decode(decoder, file.data, file.size, typed.pixels, typed.stride, size - 1),
        LLIM_ERROR_ARGUMENT);
    ck_assert_ok(llim_decoder_set_limit(decoder, LLIM_LIMIT_IMAGE_BYTES, size - 1));
    ck_assert_int_eq(llim_decode(decoder, file.data, file.size, typed.pixels, typed.stride, size),
                     LLIM_ERROR_LIMIT);
    llim_decoder_free(decoder);
    llim_buffer_free(&file);
    free(typed.pixels);
}
END_TEST

START_TEST(signed_samples_are_coded_with_half_the_range_added)
{
    int16_t samples[] = {-2048, -1, 0, 1, 2047};
    const uint16_t shifted[] = {0, 2047, 2048, 2049, 4095};
    struct typed typed = {
        .image = gray_image(5, 1, 4095), .stride = sizeof samples, .pixels = (uint8_t *)shifted};
    struct buffer plain = encode_typed(&typed, "fast", 1);
    typed.type = LLIM_SIGNED;
    typed.pixels = (uint8_t *)samples;
    struct buffer file = encode_typed(&typed, "fast", 1);
    ck_assert_mem_eq(first_strip(&file).start, first_strip(&plain).start, first_strip(&plain).size);

    samples[1] = -2049;
    llim_encoder *encoder = llim_encoder_new();
    ck_assert_ok(llim_encoder_set_sample_type(encoder, LLIM_SIGNED));
    const void *data;
    size_t size;
    ck_assert_int_eq(llim_encode(encoder, &typed.image, samples, sizeof samples, &data, &size),
                     LLIM_ERROR_SAMPLE);
    ck_assert_contains(llim_encoder_message(encoder), "column 1: sample -2049");
    llim_encoder_free(encoder);
    llim_buffer_free(&file);
    llim_buffer_free(&plain);
}
END_TEST

DEFINE_TESTS(wide_strip)
{
    tcase_add_loop_test(tests, every_bit_comes_back_within_the_bound, LLIM_SIGNED,
                        LLIM_FLOAT64 + 1);
    tcase_add_loop_test(tests, each_kind_of_data_gets_its_split, 0, COUNT_OF(cases));
    tcase_add_loop_test(tests, a_changed_strip_never_gives_other_samples, 0, COUNT_OF(cases));
    tcase_add_test(tests, a_tall_image_has_strips);
    tcase_add_loop_test(tests, a_caller_must_ask_and_limits_count_whole_samples, LLIM_SIGNED,
                        LLIM_FLOAT64 + 1);
    tcase_add_test(tests, signed_samples_are_coded_with_half_the_range_added);
}
