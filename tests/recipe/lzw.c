#include "recipe/streams.h"

#include <stdlib.h>

enum { CLEAR = 256, END = 257, CODES = 4096 };

START_TEST(libtiff_needs_next_to_no_corrections)
{
    const bool large = _i >= PATTERNS;
    const llim_image image = gray_image(large ? 2500 : 99, large ? 900 : 90, 255);
    struct buffer rows = seeded_rows(image, _i % PATTERNS, _i);
    struct buffer strip = libtiff_strip(image, &rows, COMPRESSION_LZW, 0, 0);
    const struct packing_hints hints = {.raw_size = _i % 2 ? rows.size : 0};
    ck_assert_uint_le(assert_repacks(PACKING_LZW, hints, bytes_of(&strip), bytes_of(&rows)),
                      large ? 4 + strip.size / 200 : 0);
    if (!large)
        assert_survives_mangling(PACKING_LZW, hints, bytes_of(&strip));
    llim_buffer_free(&strip);
    llim_buffer_free(&rows);
}
END_TEST

/* Noise gives about a code a byte, so these end around each change of width, and the first Clear.
 */
START_TEST(libtiff_ends_anywhere)
{
    static const unsigned sizes[] = {250, 765, 1800, 3900};
    for (unsigned size = sizes[_i]; size < sizes[_i] + 20 + 30 * _i; size++) {
        const llim_image image = gray_image(size, 1, 255);
        struct buffer rows = seeded_rows(image, NOISE, 1);
        struct buffer strip = libtiff_strip(image, &rows, COMPRESSION_LZW, 0, 0);
        ck_assert_uint_eq(assert_repacks(PACKING_LZW, (struct packing_hints){.raw_size = size},
                                         bytes_of(&strip), bytes_of(&rows)),
                          0);
        llim_buffer_free(&strip);
        llim_buffer_free(&rows);
    }
}
END_TEST

struct lzw_writer {
    unsigned block;    /* codes between Clears */
    unsigned laziness; /* unless 0, one match in this many is cut short */
    bool old_style, no_first_clear, no_end, forgets;
    size_t max_corrections;

    struct buffer stream;
    size_t bits, count;
};

static void write_code(struct lzw_writer *writer, unsigned code)
{
    const unsigned next = END + writer->count + !writer->old_style;
    const unsigned width = next < 512 ? 9 : next < 1024 ? 10 : next < 2048 ? 11 : 12;
    for (unsigned i = 0; i < width; i++, writer->bits++) {
        if (writer->bits % 8 == 0)
            llim_buffer_append_u8(&writer->stream, 0);
        const unsigned bit = code >> (writer->old_style ? i : width - 1 - i) & 1;
        writer->stream.data[writer->bits / 8] |=
            bit << (writer->old_style ? writer->bits % 8 : 7 - writer->bits % 8);
    }
    writer->count = code == CLEAR ? 0 : writer->count + 1;
}

/* A string that is added twice takes its later code. */
static void write_stream(struct lzw_writer *writer, const struct buffer *raw)
{
    uint16_t(*longer)[256] = calloc(CODES, sizeof *longer);
    uint64_t seed = 1;
    if (!writer->no_first_clear)
        write_code(writer, CLEAR);
    for (size_t at = 0; at < raw->size;) {
        unsigned code = raw->data[at++];
        while (at < raw->size && longer[code][raw->data[at]] != 0 &&
               (writer->laziness == 0 || random_below(&seed, writer->laziness) != 0))
            code = longer[code][raw->data[at++]];
        write_code(writer, code);
        const bool lost = writer->forgets && writer->count == 1 && at > 1;
        if (at < raw->size && END + writer->count < CODES && !lost)
            longer[code][raw->data[at]] = END + writer->count;
        if (writer->count == writer->block) {
            memset(longer, 0, MIN(END + writer->count, CODES) * sizeof *longer);
            write_code(writer, CLEAR);
        }
    }
    if (!writer->no_end)
        write_code(writer, END);
    free(longer);
}

static const struct lzw_writer writers[] = {
    {.old_style = true, .block = 3836, .max_corrections = 1},
    {.old_style = true, .block = 3839, .max_corrections = 5},
    {.block = 3837, .no_end = true, .max_corrections = 5},
    {.block = 254, .max_corrections = 8},
    {.block = 100000, .no_first_clear = true, .max_corrections = 6},
    {.block = 254, .forgets = true, .max_corrections = 8},
    {.block = 5000, .laziness = 20, .max_corrections = SIZE_MAX},
    {.old_style = true, .block = 100, .laziness = 3, .max_corrections = SIZE_MAX},
};

START_TEST(other_writers_come_back)
{
    for (enum pattern pattern = 0; pattern < PATTERNS; pattern++) {
        struct lzw_writer writer = writers[_i];
        struct buffer raw = seeded_rows(gray_image(200, 100, 255), pattern, _i);
        write_stream(&writer, &raw);
        const struct packing_hints hints = {.raw_size = raw.size};
        ck_assert_uint_le(
            assert_repacks(PACKING_LZW, hints, bytes_of(&writer.stream), bytes_of(&raw)),
            writer.max_corrections);
        if (pattern == GLYPHS)
            assert_survives_mangling(PACKING_LZW, hints, bytes_of(&writer.stream));
        llim_buffer_free(&writer.stream);
        llim_buffer_free(&raw);
    }
}
END_TEST

START_TEST(repeated_clears_and_odd_tails_come_back)
{
    static const unsigned codes[] = {CLEAR, CLEAR, 'a', 258, CLEAR, CLEAR, 'b', CLEAR, CLEAR, END};
    struct lzw_writer writer = {0};
    for (size_t i = 0; i < COUNT_OF(codes); i++)
        write_code(&writer, codes[i]);
    writer.stream.data[writer.stream.size - 1] |= 5;
    llim_buffer_append(&writer.stream, "\0\7", 2);
    for (uint64_t size = 0; size <= 4; size += 4)
        assert_repacks(PACKING_LZW, (struct packing_hints){.raw_size = size},
                       bytes_of(&writer.stream), TEXT_BYTES("aaab"));
    llim_buffer_free(&writer.stream);
}
END_TEST

START_TEST(edits_that_make_no_progress_are_refused)
{
    const struct cursor raw = TEXT_BYTES("abc");
    ck_assert_ok(pack_status(PACKING_LZW, raw, TEXT_BYTES("\40\2\0\3")));
    ck_assert_int_eq(pack_status(PACKING_LZW, raw, TEXT_BYTES("\40\2\0\1")), LLIM_ERROR_DAMAGED);
    ck_assert_ok(pack_status(PACKING_LZW, raw, TEXT_BYTES("\0\0a\1")));
    ck_assert_int_eq(pack_status(PACKING_LZW, raw, TEXT_BYTES("\0\0a\0")), LLIM_ERROR_DAMAGED);
}
END_TEST

DEFINE_TESTS(lzw)
{
    tcase_add_loop_test(tests, libtiff_needs_next_to_no_corrections, 0, 2 * PATTERNS);
    tcase_add_loop_test(tests, libtiff_ends_anywhere, 0, 4);
    tcase_add_loop_test(tests, other_writers_come_back, 0, COUNT_OF(writers));
    tcase_add_test(tests, repeated_clears_and_odd_tails_come_back);
    tcase_add_test(tests, edits_that_make_no_progress_are_refused);
}
