/* Files that are damaged, forged or from the future. */
#include "container/forge.h"

static struct buffer small_file(const char *coding, uint64_t seed)
{
    llim_image image = coding_takes_gray(coding) ? gray_image(19, 7, 255) : bilevel_image(19, 17);
    struct picture picture = picture_new(image, SMOOTH, seed);
    struct buffer file = encode_picture(&picture, coding, 1);
    picture_free(&picture);
    return file;
}

START_TEST(every_flipped_bit_and_truncation_is_refused)
{
    struct buffer file = small_file(llim_method_name((size_t)_i), 1);
    ck_assert_int_eq(decode_all(file.data, file.size, NULL), LLIM_END);
    for (size_t bit = 0; bit < 8 * file.size; bit++) {
        file.data[bit / 8] ^= (uint8_t)(1 << bit % 8);
        ck_assert_int_ge(decode_all(file.data, file.size, NULL), LLIM_ERROR_FOREIGN);
        file.data[bit / 8] ^= (uint8_t)(1 << bit % 8);
    }
    for (size_t size = 1; size < file.size; size++)
        ck_assert_int_eq(decode_all(file.data, size, NULL), LLIM_ERROR_TRUNCATED);
    llim_buffer_append_u8(&file, 0);
    ck_assert_int_eq(decode_all(file.data, file.size, NULL), LLIM_ERROR_DAMAGED);
    llim_buffer_free(&file);
}
END_TEST

/* The image, strip and end chunks of a small file. */
static void find_chunks(const struct buffer *file, struct chunk chunks[3])
{
    struct cursor in = cursor_over(file->data + PREAMBLE_BYTES, file->size - PREAMBLE_BYTES);
    for (size_t i = 0; i < 3; i++)
        chunks[i] = llim_chunk_take(&in);
    ck_assert(cursor_finished(&in));
}

/* Decodes a file made of these types and payloads, with sound checksums and index. */
static llim_status decode_forgery(const struct chunk *chunks, size_t count, struct error *error)
{
    struct forge forge = {0};
    forge_begin(&forge);
    for (size_t i = 0; i < count; i++)
        forge_chunk(&forge, chunks[i].type, chunks[i].payload);
    forge_end(&forge);
    llim_status status = decode_all(forge.file.data, forge.file.size, error);
    forge_free(&forge);
    return status;
}

START_TEST(optional_chunks_are_skipped_and_other_novelties_need_a_newer_version)
{
    struct buffer file = small_file("stored", 1);
    struct chunk real[3];
    find_chunks(&file, real);
    struct chunk chunks[] = {real[0], {.type = 'q', .payload = cursor_over("new", 3)}, real[1]};
    struct error error;
    ck_assert_int_eq(decode_forgery(chunks, 3, &error), LLIM_END);
    chunks[1].type = 'Q';
    ck_assert_int_eq(decode_forgery(chunks, 3, &error), LLIM_ERROR_TOO_NEW);
    ck_assert_contains(error.message, "needs a newer version");

    ((uint8_t *)real[1].payload.next)[6] = 63; /* the method */
    ck_assert_int_eq(decode_forgery(real, 2, &error), LLIM_ERROR_TOO_NEW);
    ck_assert_contains(error.message, "needs a newer version");
    file.data[SIGNATURE_BYTES] = EXTENDED_VERSION;
    ck_assert_int_eq(decode_all(file.data, file.size, &error), LLIM_ERROR_DAMAGED);
    ck_assert_contains(error.message, "format version");
    file.data[SIGNATURE_BYTES]++;
    ck_assert_int_eq(decode_all(file.data, file.size, NULL), LLIM_ERROR_TOO_NEW);
    llim_buffer_free(&file);
}
END_TEST

START_TEST(sound_chunks_in_an_unsound_file_are_refused)
{
    struct buffer file = small_file("stored", 1), other = small_file("stored", 2);
    struct chunk real[3];
    find_chunks(&file, real);
    struct error error;
    ck_assert_int_eq(decode_forgery(real, 0, &error), LLIM_ERROR_DAMAGED);
    ck_assert_int_eq(decode_forgery(real, 1, &error), LLIM_ERROR_DAMAGED);
    ck_assert_int_eq(decode_forgery(real + 1, 1, &error), LLIM_ERROR_DAMAGED);
    ck_assert_int_eq(decode_forgery((struct chunk[]){real[0], real[1], real[1]}, 3, &error),
                     LLIM_ERROR_DAMAGED);

    /* A strip from a file of the same shape. */
    memcpy(other.data + (real[1].start - file.data), real[1].start, real[1].size);
    ck_assert_int_eq(decode_all(other.data, other.size, &error), LLIM_ERROR_DAMAGED);
    ck_assert_contains(error.message, "lists other chunks");

    ((uint8_t *)real[1].payload.next)[20] ^= 1; /* a sample */
    ck_assert_int_eq(decode_forgery(real, 2, &error), LLIM_ERROR_DAMAGED);
    ck_assert_contains(error.message, "rows 0 to 6");
    llim_buffer_free(&file);
    llim_buffer_free(&other);
}
END_TEST

START_TEST(a_small_strip_cannot_stand_for_a_huge_one)
{
    const char *method = llim_method_name((size_t)_i);
    struct buffer file = small_file(method, 1), room = {0};
    struct chunk chunks[3];
    find_chunks(&file, chunks);
    struct header header = {.image = coding_takes_gray(method)
                                         ? gray_image(1000000, LLIM_MAX_HEIGHT, 255)
                                         : bilevel_image(1000000, LLIM_MAX_HEIGHT)};
    for (header.strip_rows = 4; header.strip_rows <= 4000; header.strip_rows *= 1000) {
        buffer_clear(&room);
        ck_assert_ok(llim_header_write(&header, CHUNK_IMAGE, &room));
        struct cursor in = cursor_over(room.data, room.size);
        chunks[0] = llim_chunk_take(&in);
        ck_assert_int_eq(decode_forgery(chunks, 2, NULL),
                         header.strip_rows == 4 ? LLIM_ERROR_DAMAGED : LLIM_ERROR_LIMIT);
    }
    llim_buffer_free(&file);
    llim_buffer_free(&room);
}
END_TEST

START_TEST(a_transfer_in_text_mode_is_named)
{
    struct buffer file = small_file("stored", 1);
    llim_buffer_remove(&file, 5, 1);
    struct error error;
    ck_assert_int_eq(decode_all(file.data, file.size, &error), LLIM_ERROR_DAMAGED);
    ck_assert_contains(error.message, "text mode");
    llim_buffer_free(&file);
}
END_TEST

START_TEST(a_header_with_an_unknown_field_or_kind_is_too_new)
{
    static const struct {
        const char *fields;
        size_t size;
        llim_status status;
    } cases[] = {
        {"\0\0\1\23\7\377\1\7\0", 9, LLIM_END}, /* 19 by 7, maxval 255 */
        {"\0\0\1\23\7\377\1\7", 8, LLIM_ERROR_DAMAGED},
        {"\0\0\1\23\7\377\1\7\0\0", 10, LLIM_ERROR_TOO_NEW},
        {"\0\0\1\23\7\377\377\377\377\77\7\0", 12, LLIM_ERROR_DAMAGED}, /* a maxval of 34 bits */
        {"\0\0\1\23\7\377\377\377\377\77\7\0\11", 13, LLIM_ERROR_TOO_NEW},
        {"\0\6\1\23\7\377\1\7\0", 9, LLIM_ERROR_TOO_NEW},
        {"\0\200\200\200\200\20\1\23\7\377\1\7\0", 13, LLIM_ERROR_TOO_NEW}, /* kind 2^32 */
    };
    struct buffer file = small_file("stored", 1);
    struct chunk chunks[3];
    find_chunks(&file, chunks);
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        chunks[0].payload = cursor_over(cases[i].fields, cases[i].size);
        ck_assert_msg(decode_forgery(chunks, 2, NULL) == cases[i].status, "case %zu", i);
    }
    llim_buffer_free(&file);
}
END_TEST

DEFINE_TESTS(chunk_parser)
{
    int methods = 0;
    while (llim_method_name((size_t)methods))
        methods++;
    tcase_add_loop_test(tests, every_flipped_bit_and_truncation_is_refused, 0, methods);
    tcase_add_test(tests, optional_chunks_are_skipped_and_other_novelties_need_a_newer_version);
    tcase_add_test(tests, sound_chunks_in_an_unsound_file_are_refused);
    tcase_add_loop_test(tests, a_small_strip_cannot_stand_for_a_huge_one, 0, methods);
    tcase_add_test(tests, a_transfer_in_text_mode_is_named);
    tcase_add_test(tests, a_header_with_an_unknown_field_or_kind_is_too_new);
}
