/* Reads every page of a TIFF file, turned the way that its orientation tag says. */
#include "core/plane.h"
#include "formats/samples.h"
#include "formats/tiff/page.h"
#include "formats/tiff/tags.h"
#include "formats/tiff/tiff.h"

#include <inttypes.h>

struct state {
    struct tiff_file file;
    struct tiff_page page;
    uint16_t orientation;
    struct buffer whole; /* the page's rows, if it has to be turned */
    struct buffer samples;
};

static bool recognises(struct input *input)
{
    int order = input_at(input, 0);
    if ((order != 'I' && order != 'M') || input_at(input, 1) != order)
        return false;
    int version = input_at(input, order == 'I' ? 2 : 3);
    return (version == TIFF_VERSION_CLASSIC || version == TIFF_VERSION_BIG) &&
           input_at(input, order == 'I' ? 3 : 2) == 0;
}

static bool is_transposed(const struct state *state)
{
    return state->orientation >= ORIENTATION_LEFTTOP;
}

static llim_status find_page(struct reader *reader)
{
    struct tiff_file *file = &((struct state *)reader->state)->file;
    if (file->tiff && TIFFLastDirectory(file->tiff))
        return LLIM_END;
    TRY(llim_input_make_seekable(reader->input, &reader->error));
    return llim_tiff_next_page(file, reader->input) ? LLIM_OK : llim_tiff_fail(reader, file);
}

static llim_status next_image(struct reader *reader)
{
    struct state *state = reader->state;
    TRY(find_page(reader));
    TIFF *tiff = state->file.tiff;
    TRY(llim_tiff_start_page(&state->page, reader, &state->file));
    state->orientation = ORIENTATION_TOPLEFT;
    TIFFGetField(tiff, TIFFTAG_ORIENTATION, &state->orientation);
    reader->image = state->page.image;
    if (is_transposed(state)) {
        reader->image.width = state->page.image.height;
        reader->image.height = state->page.image.width;
    }
    llim_apply_maxval_note(&reader->image, llim_tiff_get_maxval(tiff));
    return llim_tiff_keep_tags(reader, tiff, is_transposed(state));
}

/* Memory grows with the rows that really decode, never with what the tags claim. */
static llim_status hold_page(struct reader *reader)
{
    struct state *state = reader->state;
    const llim_image *stored = &state->page.image;
    buffer_clear(&state->whole);
    for (uint32_t y = 0; y < stored->height; y++) {
        uint16_t *samples;
        TRY(llim_tiff_read_samples(&state->page, y, &samples));
        uint8_t *row = llim_buffer_extend(&state->whole, llim_row_bytes(stored));
        if (!row)
            return llim_record(&reader->error, LLIM_ERROR_MEMORY);
        llim_samples_store(row, samples, stored);
    }
    return llim_record(&reader->error, sample_room(&state->samples, row_samples(&reader->image))
                                           ? LLIM_OK
                                           : LLIM_ERROR_MEMORY);
}

static uint16_t *turn_row(const struct reader *reader)
{
    /* By orientation, from 1: whether the stored columns, and rows, run backward. */
    static const bool mirrored[] = {0, 1, 1, 0, 0, 0, 1, 1}, flipped[] = {0, 0, 1, 1, 0, 1, 1, 0};
    const struct state *state = reader->state;
    const llim_image *stored = &state->page.image;
    const size_t planes = stored->planes, stride = llim_row_bytes(stored),
                 which = (state->orientation - 1U) % 8;
    uint16_t *samples = (uint16_t *)state->samples.data;
    for (size_t i = 0; i < reader->image.width; i++) {
        size_t x = is_transposed(state) ? reader->row : i,
               y = is_transposed(state) ? i : reader->row;
        x = mirrored[which] ? stored->width - 1 - x : x;
        const uint8_t *row =
            state->whole.data + (flipped[which] ? stored->height - 1 - y : y) * stride;
        for (size_t plane = 0; plane < planes; plane++)
            samples[i * planes + plane] =
                (uint16_t)(stored->kind == LLIM_BILEVEL
                               ? get_bit(row, x) ^ 1
                               : get_sample(row, x * planes + plane, stored->maxval > UINT8_MAX));
    }
    return samples;
}

static llim_status read_row(struct reader *reader, void *row)
{
    struct state *state = reader->state;
    const llim_image *image = &reader->image;
    uint16_t *samples;
    if (state->orientation != ORIENTATION_TOPLEFT) {
        TRY(reader->row == 0 ? hold_page(reader) : LLIM_OK);
        samples = turn_row(reader);
    } else if (image->kind == LLIM_BILEVEL && page_is_packed(&state->page)) {
        return llim_tiff_read_packed(&state->page, reader->row, row);
    } else {
        TRY(llim_tiff_read_samples(&state->page, reader->row, &samples));
    }
    if (!llim_samples_shrink(samples, row_samples(image), image->maxval, state->page.image.maxval))
        return fail_damaged(
            reader, "row %" PRIu32 " does not fit maxval %" PRIu32 ", which a private tag states",
            reader->row, image->maxval);
    llim_samples_store(row, samples, image);
    return LLIM_OK;
}

static void free_state(struct reader *reader)
{
    struct state *state = reader->state;
    llim_tiff_close(&state->file);
    llim_tiff_free_page(&state->page);
    llim_buffer_free(&state->whole);
    llim_buffer_free(&state->samples);
}

const struct reader_type llim_tiff_reader = {
    .name = "tiff",
    .state_bytes = sizeof(struct state),
    .recognises = recognises,
    .next_image = next_image,
    .read_row = read_row,
    .free = free_state,
};
