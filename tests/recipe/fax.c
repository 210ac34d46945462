#include "recipe/streams.h"

static const struct {
    unsigned compression, group3_options;
    enum fax_coding coding;
    size_t corrections; /* the options, the width, and the edit that gives MR's period */
} forms[] = {
    {COMPRESSION_CCITTRLE, 0, FAX_CODING_MH, 3},
    {COMPRESSION_CCITTRLEW, 0, FAX_CODING_MH, 3},
    {COMPRESSION_CCITTFAX3, 0, FAX_CODING_MH, 3},
    {COMPRESSION_CCITTFAX3, GROUP3OPT_FILLBITS, FAX_CODING_MH, 3},
    {COMPRESSION_CCITTFAX3, GROUP3OPT_2DENCODING, FAX_CODING_MR, 5},
    {COMPRESSION_CCITTFAX3, GROUP3OPT_2DENCODING | GROUP3OPT_FILLBITS, FAX_CODING_MR, 5},
    {COMPRESSION_CCITTFAX4, 0, FAX_CODING_MMR, 3},
};

static void check_form(size_t form, llim_image image, enum pattern pattern)
{
    struct buffer rows = seeded_rows(image, pattern, form);
    const unsigned options = forms[form].group3_options;
    struct buffer strip = libtiff_strip(image, &rows, forms[form].compression,
                                        options ? TIFFTAG_GROUP3OPTIONS : 0, options);
    const struct packing_hints hints = {pattern % 2 ? 0 : rows.size, llim_row_bytes(&image),
                                        image.width, forms[form].coding};
    /* An earlier segment has one byte more of options, and no edit. */
    ck_assert_uint_eq(assert_repacks(PACKING_FAX, hints, bytes_of(&strip), bytes_of(&rows)),
                      forms[form].corrections + 4 * (rows.size / SEGMENT_BYTES));
    if (pattern == GLYPHS)
        assert_survives_mangling(PACKING_FAX, hints, bytes_of(&strip));
    llim_buffer_free(&strip);
    llim_buffer_free(&rows);
}

START_TEST(libtiff_needs_no_edits)
{
    for (enum pattern pattern = 0; pattern < PATTERNS; pattern++)
        check_form(_i, bilevel_image(203, 21), pattern);
    check_form(_i, bilevel_image(9001, 1000), SPECKS);
}
END_TEST

/* Rows of 8 pixels. */
static size_t corrections_of(enum fax_coding coding, const char *bits, struct cursor raw)
{
    uint8_t bytes[64] = {0};
    const struct cursor stream = cursor_over(bytes, divide_up(parse_bits(bits, bytes), 8));
    const struct packing_hints hints = {raw.left, 1, 8, coding};
    assert_survives_mangling(PACKING_FAX, hints, stream);
    return assert_repacks(PACKING_FAX, hints, stream, raw);
}

#define EOL "000000000001"
#define WHITE "10011"
#define HALF "1011 011"

START_TEST(other_framings_come_back)
{
    const struct cursor raw = TEXT_BYTES("\0\x0f");
    ck_assert_uint_eq(corrections_of(FAX_CODING_MH, WHITE HALF, raw), 2);
    ck_assert_uint_eq(
        corrections_of(FAX_CODING_MH, EOL WHITE EOL HALF EOL EOL EOL EOL EOL EOL, raw), 2);
    ck_assert_uint_eq(corrections_of(FAX_CODING_MH, EOL "0000" WHITE EOL "0000000" HALF, raw), 2);
    ck_assert_uint_eq(corrections_of(FAX_CODING_MH, EOL WHITE "00000" EOL HALF, raw), 4);
    ck_assert_uint_eq(corrections_of(FAX_CODING_MMR, "1 0000000 001" HALF, raw), 2);
    corrections_of(FAX_CODING_MH, WHITE EOL HALF EOL "1111", raw);
    corrections_of(FAX_CODING_MH, "0000001" WHITE EOL EOL HALF, raw);
    corrections_of(FAX_CODING_MH, WHITE "111" HALF "1", raw);
    corrections_of(FAX_CODING_MR, EOL "0 1" EOL "1" HALF EOL "1", raw);
}
END_TEST

START_TEST(odd_codes_are_kept)
{
    /* A horizontal mode where a vertical one would do, and then a row that refers to it. */
    ck_assert_uint_eq(corrections_of(FAX_CODING_MMR, "001" HALF "001" HALF "1 1" EOL EOL,
                                     TEXT_BYTES("\x0f\x0f\x0f")),
                      7);
    /* Two empty runs, which the next row takes for changes; and a vertical mode that stands still.
     */
    corrections_of(FAX_CODING_MMR, "001 00110101 0000110111 001" HALF "1 001 0000110111 1011 1",
                   TEXT_BYTES("\x0f\x0f"));
    corrections_of(FAX_CODING_MMR, "1 1 1 001 1111 010 001 1011 10 010 1 1 1 1",
                   TEXT_BYTES("\0\0\0\x01\x0f\x0e"));
    /* Four white pixels, no black, and four white. */
    corrections_of(FAX_CODING_MH, EOL "1011 0000110111 1011" EOL HALF, TEXT_BYTES("\0\x0f"));
}
END_TEST

START_TEST(corrections_must_fit_the_rows)
{
    const struct cursor raw = TEXT_BYTES("abc");
    ck_assert_ok(pack_status(PACKING_FAX, raw, TEXT_BYTES("\2\30")));
    ck_assert_int_eq(pack_status(PACKING_FAX, raw, TEXT_BYTES("\2\20")), LLIM_ERROR_DAMAGED);
    ck_assert_int_eq(pack_status(PACKING_FAX, raw, TEXT_BYTES("\2\0")), LLIM_ERROR_DAMAGED);
    ck_assert_int_eq(pack_status(PACKING_FAX, raw, TEXT_BYTES("\3\30")), LLIM_ERROR_DAMAGED);
    ck_assert_int_eq(pack_status(PACKING_FAX, raw, TEXT_BYTES("\2\30\1\0")), LLIM_ERROR_DAMAGED);
}
END_TEST

DEFINE_TESTS(fax_packing)
{
    tcase_add_loop_test(tests, libtiff_needs_no_edits, 0, COUNT_OF(forms));
    tcase_add_test(tests, other_framings_come_back);
    tcase_add_test(tests, odd_codes_are_kept);
    tcase_add_test(tests, corrections_must_fit_the_rows);
}
