/* Reads every image of a TIFF file, turned the way that its orientation tag says. */
#include "core/plane.h"
#include "formats/samples.h"
#include "formats/tiff/contents.h"
#include "formats/tiff/page.h"
#include "formats/tiff/stack.h"
#include "formats/tiff/tags.h"
#include "formats/tiff/tiff.h"

#include <inttypes.h>

struct state {
    struct tiff_contents contents;
    size_t pages; /* begun so far */
    struct ifd ifd;
    struct tiff_file file;
    struct tiff_page page;
    struct tiff_stack stack;
    uint64_t slice;
    uint16_t orientation;
    struct buffer whole; /* the page's rows, if it has to be turned */
    uint32_t buffered_rows;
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

/* Only a file's one directory can stand for a stack. */
static llim_status find_stack(struct reader *reader)
{
    struct state *state = reader->state;
    const struct band *band = &state->page.band;
    const uint64_t rows = (uint64_t)band->image_height * band->layers;
    state->slice = 0;
    state->stack.slices = 1;
    if (contents_count(&state->contents) > 1)
        return LLIM_OK;
    return llim_tiff_find_stack(&state->stack, reader, &state->ifd,
                                rows * band->image_width * band->channels, rows * band->stride);
}

static llim_status start_page(struct reader *reader, uint64_t offset)
{
    struct state *state = reader->state;
    TRY(llim_ifd_read(&state->ifd, reader, &state->contents.header, offset));
    if (!llim_tiff_open_page(&state->file, &state->ifd))
        return llim_tiff_fail(reader, &state->file);
    TRY(llim_tiff_start_page(&state->page, reader, &state->file));
    TRY(find_stack(reader));
    state->orientation = short_tag(&state->file, TIFFTAG_ORIENTATION, ORIENTATION_TOPLEFT);
    if (state->orientation != ORIENTATION_TOPLEFT)
        reader->losses |= CHANGED_ORIENTATION;
    reader->image = state->page.image;
    if (is_transposed(state)) {
        reader->image.width = state->page.image.height;
        reader->image.height = state->page.image.width;
    }
    llim_apply_maxval_note(&reader->image, llim_tiff_get_maxval(state->file.tiff));
    return llim_tiff_emit_tags(reader, state->file.tiff, is_transposed(state));
}

static llim_status start_slice(struct reader *reader)
{
    struct state *state = reader->state;
    const struct tiff_stack *stack = &state->stack;
    const uint64_t size = reader->input->size;
    if (stack->start >= size || state->slice > (size - stack->start - 1) / stack->slice_bytes)
        return fail_truncated(reader, "the file ends after %" PRIu64 " of %" PRIu64 " slices",
                              state->slice, stack->slices);
    TRY(llim_band_start_slice(&state->page.band, stack->start + state->slice * stack->slice_bytes));
    return llim_tiff_emit_resolution(reader, state->file.tiff, is_transposed(state));
}

/* Salvage passes over a page that cannot be described. */
static llim_status next_page(struct reader *reader)
{
    struct state *state = reader->state;
    const struct tiff_contents *contents = &state->contents;
    while (state->pages < contents_count(contents)) {
        llim_status status = start_page(reader, contents_offset(contents, state->pages++));
        if (status == LLIM_OK || state->pages == contents_count(contents))
            return status;
        if (reader->take_damage)
            llim_fail(&reader->error, status, "page %zu is lost: %s", state->pages - 1,
                      reader->error.message);
        TRY(llim_reader_tolerate(reader, status));
    }
    if (contents->fault.status == LLIM_OK)
        return LLIM_END;
    reader->error = contents->fault;
    return contents->fault.status;
}

static llim_status next_image(struct reader *reader)
{
    struct state *state = reader->state;
    if (reader->images == 1) {
        TRY(llim_input_make_seekable(reader->input, &reader->error));
        TRY(llim_tiff_read_contents(&state->contents, reader));
    }
    return ++state->slice < state->stack.slices ? start_slice(reader) : next_page(reader);
}

/* Memory grows with the rows that really decode, never with what the tags claim. */
static llim_status buffer_row(struct reader *reader, uint32_t y)
{
    struct state *state = reader->state;
    const llim_image *stored = &state->page.image;
    uint16_t *samples;
    TRY(llim_tiff_read_samples(&state->page, y, &samples));
    uint8_t *row = llim_buffer_extend(&state->whole, llim_row_bytes(stored));
    if (!row)
        return llim_record(&reader->error, LLIM_ERROR_MEMORY);
    llim_samples_store(row, samples, stored);
    return LLIM_OK;
}

/* Salvage keeps the rows before the first fault, and orient_row makes the others blank. */
static llim_status buffer_page(struct reader *reader)
{
    struct state *state = reader->state;
    enum { MAX_BLANK_RATIO = 1000 }; /* so that a few bytes cannot claim a vast page */
    const uint32_t height = state->page.image.height;
    llim_status status = LLIM_OK;
    buffer_clear(&state->whole);
    state->buffered_rows = 0;
    while (state->buffered_rows < height &&
           (status = buffer_row(reader, state->buffered_rows)) == LLIM_OK)
        state->buffered_rows++;
    if (status != LLIM_OK && reader->take_damage &&
        state->buffered_rows > height / MAX_BLANK_RATIO) {
        llim_fail(&reader->error, status,
                  "%s; rows %" PRIu32 " to %" PRIu32 " as stored, before it is turned, are lost",
                  reader->error.message, state->buffered_rows, height - 1);
        status = llim_reader_tolerate(reader, status);
    }
    TRY(status);
    return llim_record(&reader->error, reserve_samples(&state->samples, row_samples(&reader->image))
                                           ? LLIM_OK
                                           : LLIM_ERROR_MEMORY);
}

static uint16_t *orient_row(const struct reader *reader)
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
        y = flipped[which] ? stored->height - 1 - y : y;
        if (y >= state->buffered_rows) {
            memset(samples + i * planes, 0, planes * sizeof *samples);
            samples[i * planes] = stored->kind == LLIM_BILEVEL;
            continue;
        }
        const uint8_t *row = state->whole.data + y * stride;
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
        TRY(reader->row == 0 ? buffer_page(reader) : LLIM_OK);
        samples = orient_row(reader);
    } else if (image->kind == LLIM_BILEVEL && page_is_packed(&state->page)) {
        return llim_tiff_read_packed(&state->page, reader->row, row);
    } else {
        TRY(llim_tiff_read_samples(&state->page, reader->row, &samples));
    }
    if (!llim_samples_unstretch(samples, row_samples(image), image->maxval,
                                state->page.image.maxval))
        return fail_damaged(
            reader, "row %" PRIu32 " does not fit maxval %" PRIu32 ", which a private tag states",
            reader->row, image->maxval);
    llim_samples_store(row, samples, image);
    return LLIM_OK;
}

static bool can_resume(struct reader *reader)
{
    const struct state *state = reader->state;
    return state->orientation == ORIENTATION_TOPLEFT;
}

static void free_state(struct reader *reader)
{
    struct state *state = reader->state;
    llim_buffer_free(&state->contents.offsets);
    ifd_free(&state->ifd);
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
    .can_resume = can_resume,
    .can_skip_image = true,
    .free = free_state,
};
