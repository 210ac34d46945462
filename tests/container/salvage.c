/* Every strip whose own bytes are unharmed comes back, and every other is reported. */
#include "container/forge.h"

enum { IMAGES = 4, STRIP_ROWS = 3, STRIPS = 4, WIDTH = 9 };

/* Two joined files of two images each. */
struct subject {
    struct forge forge;
    struct picture pictures[IMAGES];
};

static void make_subject(struct subject *subject, bool as_stack)
{
    *subject = (struct subject){0};
    for (size_t i = 0; i < IMAGES; i++) {
        subject->pictures[i] = picture_new(gray_image(WIDTH, STRIPS * STRIP_ROWS, 255), NOISE, i);
        if (i % 2 == 0)
            forge_begin(&subject->forge);
        forge_image(&subject->forge, &subject->pictures[i], STRIP_ROWS,
                    as_stack && i % 2 ? &subject->pictures[i - 1] : NULL);
        if (i % 2 == 1)
            forge_end(&subject->forge);
    }
}

static void free_subject(struct subject *subject)
{
    forge_free(&subject->forge);
    for (size_t i = 0; i < IMAGES; i++)
        picture_free(&subject->pictures[i]);
}

/* Sets have a bit for each strip of the subject. */
struct outcome {
    llim_status status;
    bool told;
    unsigned lost_here, recovered;
};

static bool take_damage(void *context, uint32_t first_row, uint32_t count, const char *cause)
{
    struct outcome *outcome = context;
    outcome->told = cause[0] != '\0';
    outcome->lost_here |= count > 0 ? 1U << first_row / STRIP_ROWS : 0;
    return true;
}

static struct outcome salvage(const struct subject *subject, const struct buffer *file,
                              unsigned threads)
{
    struct outcome outcome = {0};
    llim_decoder *decoder = llim_decoder_new();
    ck_assert_ok(llim_decoder_set_threads(decoder, threads));
    ck_assert_ok(llim_decoder_set_salvage(decoder, take_damage, &outcome));
    ck_assert_ok(llim_decoder_start_memory(decoder, file->data, file->size));
    llim_image image;
    while ((outcome.status = llim_decoder_next_image(decoder, &image)) == LLIM_OK) {
        static const uint8_t blank[STRIP_ROWS * WIDTH];
        uint8_t strips[STRIPS][sizeof blank];
        const uint64_t index = llim_decoder_image_index(decoder);
        ck_assert_uint_lt(index, IMAGES);
        outcome.lost_here = 0;
        outcome.status = llim_decoder_read_image(decoder, strips, WIDTH, sizeof strips);
        for (size_t i = 0; i < STRIPS && outcome.status == LLIM_OK; i++) {
            bool lost = outcome.lost_here >> i & 1;
            const void *expected =
                lost ? blank : plane_row(&subject->pictures[index].rows, i * STRIP_ROWS);
            ck_assert(memcmp(strips[i], expected, sizeof blank) == 0);
            outcome.recovered |= (unsigned)!lost << (STRIPS * index + i);
        }
    }
    llim_decoder_free(decoder);
    return outcome;
}

static unsigned strips_outside(const struct forge *forge, size_t start, size_t end)
{
    unsigned strips = 0;
    for (size_t i = 0; i < forge->strips; i++)
        strips |= (unsigned)(forge->places[i].end <= start || forge->places[i].start >= end) << i;
    return strips;
}

static void assert_recovers(const struct subject *subject, const struct buffer *file,
                            unsigned strips, unsigned threads)
{
    struct outcome outcome = salvage(subject, file, threads);
    ck_assert_int_eq(outcome.status, LLIM_END);
    ck_assert(outcome.told);
    ck_assert_uint_eq(outcome.recovered, strips);
}

START_TEST(a_sound_file_has_no_damage)
{
    struct subject subject;
    make_subject(&subject, _i);
    struct outcome outcome = salvage(&subject, &subject.forge.file, 2);
    ck_assert(outcome.status == LLIM_END && !outcome.told && outcome.recovered == 0xffff);
    free_subject(&subject);
}
END_TEST

START_TEST(a_wrong_byte_costs_only_its_strip_and_those_that_refer_to_it)
{
    struct subject subject;
    make_subject(&subject, _i);
    struct buffer *file = &subject.forge.file;
    for (size_t at = 0; at < file->size; at++) {
        unsigned lost = ~strips_outside(&subject.forge, at, at + 1) & 0xffff;
        lost |= _i ? (lost & 0x0f0f) << STRIPS : 0;
        file->data[at] ^= (uint8_t)(1 << at % 8);
        assert_recovers(&subject, file, 0xffff & ~lost, 1 + at % 2);
        file->data[at] ^= (uint8_t)(1 << at % 8);
    }
    free_subject(&subject);
}
END_TEST

enum harm { ZEROED, REMOVED, INSERTED, HARMS };

START_TEST(bytes_may_be_zeroed_lost_or_gained_anywhere)
{
    enum { LENGTH = 23 };
    struct subject subject;
    make_subject(&subject, false);
    const struct buffer *sound = &subject.forge.file;
    struct buffer file = {0};
    for (size_t at = 1; at + LENGTH < sound->size; at++) {
        const size_t end = _i == INSERTED ? at : at + LENGTH;
        buffer_clear(&file);
        llim_buffer_append(&file, sound->data, at);
        llim_buffer_append(&file, (uint8_t[LENGTH]){0}, _i == REMOVED ? 0 : LENGTH);
        llim_buffer_append(&file, sound->data + end, sound->size - end);
        /* A strip may survive by chance, if its last byte is replaced by the same. */
        struct outcome outcome = salvage(&subject, &file, 1);
        unsigned unharmed = strips_outside(&subject.forge, at, end);
        ck_assert(outcome.status == LLIM_END && outcome.told);
        ck_assert_msg((outcome.recovered & unharmed) == unharmed, "at %zu: %x of %x", at,
                      outcome.recovered, unharmed);
    }
    llim_buffer_free(&file);
    free_subject(&subject);
}
END_TEST

START_TEST(a_truncated_file_gives_its_whole_strips)
{
    struct subject subject;
    make_subject(&subject, true);
    struct buffer file = subject.forge.file;
    while (--file.size > 0) {
        unsigned whole = strips_outside(&subject.forge, file.size, SIZE_MAX);
        if (whole == 0)
            ck_assert_int_eq(salvage(&subject, &file, 1).status, LLIM_ERROR_TRUNCATED);
        else if (memcmp(file.data + file.size, PREAMBLE, PREAMBLE_BYTES) != 0)
            assert_recovers(&subject, &file, whole, 1);
    }
    free_subject(&subject);
}
END_TEST

START_TEST(an_image_that_is_gone_keeps_its_number)
{
    struct subject subject;
    make_subject(&subject, false);
    struct buffer *file = &subject.forge.file;
    memset(file->data, 0, subject.forge.places[STRIPS - 1].end);
    assert_recovers(&subject, file, 0xfff0, 2);

    llim_decoder *decoder = llim_decoder_new();
    llim_image image;
    struct outcome ignored = {0};
    ck_assert_ok(llim_decoder_set_salvage(decoder, take_damage, &ignored));
    ck_assert_ok(llim_decoder_start_memory(decoder, file->data, file->size));
    ck_assert_int_eq(llim_decoder_find_image(decoder, 0, &image), LLIM_ERROR_DAMAGED);
    ck_assert_contains(llim_decoder_message(decoder), "image 0");
    llim_decoder_free(decoder);
    free_subject(&subject);
}
END_TEST

static bool count_rows(void *total, const void *rows, uint32_t count)
{
    (void)rows;
    *(uint64_t *)total += count;
    return true;
}

START_TEST(a_few_bytes_cannot_ask_for_endless_blank_rows)
{
    struct subject subject;
    make_subject(&subject, false);
    struct buffer file = {0};
    llim_buffer_append(&file, PREAMBLE, PREAMBLE_BYTES);
    struct header header = {.image = gray_image(WIDTH, LLIM_MAX_HEIGHT, 255),
                            .strip_rows = STRIP_ROWS};
    ck_assert_ok(llim_header_write(&header, CHUNK_IMAGE, &file));
    llim_buffer_append(&file, subject.forge.file.data + subject.forge.places[0].start,
                       subject.forge.places[0].end - subject.forge.places[0].start);
    llim_decoder *decoder = llim_decoder_new();
    uint64_t rows = 0;
    struct outcome ignored = {0};
    ck_assert_ok(llim_decoder_set_salvage(decoder, take_damage, &ignored));
    ck_assert_ok(llim_decoder_start_memory(decoder, file.data, file.size));
    ck_assert_ok(llim_decoder_next_image(decoder, &header.image));
    ck_assert_int_eq(llim_decoder_read_rows(decoder, count_rows, &rows), LLIM_ERROR_LIMIT);
    ck_assert_uint_eq(rows, STRIP_ROWS);
    llim_decoder_free(decoder);
    llim_buffer_free(&file);
    free_subject(&subject);
}
END_TEST

DEFINE_TESTS(salvage)
{
    tcase_add_loop_test(tests, a_sound_file_has_no_damage, 0, 2);
    tcase_add_loop_test(tests, a_wrong_byte_costs_only_its_strip_and_those_that_refer_to_it, 0, 2);
    tcase_add_loop_test(tests, bytes_may_be_zeroed_lost_or_gained_anywhere, 0, HARMS);
    tcase_add_test(tests, a_truncated_file_gives_its_whole_strips);
    tcase_add_test(tests, an_image_that_is_gone_keeps_its_number);
    tcase_add_test(tests, a_few_bytes_cannot_ask_for_endless_blank_rows);
}
