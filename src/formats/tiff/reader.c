/* Reads every image of a TIFF file, turned the way that its orientation tag says. */
#include "core/image.h"
#include "core/plane.h"
#include "formats/properties.h"
#include "formats/samples.h"
#include "formats/tiff/extents.h"
#include "formats/tiff/locator.h"
#include "formats/tiff/stack.h"
#include "formats/tiff/tags.h"
#include "formats/tiff/tiff.h"

#include <inttypes.h>

struct state {
    struct tiff_contents contents;
    struct buffer later_offsets; /* for a locator: a uint64_t for each of the contents */
    size_t pages;                /* begun so far */
    struct ifd ifd;
    struct tiff_file file;
    struct tiff_page page;
    struct tiff_stack stack;
    uint64_t slice;
    struct orientation orientation;
    struct buffer whole; /* the page's rows, if it has to be turned */
    uint32_t buffered_rows;
    struct buffer stretched, samples; /* a row each, if a tag lowers the maxval */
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

static struct orientation orientation_of(const struct tiff_file *file)
{
    static const bool mirrored[] = {0, 1, 1, 0, 0, 0, 1, 1}, flipped[] = {0, 0, 1, 1, 0, 1, 1, 0};
    const unsigned tag = short_tag(file, TIFFTAG_ORIENTATION, ORIENTATION_TOPLEFT),
                   which = (tag - 1) % COUNT_OF(mirrored);
    return (struct orientation){mirrored[which], flipped[which], tag >= ORIENTATION_LEFTTOP};
}

static bool is_turned(const struct state *state)
{
    return state->orientation.mirrored || state->orientation.flipped ||
           state->orientation.transposed;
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

/* Unsigned samples were stretched from the maxval that our tag states. Signed ones never are. */
static void apply_maxval_tag(struct reader *reader, uint32_t maxval)
{
    const bool suits_signed =
        (maxval & (maxval + 1)) == 0 && (maxval > UINT8_MAX) == (reader->image.maxval > UINT8_MAX);
    if (reader->sample_type == LLIM_UNSIGNED ||
        (reader->sample_type == LLIM_SIGNED && suits_signed))
        llim_apply_maxval_note(&reader->image, maxval);
}

static llim_status describe_image(struct reader *reader)
{
    struct state *state = reader->state;
    const struct tiff_page *page = &state->page;
    state->orientation = orientation_of(&state->file);
    if (is_turned(state))
        reader->losses |= CHANGED_ORIENTATION;
    reader->image = page->image;
    reader->sample_type = page->colors.sample_type;
    if (state->orientation.transposed) {
        reader->image.width = page->image.height;
        reader->image.height = page->image.width;
    }
    TRY(llim_check_image(&reader->image, &llim_format_limits, &reader->error));
    apply_maxval_tag(reader, llim_tiff_get_maxval(state->file.tiff));
    return LLIM_OK;
}

/* For a page, and for each further slice of a stack. */
static llim_status announce_image(struct reader *reader)
{
    const struct state *state = reader->state;
    const struct tiff_colors *colors = &state->page.colors;
    if (reader->locator) {
        TRY(llim_tiff_locate(reader, &state->page, state->orientation));
        reader->locator->later_offset = ((uint64_t *)state->later_offsets.data)[state->pages - 1];
    }
    if (!colors->has_meanings)
        return LLIM_OK;
    return llim_reader_emit(reader, KEY_PLANES, colors->meanings, reader->image.planes);
}

/* Release 1.0.0 cannot read a group, which is not worth that for a few pages. */
static uint32_t choose_group_size(const struct state *state)
{
    enum { MIN_PAGES = 8 };
    const uint64_t pages = MAX(contents_count(&state->contents), state->stack.slices);
    return pages < MIN_PAGES ? 1 : (uint32_t)MIN(pages, UINT32_MAX);
}

static llim_status start_page(struct reader *reader, uint64_t offset)
{
    struct state *state = reader->state;
    TRY(llim_ifd_read(&state->ifd, reader, &state->contents.header, offset));
    if (!llim_tiff_open_page(&state->file, &state->ifd))
        return llim_tiff_fail(reader, &state->file);
    TRY(llim_tiff_start_page(&state->page, reader, &state->file));
    TRY(find_stack(reader));
    reader->group_size = choose_group_size(state);
    TRY(describe_image(reader));
    if (!reader->take_damage && llim_tiff_is_sparse(&state->ifd, state->file.tiff))
        return fail_unsupported(reader, "the TIFF page is sparse: it leaves out strips or tiles");
    if (reader->locator && !reader->take_damage)
        TRY(llim_band_try(&state->page.band));
    TRY(announce_image(reader));
    return llim_tiff_emit_tags(reader, state->file.tiff, state->orientation.transposed);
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
    TRY(announce_image(reader));
    return llim_tiff_emit_resolution(reader, state->file.tiff, state->orientation.transposed);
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
        if (reader->locator)
            TRY(llim_tiff_find_later_offsets(&state->later_offsets, reader, &state->contents));
    }
    if (++state->slice < state->stack.slices)
        return start_slice(reader);
    const llim_status status = next_page(reader);
    if (reader->locator && (status == LLIM_ERROR_UNSUPPORTED || status == LLIM_ERROR_LIMIT))
        TRY(llim_tiff_check_extents(reader, &state->contents, MAX(state->pages, 1U) - 1));
    return status;
}

/* ---- Pages that are turned or mirrored ---- */

/* Memory grows with the rows that really decode, never with what the tags claim. */
static llim_status buffer_row(struct reader *reader, uint32_t y)
{
    struct state *state = reader->state;
    uint8_t *row = llim_buffer_extend(&state->whole, page_row_bytes(&state->page));
    return row ? llim_tiff_read_rows(&state->page, y, 1, row)
               : llim_record(&reader->error, LLIM_ERROR_MEMORY);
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
    return status;
}

static void orient_row(const struct reader *reader, uint32_t row, uint8_t *to)
{
    const struct state *state = reader->state;
    const struct orientation orientation = state->orientation;
    const llim_image *stored = &state->page.image;
    const bool bilevel = stored->kind == LLIM_BILEVEL;
    const size_t width = reader->image.width, stride = page_row_bytes(&state->page),
                 pixel = stored->planes * sample_bytes(stored, reader->sample_type);
    memset(to, 0, bilevel ? divide_up(width, 8) : width * pixel);
    for (size_t i = 0; i < width; i++) {
        size_t x = orientation.transposed ? row : i, y = orientation.transposed ? i : row;
        x = orientation.mirrored ? stored->width - 1 - x : x;
        y = orientation.flipped ? stored->height - 1 - y : y;
        if (y >= state->buffered_rows)
            continue;
        const uint8_t *from = state->whole.data + y * stride;
        if (bilevel)
            to[i / 8] |= (uint8_t)(get_bit(from, x) << (7 - i % 8));
        else
            memcpy(to + i * pixel, from + x * pixel, pixel);
    }
}

/* ---- Rows ---- */

/* Gives the image's rows, but with the page's maxval. */
static llim_status read_upright_rows(struct reader *reader, uint32_t y, uint32_t count,
                                     uint8_t *rows)
{
    struct state *state = reader->state;
    if (!is_turned(state))
        return llim_tiff_read_rows(&state->page, y, count, rows);
    TRY(y == 0 && count > 0 ? buffer_page(reader) : LLIM_OK);
    for (uint32_t i = 0; i < count; i++)
        orient_row(reader, y + i, rows + i * reader_row_bytes(reader));
    return LLIM_OK;
}

static llim_status read_stretched_row(struct reader *reader, uint32_t y, uint8_t *row)
{
    struct state *state = reader->state;
    const llim_image *image = &reader->image, *page = &state->page.image;
    const llim_image full = {image->width, image->height, image->planes, page->maxval, page->kind};
    uint16_t *stretched = reserve_samples(&state->stretched, row_samples(image)),
             *samples = reserve_samples(&state->samples, row_samples(image));
    if (!stretched || !samples)
        return llim_record(&reader->error, LLIM_ERROR_MEMORY);
    TRY(read_upright_rows(reader, y, 1, (uint8_t *)stretched));
    llim_samples_load(samples, stretched, &full);
    if (!llim_samples_unstretch(samples, row_samples(image), image->maxval, full.maxval))
        return fail_damaged(
            reader, "row %" PRIu32 " does not fit maxval %" PRIu32 ", which a private tag states",
            y, image->maxval);
    llim_samples_store(row, samples, image);
    return LLIM_OK;
}

static llim_status read_rows(struct reader *reader, void *rows, uint32_t count)
{
    const llim_image *image = &reader->image, *page = &((struct state *)reader->state)->page.image;
    const size_t stride = reader_row_bytes(reader);
    if (image->maxval == page->maxval && image->kind == page->kind)
        return read_upright_rows(reader, reader->row, count, rows);
    if (reader->sample_type == LLIM_SIGNED) {
        TRY(read_upright_rows(reader, reader->row, count, rows));
        const struct plane plane = llim_plane_of_rows(image, rows, stride, count);
        return llim_check_typed_samples(image, LLIM_SIGNED, &plane, reader->row, reader->cpu,
                                        &reader->error);
    }
    for (uint32_t i = 0; i < count; i++)
        TRY(read_stretched_row(reader, reader->row + i, (uint8_t *)rows + i * stride));
    return LLIM_OK;
}

static bool can_resume(struct reader *reader)
{
    return !is_turned(reader->state);
}

static void free_state(struct reader *reader)
{
    struct state *state = reader->state;
    llim_buffer_free(&state->contents.offsets);
    ifd_free(&state->ifd);
    llim_tiff_close(&state->file);
    llim_tiff_free_page(&state->page);
    llim_buffer_free(&state->whole);
    llim_buffer_free(&state->later_offsets);
    llim_buffer_free(&state->stretched);
    llim_buffer_free(&state->samples);
}

const struct reader_type llim_tiff_reader = {
    .name = "tiff",
    .state_bytes = sizeof(struct state),
    .load_library = llim_load_libtiff,
    .recognises = recognises,
    .next_image = next_image,
    .read_rows = read_rows,
    .can_resume = can_resume,
    .can_skip_image = true,
    .free = free_state,
};
