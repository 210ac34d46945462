#include "recipe/streams.h"

#include <stdlib.h>
#define ZLIB_CONST
#include <zlib.h>

static const struct packing_hints no_hints;

/* Noise, runs, and copies from near and far, so that every level of zlib parses it differently. */
static struct buffer seeded_bytes(size_t size, uint64_t seed)
{
    struct buffer raw = {0};
    uint8_t *bytes = llim_buffer_extend(&raw, size);
    for (size_t at = 0; at < size;) {
        const size_t length = 1 + random_below(&seed, 2 << random_below(&seed, 9));
        const size_t distance = 1 + random_below(&seed, 1 << random_below(&seed, 16));
        const unsigned values = 2 << random_below(&seed, 8);
        const bool copied = distance <= at && random_below(&seed, 4) > 0;
        for (const size_t end = MIN(at + length, size); at < end; at++)
            bytes[at] = copied ? bytes[at - distance] : random_below(&seed, values);
    }
    return raw;
}

struct zlib_use {
    int level, strategy, memory_level, window_bits;
    size_t row_bytes; /* that are fed at a time, or 0 for all */
    int flush;        /* after each row */
};

static struct buffer deflated(const struct buffer *raw, struct zlib_use use)
{
    struct buffer stream = {0};
    z_stream z = {.next_in = raw->data, .avail_out = 2 * raw->size + 1024};
    z.next_out = llim_buffer_reserve(&stream, z.avail_out);
    ck_assert_int_eq(
        deflateInit2(&z, use.level, Z_DEFLATED, -use.window_bits, use.memory_level, use.strategy),
        Z_OK);
    while (use.row_bytes > 0 && raw->size - z.total_in >= use.row_bytes) {
        z.avail_in = use.row_bytes;
        ck_assert_int_eq(deflate(&z, use.flush), Z_OK);
    }
    z.avail_in = raw->size - z.total_in;
    ck_assert_int_eq(deflate(&z, Z_FINISH), Z_STREAM_END);
    stream.size = z.total_out;
    deflateEnd(&z);
    return stream;
}

/* Unpacks without corrections. */
static llim_status inflate_plainly(struct cursor stream, struct buffer *raw, uint64_t *consumed)
{
    const struct packing_type *type = llim_packing_by_id(PACKING_DEFLATE);
    struct input input = {0};
    llim_input_start_memory(&input, stream.next, stream.left);
    struct unpacking unpacking = {
        .state = calloc(1, type->state_bytes), .cpu = CPU_SCALAR, .input = &input};
    llim_status status = LLIM_OK;
    while (status == LLIM_OK && !unpacking.finished)
        status = type->unpack(&unpacking, raw, NULL);
    *consumed = input.offset;
    type->free(unpacking.state);
    free(unpacking.state);
    llim_input_free(&input);
    return status;
}

/* If zlib accepts the stream, we must read the same bytes from it, and make it again. */
static bool agrees_with_zlib(struct cursor stream, size_t max_raw, size_t *corrections)
{
    struct buffer expected = {0}, raw = {0};
    z_stream z = {.next_in = stream.next, .avail_in = stream.left, .avail_out = max_raw + 1};
    z.next_out = llim_buffer_reserve(&expected, z.avail_out);
    ck_assert_int_eq(inflateInit2(&z, -MAX_WBITS), Z_OK);
    const bool valid = inflate(&z, Z_FINISH) == Z_STREAM_END;
    expected.size = z.total_out;
    if (valid) {
        uint64_t consumed;
        ck_assert_ok(inflate_plainly(stream, &raw, &consumed));
        ck_assert_uint_eq(consumed, z.total_in);
        ck_assert_uint_eq(raw.size, expected.size);
        ck_assert(raw.size == 0 || memcmp(raw.data, expected.data, raw.size) == 0);
        *corrections = assert_repacks(PACKING_DEFLATE, no_hints, cursor_over(stream.next, consumed),
                                      bytes_of(&expected));
    }
    inflateEnd(&z);
    llim_buffer_free(&expected);
    llim_buffer_free(&raw);
    return valid;
}

/* Frees the stream. */
static size_t corrections_of(struct buffer stream, size_t max_raw)
{
    size_t corrections = 0;
    ck_assert(agrees_with_zlib(bytes_of(&stream), max_raw, &corrections));
    llim_buffer_free(&stream);
    return corrections;
}

static size_t zlib_corrections(size_t size, struct zlib_use use)
{
    struct buffer raw = seeded_bytes(size, size + use.level);
    const size_t corrections = corrections_of(deflated(&raw, use), size);
    llim_buffer_free(&raw);
    return corrections;
}

START_TEST(every_level_and_strategy_is_predicted)
{
    for (int strategy = Z_DEFAULT_STRATEGY; strategy <= Z_FIXED; strategy++) {
        const struct zlib_use use = {_i, strategy, 8, 15, strategy % 2 * 333, Z_NO_FLUSH};
        ck_assert_uint_le(zlib_corrections(70000, use), _i == 0 ? 16 : 8);
        ck_assert_uint_le(zlib_corrections(2000, use), 5);
        ck_assert_uint_le(zlib_corrections(0, use), 4);
    }
}
END_TEST

START_TEST(every_memory_level_and_window_is_predicted)
{
    for (int level = 2; level <= 8; level += 3) {
        const struct zlib_use use = {level, Z_DEFAULT_STRATEGY, _i, MIN(8 + _i, 15), 0, 0};
        /* Small blocks are sometimes stored, and then their size is a correction. */
        ck_assert_uint_le(zlib_corrections(90000, use), _i < 4 ? 250 : 24);
    }
}
END_TEST

START_TEST(flushes_are_predicted)
{
    static const int flushes[] = {Z_PARTIAL_FLUSH, Z_SYNC_FLUSH, Z_FULL_FLUSH, Z_BLOCK};
    for (size_t i = 0; i < COUNT_OF(flushes); i++) {
        const struct zlib_use use = {_i, Z_DEFAULT_STRATEGY, 8, 15, 2000, flushes[i]};
        ck_assert_uint_le(zlib_corrections(40000, use), 48);
    }
}
END_TEST

START_TEST(matches_reach_into_earlier_segments)
{
    const struct zlib_use use = {_i, Z_DEFAULT_STRATEGY, 8, 15, 0, 0};
    ck_assert_uint_le(zlib_corrections(5 * SEGMENT_BYTES / 2, use), 48);
}
END_TEST

START_TEST(thousands_of_blocks_come_back)
{
    struct buffer raw = seeded_bytes(100000, 1);
    const struct zlib_use use = {6, Z_DEFAULT_STRATEGY, 8, 15, 20, Z_SYNC_FLUSH};
    ck_assert_uint_lt(corrections_of(deflated(&raw, use), raw.size), 1000);
    llim_buffer_free(&raw);
}
END_TEST

struct bit_string {
    struct buffer bytes;
    size_t bits;
};

static void put(struct bit_string *out, unsigned value, unsigned count)
{
    for (unsigned i = 0; i < count; i++, out->bits++) {
        if (out->bits % 8 == 0)
            llim_buffer_append_u8(&out->bytes, 0);
        out->bytes.data[out->bits / 8] |= (value >> i & 1) << out->bits % 8;
    }
}

static void put_code(struct bit_string *out, unsigned code, unsigned count)
{
    while (count-- > 0)
        put(out, code >> count, 1);
}

/* For a literal below 144, or a length. */
static void put_fixed(struct bit_string *out, unsigned symbol)
{
    if (symbol >= 256 && symbol < 280)
        put_code(out, symbol - 256, 7);
    else
        put_code(out, symbol < 256 ? 0x30 + symbol : 0xc0 + symbol - 280, 8);
}

static void put_ones_to_a_byte(struct bit_string *out)
{
    put(out, 0xff, -out->bits % 8);
}

/* Matches of any length and distance, as no real writer would choose them. */
START_TEST(arbitrary_tokens_and_padding_come_back)
{
    struct bit_string out = {0};
    uint64_t seed = _i;
    put(&out, 0, 3);
    put_ones_to_a_byte(&out);
    put(&out, 0x7fff8000, 32);
    for (unsigned i = 0; i < 0x8000; i++)
        put(&out, random_below(&seed, 1 << 2 * _i), 8);
    put(&out, 2, 3 + 7); /* an empty fixed block */
    put(&out, 3, 3);
    for (unsigned i = 0; i < 1000; i++) {
        const unsigned symbol = random_below(&seed, 32), slot = random_below(&seed, 30);
        const unsigned extra = i % 4 ? random_below(&seed, 1 << 13) : UINT16_MAX;
        put_fixed(&out, symbol < 29 ? 257 + symbol : symbol - 29);
        if (symbol >= 29)
            continue;
        put(&out, extra, symbol < 4 || symbol == 28 ? 0 : symbol / 4 - 1);
        put_code(&out, slot, 5);
        put(&out, extra, slot < 2 ? 0 : slot / 2 - 1);
    }
    put_fixed(&out, 256);
    put_ones_to_a_byte(&out);
    ck_assert_uint_gt(corrections_of(out.bytes, SEGMENT_BYTES), 500);
}
END_TEST

/* Starts a final block whose only codes are 0 for a zero, 10 for its end, and 11 for 258. */
static void put_odd_trees(struct bit_string *out)
{
    put(out, 5, 3);
    put(out, 29, 5);
    put(out, 4, 5); /* more distances than have codes */
    put(out, 15, 4);
    for (unsigned i = 0; i < 19; i++)
        put(out, i < 3 ? 0 : 4, 3); /* no runs */
    for (unsigned i = 0; i < 286 + 5; i++)
        put_code(out, i == 0 || i == 286 ? 1 : i == 256 || i == 285 ? 2 : 0, 4);
}

START_TEST(a_block_with_odd_trees_spans_segments)
{
    enum { MATCHES = 26000, RAW_BYTES = 1 + 258 * MATCHES };
    struct bit_string out = {0};
    put_odd_trees(&out);
    put(&out, 0, 1);
    for (unsigned i = 0; i < MATCHES; i++)
        put_code(&out, 6, 3);
    put_code(&out, 2, 2);
    struct repacking result =
        repack(llim_packing_by_id(PACKING_DEFLATE), no_hints, bytes_of(&out.bytes), SIZE_MAX);
    ck_assert_uint_eq(result.segments, 2);
    repacking_free(&result);
    ck_assert_uint_lt(corrections_of(out.bytes, RAW_BYTES), 100);
}
END_TEST

static llim_status status_of(struct cursor stream)
{
    struct repacking result =
        repack(llim_packing_by_id(PACKING_DEFLATE), no_hints, stream, SIZE_MAX);
    const llim_status status = result.status;
    repacking_free(&result);
    return status;
}

START_TEST(invalid_streams_are_refused)
{
    ck_assert_int_eq(status_of(TEXT_BYTES("\7")), LLIM_ERROR_DAMAGED);          /* type 3 */
    ck_assert_int_eq(status_of(TEXT_BYTES("\1\1\0\1\0a")), LLIM_ERROR_DAMAGED); /* two sizes */
    ck_assert_int_eq(status_of(TEXT_BYTES("\3\2\0")), LLIM_ERROR_DAMAGED);      /* too far */
    ck_assert_int_eq(pack_status(PACKING_DEFLATE, TEXT_BYTES("a"), TEXT_BYTES("")),
                     LLIM_ERROR_DAMAGED);
}
END_TEST

START_TEST(cut_and_mangled_streams_do_no_harm)
{
    struct buffer raw = seeded_bytes(1500, _i);
    const struct zlib_use use = {3 * _i, Z_DEFAULT_STRATEGY, 8, 15, 600, Z_SYNC_FLUSH};
    struct buffer stream = deflated(&raw, use);
    for (size_t size = 0; size < stream.size; size += 1 + size / 16)
        ck_assert_int_eq(status_of(cursor_over(stream.data, size)), LLIM_ERROR_TRUNCATED);
    assert_survives_mangling(PACKING_DEFLATE, no_hints, bytes_of(&stream));
    size_t valid = 0, corrections;
    for (size_t bit = 0; bit < 8 * stream.size; bit += 29) {
        stream.data[bit / 8] ^= 1 << bit % 8;
        valid += agrees_with_zlib(bytes_of(&stream), 1 << 16, &corrections);
        stream.data[bit / 8] ^= 1 << bit % 8;
    }
    ck_assert_uint_gt(valid, 0);
    llim_buffer_free(&stream);
    llim_buffer_free(&raw);
}
END_TEST

/* Corrections at random reach every search, and both ways of coding tokens. */
START_TEST(random_corrections_do_no_harm)
{
    struct buffer raw = seeded_bytes(3000, 1);
    for (uint64_t trial = 0, seed = 1; trial < 1000; trial++) {
        uint8_t corrections[200];
        for (size_t i = 0; i < sizeof corrections; i++)
            corrections[i] = random_below(&seed, 256);
        ck_assert(pack_does_no_harm(llim_packing_by_id(PACKING_DEFLATE), bytes_of(&raw),
                                    cursor_over(corrections, 2 + trial % 199)));
    }
    llim_buffer_free(&raw);
}
END_TEST

/* A stored block is the same under every search, which is the code's first four bits, inverted. */
START_TEST(the_search_past_the_last_is_refused)
{
    const struct packing_type *type = llim_packing_by_id(PACKING_DEFLATE);
    struct buffer raw = seeded_bytes(100, 1);
    struct buffer stream = deflated(&raw, (struct zlib_use){.memory_level = 8, .window_bits = 15});
    struct repacking made = repack(type, no_hints, bytes_of(&stream), raw.size);
    made.corrections.data[0] = (15 - _i) << 4 | (made.corrections.data[0] & 15);
    ck_assert_int_eq(pack_status(PACKING_DEFLATE, bytes_of(&raw), bytes_of(&made.corrections)),
                     _i < 15 ? LLIM_OK : LLIM_ERROR_DAMAGED);
    repacking_free(&made);
    llim_buffer_free(&stream);
    llim_buffer_free(&raw);
}
END_TEST

/* libtiff writes with libdeflate if it was built with it, and otherwise with zlib. */
START_TEST(libtiffs_corrections_are_a_small_share)
{
    const llim_image image = {.width = 300, .height = 200, .maxval = 255};
    struct buffer raw = seeded_bytes(image.width * image.height, _i);
    struct buffer strip =
        libtiff_strip(image, &raw, COMPRESSION_ADOBE_DEFLATE, TIFFTAG_ZIPQUALITY, _i);
    size_t corrections = 0;
    ck_assert(
        agrees_with_zlib(cursor_over(strip.data + 2, strip.size - 2), raw.size, &corrections));
    ck_assert_uint_lt(corrections, strip.size / (_i >= 5 && _i <= 7 ? 30 : 10));
    llim_buffer_free(&strip);
    llim_buffer_free(&raw);
}
END_TEST

DEFINE_TESTS(deflate)
{
    tcase_add_loop_test(tests, every_level_and_strategy_is_predicted, 0, 10);
    tcase_add_loop_test(tests, every_memory_level_and_window_is_predicted, 1, 10);
    tcase_add_loop_test(tests, flushes_are_predicted, 0, 10);
    tcase_add_loop_test(tests, matches_reach_into_earlier_segments, 3, 5);
    tcase_add_test(tests, thousands_of_blocks_come_back);
    tcase_add_loop_test(tests, arbitrary_tokens_and_padding_come_back, 0, 3);
    tcase_add_test(tests, a_block_with_odd_trees_spans_segments);
    tcase_add_test(tests, invalid_streams_are_refused);
    tcase_add_loop_test(tests, cut_and_mangled_streams_do_no_harm, 0, 3);
    tcase_add_test(tests, random_corrections_do_no_harm);
    tcase_add_loop_test(tests, the_search_past_the_last_is_refused, 14, 16);
    tcase_add_loop_test(tests, libtiffs_corrections_are_a_small_share, 1, 10);
}
