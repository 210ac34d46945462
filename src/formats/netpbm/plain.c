#include "formats/netpbm/plain.h"

#include "core/bytes.h"
#include "formats/netpbm/netpbm.h"
#include "formats/netpbm/text.h"

#include <inttypes.h>
#include <stdlib.h>

void llim_plain_free(struct plain *plain)
{
    free(plain->spacing);
    llim_buffer_free(&plain->exceptions);
    llim_buffer_free(&plain->row);
}

static llim_status start_image(struct plain *plain, struct error *error)
{
    if (!plain->spacing)
        plain->spacing = malloc(sizeof *plain->spacing);
    if (!plain->spacing)
        return llim_record(error, LLIM_ERROR_MEMORY);
    llim_spacing_start(plain->spacing);
    plain->hits = 0;
    return LLIM_OK;
}

/* ---- Reading ---- */

/* A sample's text, as places ahead in the input. Its leading zeros belong to the gap. */
struct word {
    size_t start, digits, end;
    unsigned value; /* above any maxval if the number is */
};

/* In a PBM file each digit is a sample. */
static struct word scan_word(struct input *input, bool bilevel)
{
    struct word word = {.start = skip_blanks(input, 0)};
    word.digits = word.start;
    while (!bilevel && word.digits <= TEXT_MAX_BYTES && input_at(input, word.digits) == '0' &&
           is_digit(input_at(input, word.digits + 1)))
        word.digits++;
    size_t max = word.digits + (bilevel ? 1 : SPACING_DIGITS + 1);
    for (word.end = word.digits; word.end < max && is_digit(input_at(input, word.end)); word.end++)
        word.value = word.value * 10 + (unsigned)(input->next[word.end] - '0');
    return word;
}

/* Anything may follow a raster, except more of a number such as 1.5 or 1e3. */
static bool ends_as_number(struct input *input, size_t end, bool bilevel, bool last)
{
    int next = input_at(input, end);
    if (ends_word(next) || is_digit(next))
        return true;
    if (!last)
        return false;
    if (next != '.' && next != ',' && (bilevel || (next != 'e' && next != 'E')))
        return true;
    next = input_at(input, end + 1);
    return !is_digit(next) && next != '+' && next != '-';
}

static llim_status check_word(struct reader *reader, struct word word, uint32_t y, uint32_t index)
{
    const llim_image *image = &reader->image;
    struct input *input = reader->input;
    bool last = y == image->height - 1 && index == image->width * image->planes - 1;
    bool number = word.end > word.digits &&
                  ends_as_number(input, word.end, image->kind == LLIM_BILEVEL, last);
    /* A number that ends the file too early may itself be cut short. */
    bool cut = !last && image->kind != LLIM_BILEVEL && input_at(input, word.end) == INPUT_END;
    if (number && !cut && word.value <= image->maxval && word.digits <= TEXT_MAX_BYTES)
        return LLIM_OK;

    struct error *error = &reader->error;
    TRY(check_text_length(word.digits, "the space between two samples", error));
    int length = quotable_length(input, word.start);
    const char *text = (const char *)input->next + word.start;
    if (length == 0 || cut)
        return llim_fail(error, LLIM_ERROR_TRUNCATED,
                         "truncated: the raster ends in row %" PRIu32 " of %" PRIu32, y,
                         image->height);
    if (number)
        llim_fail(error, LLIM_ERROR_SAMPLE, "sample %.*s exceeds maxval %" PRIu32,
                  image->kind == LLIM_BILEVEL ? 1 : length, text, image->maxval);
    else
        llim_fail(error, LLIM_ERROR_DAMAGED, "'%.*s' is not a whole number from 0 to %" PRIu32,
                  length, text, image->maxval);
    return llim_fail(error, error->status, "row %" PRIu32 ", column %" PRIu32 ": %s", y,
                     index / image->planes, error->message);
}

static void note_gap(struct plain *plain, struct gap gap, bool starts_row, unsigned digits)
{
    if (llim_gaps_equal(llim_spacing_predict(plain->spacing, starts_row, digits), gap)) {
        plain->hits++;
    } else {
        llim_buffer_append_varint(&plain->exceptions, plain->hits);
        llim_buffer_append_varint(&plain->exceptions, gap.size);
        llim_buffer_append(&plain->exceptions, gap.bytes, gap.size);
        plain->hits = 0;
    }
    llim_spacing_learn(plain->spacing, gap);
}

static llim_status read_row(struct plain *plain, struct reader *reader, const struct plane *rows,
                            uint32_t y)
{
    struct input *input = reader->input;
    bool bilevel = rows->type == SAMPLE_BIT;
    void *samples = bilevel ? plain->row.data : plane_row(rows, y);
    for (uint32_t x = 0; x < rows->width; x++) {
        struct word word = scan_word(input, bilevel);
        TRY(check_word(reader, word, reader->row + y, x));
        set_sample(samples, x, word.value, rows->type == SAMPLE_U16);
        if (reader->take_metadata) {
            note_gap(plain, (struct gap){input->next, word.digits}, x == 0,
                     (unsigned)(word.end - word.digits));
            TRY(check_text_length(plain->exceptions.size, "the irregular spacing", &reader->error));
        }
        input_consume(input, word.end);
    }
    if (bilevel)
        llim_pack_row(plane_row(rows, y), samples, rows->width);
    return LLIM_OK;
}

llim_status llim_plain_read(struct plain *plain, struct reader *reader, const struct plane *rows)
{
    if (reader->row == 0 && reader->take_metadata)
        TRY(start_image(plain, &reader->error));
    if (!llim_buffer_reserve(&plain->row, rows->width))
        return llim_record(&reader->error, LLIM_ERROR_MEMORY);
    buffer_clear(&plain->exceptions);
    for (uint32_t y = 0; y < rows->height; y++)
        TRY(read_row(plain, reader, rows, y));
    TRY(llim_record(&reader->error, buffer_status(&plain->exceptions)));
    if (plain->exceptions.size == 0)
        return LLIM_OK;
    return llim_reader_emit(reader, KEY_GAPS, plain->exceptions.data, plain->exceptions.size);
}

/* ---- Writing ---- */

/* Whether a gap holds only blanks, then zeros; anything else would change the samples. */
static bool gap_is_blank(struct gap gap, bool bilevel)
{
    size_t i = 0;
    bool in_comment = false;
    for (; i < gap.size && (in_comment || ends_word(gap.bytes[i])); i++)
        in_comment = gap.bytes[i] == '#' || (in_comment && !is_line_end(gap.bytes[i]));
    if (in_comment || (i == 0 && !bilevel))
        return false;
    while (!bilevel && i < gap.size && gap.bytes[i] == '0')
        i++;
    return i == gap.size;
}

/* On a malformed exception, fails the cursor and gives a gap with no bytes. */
static struct gap next_gap(struct plain *plain, struct cursor *exceptions, struct gap predicted,
                           bool bilevel)
{
    struct cursor ahead = *exceptions;
    if (ahead.left == 0 || take_varint(&ahead, UINT64_MAX) > plain->hits) {
        plain->hits++;
        return predicted;
    }
    struct cursor gap = take_span(&ahead, take_varint(&ahead, UINT64_MAX));
    ahead.failed = ahead.failed || !gap_is_blank((struct gap){gap.next, gap.left}, bilevel);
    *exceptions = ahead;
    plain->hits = 0;
    return (struct gap){ahead.failed ? NULL : gap.next, gap.left};
}

static void write_row(struct plain *plain, const struct plane *rows, uint32_t y,
                      struct cursor *exceptions)
{
    const uint8_t *row = plane_row(rows, y);
    bool bilevel = rows->type == SAMPLE_BIT;
    for (size_t x = 0; x < rows->width; x++) {
        unsigned value = bilevel ? get_bit(row, x) : get_sample(row, x, rows->type == SAMPLE_U16);
        unsigned digits = 1U + (value > 9) + (value > 99) + (value > 999) + (value > 9999);
        struct gap gap = llim_spacing_predict(plain->spacing, x == 0, digits);
        gap = next_gap(plain, exceptions, gap, bilevel);
        if (!gap.bytes)
            return;
        llim_spacing_learn(plain->spacing, gap);
        uint8_t *text = llim_buffer_extend(&plain->row, gap.size + digits);
        if (!text)
            return;
        memcpy(text, gap.bytes, gap.size);
        for (; digits > 0; value /= 10)
            text[gap.size + --digits] = (uint8_t)('0' + value % 10);
    }
}

llim_status llim_plain_write(struct plain *plain, struct writer *writer, const struct plane *rows)
{
    if (writer->row == 0)
        TRY(start_image(plain, &writer->error));
    struct cursor exceptions = cursor_over(plain->exceptions.data, plain->exceptions.size);
    for (uint32_t y = 0; y < rows->height && !exceptions.failed; y++) {
        buffer_clear(&plain->row);
        write_row(plain, rows, y, &exceptions);
        TRY(llim_record(&writer->error, buffer_status(&plain->row)));
        llim_output_write(writer->output, plain->row.data, plain->row.size);
    }
    if (!cursor_finished(&exceptions))
        return llim_fail(&writer->error, LLIM_ERROR_DAMAGED,
                         "damaged: the saved spacing does not fit the image");
    return LLIM_OK;
}
