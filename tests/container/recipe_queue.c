/* Recipe chunks, from the encoder to the decoder's handler. */
#include "container/decoder.h"
#include "support.h"

#include <stdlib.h>

enum { LARGE = MAX_QUEUED_RECIPE_BYTES / 2, TALL = 140000 };

/* In a log, a recipe chunk is its first byte, an image 'I', metadata 'M' and a strip 'S'. */
struct session {
    llim_encoder *encoder;
    llim_decoder *decoder;
    struct buffer file, written, read;
    uint8_t *payload;
    size_t payload_size;
    unsigned chunks;
    size_t most_queued;
};

static void start_session(struct session *session, size_t payload_size, unsigned threads)
{
    *session = (struct session){.encoder = llim_encoder_new(),
                                .decoder = llim_decoder_new(),
                                .payload = calloc(1, payload_size),
                                .payload_size = payload_size};
    ck_assert_ok(llim_encoder_set_threads(session->encoder, threads));
    ck_assert_ok(llim_decoder_set_threads(session->decoder, threads));
    set_coding(session->encoder, "fast");
}

static void free_session(struct session *session)
{
    llim_encoder_free(session->encoder);
    llim_decoder_free(session->decoder);
    llim_buffer_free(&session->file);
    llim_buffer_free(&session->written);
    llim_buffer_free(&session->read);
    free(session->payload);
}

static void add_recipe(struct session *session)
{
    session->payload[0] = (uint8_t)('a' + session->chunks++ % 26);
    llim_buffer_append_u8(&session->written, session->payload[0]);
    ck_assert_ok(
        llim_encoder_add_recipe(session->encoder, session->payload, session->payload_size));
}

static bool fill_rows(void *context, void *rows, uint32_t count)
{
    struct session *session = context;
    ck_assert_ok(llim_encoder_add_metadata(session->encoder, "key", "", 0));
    add_recipe(session);
    llim_buffer_append(&session->written, "MS", 2);
    memset(rows, 0, count);
    return true;
}

/* The script has '(' and ')' around each file, 'r' for a recipe, and 'i' or 'T' for an image. */
static void write_script(struct session *session, const char *script)
{
    for (; *script; script++) {
        if (*script == '(') {
            ck_assert_ok(llim_encoder_start(session->encoder, append_to_buffer, &session->file));
        } else if (*script == ')') {
            ck_assert_ok(llim_encoder_finish(session->encoder));
        } else if (*script == 'r') {
            add_recipe(session);
        } else {
            const llim_image image = gray_image(1, *script == 'T' ? TALL : 3, 255);
            llim_buffer_append_u8(&session->written, 'I');
            ck_assert_ok(llim_encoder_add_rows(session->encoder, &image, fill_rows, session));
        }
    }
}

static bool log_recipe(void *context, const void *data, size_t size)
{
    struct session *session = context;
    const struct recipe_queue *queue = &session->decoder->recipes;
    session->most_queued = MAX(session->most_queued, queue->entries.size - queue->taken);
    ck_assert_uint_eq(size, session->payload_size);
    return append_to_buffer(&session->read, data, 1);
}

static bool log_metadata(void *context, const char *key, const void *data, size_t size)
{
    (void)key, (void)data, (void)size;
    return append_to_buffer(&((struct session *)context)->read, "M", 1);
}

static bool log_rows(void *context, const void *rows, uint32_t count)
{
    (void)rows, (void)count;
    return append_to_buffer(&((struct session *)context)->read, "S", 1);
}

static void start_reading(struct session *session)
{
    llim_decoder *decoder = session->decoder;
    buffer_clear(&session->read);
    ck_assert_ok(llim_decoder_set_recipe_handler(decoder, log_recipe, session));
    ck_assert_ok(llim_decoder_set_metadata_handler(decoder, log_metadata, session));
    ck_assert_ok(llim_decoder_start_memory(decoder, session->file.data, session->file.size));
}

static const char *read_log(struct session *session, bool scan)
{
    llim_decoder *decoder = session->decoder;
    start_reading(session);
    llim_image image;
    llim_status status;
    while ((status = llim_decoder_next_image(decoder, &image)) == LLIM_OK) {
        llim_buffer_append_u8(&session->read, 'I');
        ck_assert_ok(scan ? llim_decoder_scan_image(decoder, log_metadata, session)
                          : llim_decoder_read_rows(decoder, log_rows, session));
    }
    ck_assert_int_eq(status, LLIM_END);
    llim_buffer_append_u8(&session->read, 0);
    return (const char *)session->read.data;
}

static void assert_read_as_written(struct session *session)
{
    llim_buffer_append_u8(&session->written, 0);
    ck_assert_str_eq(read_log(session, false), (const char *)session->written.data);
}

START_TEST(chunks_come_in_the_order_of_the_file)
{
    struct session session;
    start_session(&session, 5, (unsigned)_i);
    write_script(&session, "(rr)(irrTirTiiiririr)(r)(r)(Tr)(r)");
    assert_read_as_written(&session);
    free_session(&session);
}
END_TEST

START_TEST(large_chunks_are_not_held_back_without_bound)
{
    struct session session;
    start_session(&session, LARGE, 2);
    write_script(&session, "(Trrrr");
    ck_assert_uint_ge(session.file.size + MAX_QUEUED_RECIPE_BYTES, (size_t)session.chunks * LARGE);
    write_script(&session, "i)");
    assert_read_as_written(&session);
    ck_assert_uint_le(session.most_queued, MAX_QUEUED_RECIPE_BYTES + LARGE);
    free_session(&session);
}
END_TEST

START_TEST(scanning_hands_them_over_and_seeking_passes_them)
{
    struct session session;
    start_session(&session, 1, 2);
    write_script(&session, "(r)(ir)(r)(ii)(r)");
    ck_assert_str_eq(read_log(&session, true), "aIbMcdIeMIfMg");
    uint64_t count;
    ck_assert_ok(llim_decoder_count_images(session.decoder, &count));
    ck_assert_uint_eq(count, 3);
    llim_image image;
    ck_assert_ok(llim_decoder_seek_image(session.decoder, 2, &image));
    ck_assert_uint_eq(session.decoder->locator.seek_table.images, 3);
    ck_assert_ok(llim_decoder_read_rows(session.decoder, log_rows, &session));
    ck_assert_int_eq(llim_decoder_next_image(session.decoder, &image), LLIM_END);
    free_session(&session);
}
END_TEST

static bool ignore_damage(void *context, uint32_t first_row, uint32_t rows, const char *cause)
{
    (void)context, (void)first_row, (void)rows, (void)cause;
    return true;
}

START_TEST(salvage_hands_over_none_after_damage)
{
    struct session session;
    start_session(&session, 1, (unsigned)_i);
    write_script(&session, "(irrir)");
    struct cursor in = cursor_over(session.file.data, session.file.size);
    take_bytes(&in, PREAMBLE_BYTES);
    for (const char *type = "IrMSrr"; *type; type++)
        ck_assert_int_eq(llim_chunk_take(&in).type, *type);
    ((uint8_t *)in.next)[-1] ^= 1;
    ck_assert_ok(llim_decoder_set_salvage(session.decoder, ignore_damage, NULL));
    ck_assert_str_eq(read_log(&session, false), "IaMSbIMS");
    free_session(&session);
}
END_TEST

START_TEST(a_file_that_begins_with_a_recipe_has_no_image)
{
    struct session session;
    start_session(&session, 1, 1);
    write_script(&session, "(r)");
    const struct buffer *file = &session.file;
    ck_assert_mem_eq(file->data, EXTENDED_PREAMBLE, PREAMBLE_BYTES);
    llim_image image;
    uint8_t pixel = 0;
    ck_assert_int_eq(llim_read_header(file->data, file->size, &image), LLIM_ERROR_ARGUMENT);
    ck_assert_int_eq(llim_decode(session.decoder, file->data, file->size, &pixel, 1, 1),
                     LLIM_ERROR_ARGUMENT);
    ck_assert_contains(llim_decoder_message(session.decoder), "no image");
    uint64_t count = 1;
    ck_assert_ok(llim_decoder_count_images(session.decoder, &count));
    ck_assert_uint_eq(count, 0);
    file->data[SIGNATURE_BYTES] = BASIC_VERSION;
    ck_assert_int_eq(decode_all(file->data, file->size, NULL), LLIM_ERROR_DAMAGED);

    write_script(&session, "(r");
    image = gray_image(1, 1, 255);
    ck_assert_int_eq(llim_encoder_add_image(session.encoder, &image, &pixel, 1),
                     LLIM_ERROR_ARGUMENT);
    write_script(&session, "(");
    ck_assert_int_eq(llim_encoder_add_recipe(session.encoder, &pixel, LLIM_MAX_RECIPE_BYTES + 1),
                     LLIM_ERROR_LIMIT);
    free_session(&session);
}
END_TEST

DEFINE_TESTS(recipe_queue)
{
    tcase_add_loop_test(tests, chunks_come_in_the_order_of_the_file, 1, 4);
    tcase_add_test(tests, large_chunks_are_not_held_back_without_bound);
    tcase_add_test(tests, scanning_hands_them_over_and_seeking_passes_them);
    tcase_add_loop_test(tests, salvage_hands_over_none_after_damage, 1, 3);
    tcase_add_test(tests, a_file_that_begins_with_a_recipe_has_no_image);
}
