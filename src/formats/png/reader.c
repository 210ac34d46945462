/* Reads PNG with none of libpng's transformations, so that no sample is ever changed. */
#include "core/image.h"
#include "formats/png/chunks.h"
#include "formats/png/locator.h"
#include "formats/png/png.h"
#include "formats/png/stream.h"
#include "formats/png/survey.h"
#include "formats/samples.h"

#include <inttypes.h>

#define SIGNATURE "\x89PNG"
#define WHOLE_SIGNATURE SIGNATURE "\r\n\x1a\n"

/*
 * An interlaced image is read by a stream for each pass, side by side, so that it too needs memory
 * for only a row. `main` reads the metadata, and the last pass or the only one.
 */
struct state {
    uint64_t start, pixels_start;
    struct png_stream main, others[PASSES];
    struct layout layout;
    struct buffer bytes, unpacked, samples;
};

static bool recognises(struct input *input)
{
    return llim_input_matches(input, 0, SIGNATURE) || llim_input_matches(input, 1, "PNG\r\n");
}

static llim_status take_chunk(struct reader *reader, const char *type, struct cursor data)
{
    struct state *state = reader->state;
    struct layout *layout = &state->layout;
    layout->has_profile |= strcmp(type, "iCCP") == 0;
    TRY(llim_png_refuse_animation(reader, type, data, &layout->animated));
    if (strcmp(type, MAXVAL_CHUNK) == 0 && data.left == 2) {
        layout->noted_maxval = load_be16(data.next);
        return LLIM_OK;
    }
    if (strcmp(type, "sBIT") != 0)
        return llim_png_emit_chunk(reader, type, data);
    layout->significant_count = data.left <= MAX_CHANNELS ? data.left : 0;
    for (size_t i = 0; i < layout->significant_count; i++)
        layout->significant_bits[i] = data.next[i];
    return LLIM_OK;
}

/* Returns the planes. A gray palette is gray, unless a profile, which must be for colour, says not.
 */
static uint32_t read_palette(struct layout *layout, const struct png_stream *stream)
{
    png_colorp colors = NULL;
    png_bytep alphas = NULL;
    int alpha_count = 0;
    png_get_PLTE(stream->png, stream->info, &colors, &layout->colors);
    png_get_tRNS(stream->png, stream->info, &alphas, &alpha_count, NULL);
    bool gray = !layout->has_profile;
    for (int i = 0; i < layout->colors; i++)
        gray = gray && colors[i].red == colors[i].green && colors[i].red == colors[i].blue;
    for (int i = 0; i < layout->colors; i++) {
        uint16_t *entry = layout->palette[i];
        entry[0] = colors[i].red;
        entry[1] = colors[i].green;
        entry[2] = colors[i].blue;
        entry[gray ? 1 : 3] = i < alpha_count ? alphas[i] : UINT8_MAX;
    }
    return (gray ? 1U : 3U) + (alpha_count > 0);
}

static uint32_t read_key(struct layout *layout, const struct png_stream *stream)
{
    png_color_16p key = NULL;
    layout->keyed = png_get_tRNS(stream->png, stream->info, NULL, NULL, &key) && key;
    if (layout->keyed) {
        /* The PNG specification has a decoder mask the bits above the depth. */
        const uint16_t mask = (uint16_t)((1U << layout->bits) - 1);
        layout->key[0] = (layout->channels == 1 ? key->gray : key->red) & mask;
        layout->key[1] = key->green & mask;
        layout->key[2] = key->blue & mask;
    }
    return layout->channels + layout->keyed;
}

static llim_status describe(struct reader *reader)
{
    struct state *state = reader->state;
    struct layout *layout = &state->layout;
    png_structp png = state->main.png;
    png_infop info = state->main.info;
    layout->bits = png_get_bit_depth(png, info);
    layout->channels = png_get_channels(png, info);
    layout->interlaced = png_get_interlace_type(png, info) != PNG_INTERLACE_NONE;
    bool indexed = png_get_color_type(png, info) == PNG_COLOR_TYPE_PALETTE;
    uint32_t planes = (indexed ? read_palette : read_key)(layout, &state->main);
    reader->image =
        llim_image_of_depth(png_get_image_width(png, info), png_get_image_height(png, info), planes,
                            indexed ? 8 : layout->bits);
    layout->full = reader->image.maxval;
    if (png_get_valid(png, info, PNG_INFO_PLTE))
        reader->losses |= indexed ? CHANGED_PALETTE : LOST_PNG_CHUNKS;
    if (layout->keyed)
        reader->losses |= CHANGED_COLOR_KEY;
    if (indexed && layout->colors == 0)
        return fail_damaged(reader, "the palette is empty");
    TRY(llim_check_image(&reader->image, &llim_format_limits, &reader->error));
    size_t max = (size_t)reader->image.width * MAX_CHANNELS;
    bool allocated = reserve_samples(&state->bytes, max) &&
                     reserve_samples(&state->unpacked, max) &&
                     reserve_samples(&state->samples, max);
    return llim_record(&reader->error, allocated ? LLIM_OK : LLIM_ERROR_MEMORY);
}

/* ---- Rows ---- */

static struct pass pass_of(const struct reader *reader, int index)
{
    return png_pass(&((const struct state *)reader->state)->layout, &reader->image, index);
}

/* Reads one row of a pass, and puts its pixels in their places among state->samples. */
static llim_status read_pass_row(struct reader *reader, struct png_stream *stream, struct pass pass)
{
    struct state *state = reader->state;
    const struct layout *layout = &state->layout;
    const size_t planes = reader->image.planes, channels = layout->channels;
    uint16_t *samples = (uint16_t *)state->samples.data, *from = (uint16_t *)state->unpacked.data;
    TRY(llim_png_read_row(stream, state->bytes.data));
    bool direct = pass.step_x == 1 && layout->colors == 0 && !layout->keyed;
    llim_samples_unpack(direct ? samples : from, state->bytes.data, pass.width * channels,
                        layout->bits);
    for (size_t i = 0; !direct && i < pass.width; i++, from += channels) {
        uint16_t *to = samples + (pass.first_x + i * pass.step_x) * planes;
        if (layout->colors > 0 && *from >= layout->colors)
            return fail_damaged(reader, "a pixel has index %u, and the palette has %d colours",
                                *from, layout->colors);
        memcpy(to, layout->colors > 0 ? layout->palette[*from] : from,
               (planes - layout->keyed) * sizeof *to);
        if (layout->keyed)
            to[channels] =
                memcmp(from, layout->key, channels * sizeof *from) ? (uint16_t)layout->full : 0;
    }
    return LLIM_OK;
}

static llim_status open_other(struct reader *reader, struct png_stream *stream)
{
    const struct state *state = reader->state;
    llim_png_close(stream);
    *stream = (struct png_stream){.reader = reader, .offset = state->start};
    TRY(llim_input_make_seekable(reader->input, &reader->error));
    return llim_png_open(stream);
}

/* sBIT is only a claim, so the image is read once to see that it loses nothing. */
static llim_status try_significant_bits(struct reader *reader, uint32_t maxval)
{
    struct state *state = reader->state;
    struct png_stream *stream = &state->others[0];
    TRY(open_other(reader, stream));
    for (int index = 0; index < PASSES; index++) {
        struct pass pass = pass_of(reader, index);
        const struct pass packed = {.step_x = 1, .width = pass.width};
        for (uint32_t y = 0; y < pass.height && stream->failure.status == LLIM_OK; y++) {
            const llim_status status = read_pass_row(reader, stream, packed);
            TRY(llim_reader_postpone(reader, status));
            if (status == LLIM_OK &&
                !llim_samples_unstretch((uint16_t *)state->samples.data,
                                        (size_t)pass.width * reader->image.planes, maxval,
                                        state->layout.full))
                return LLIM_OK;
        }
    }
    llim_apply_maxval_note(&reader->image, maxval);
    return LLIM_OK;
}

static llim_status find_maxval(struct reader *reader)
{
    const struct layout *layout = &((struct state *)reader->state)->layout;
    unsigned bits = 0, fewest_bits = UINT8_MAX;
    for (size_t i = 0; i < layout->significant_count; i++) {
        bits = MAX(bits, layout->significant_bits[i]);
        fewest_bits = MIN(fewest_bits, layout->significant_bits[i]);
    }
    if (layout->noted_maxval > 0)
        llim_apply_maxval_note(&reader->image, layout->noted_maxval);
    else if (bits > 0 && bits < bit_width(layout->full))
        TRY(try_significant_bits(reader, (1U << bits) - 1));
    if (reader->image.maxval == layout->full && layout->significant_count == reader->image.planes)
        return llim_png_emit_chunk(
            reader, "sBIT", cursor_over(layout->significant_bits, layout->significant_count));
    if (fewest_bits < bit_width(reader->image.maxval))
        reader->losses |= LOST_PNG_CHUNKS;
    return LLIM_OK;
}

static struct png_stream *stream_for(struct reader *reader, int index)
{
    struct state *state = reader->state;
    for (int later = index + 1; later < PASSES; later++)
        if (pass_of(reader, later).height > 0)
            return &state->others[index];
    return &state->main;
}

static llim_status find_passes(struct reader *reader)
{
    struct state *state = reader->state;
    uint64_t rows_before = 0;
    for (int index = 0; index < PASSES; index++) {
        uint32_t height = pass_of(reader, index).height;
        struct png_stream *stream = stream_for(reader, index);
        if (height > 0 && stream != &state->main)
            TRY(open_other(reader, stream));
        for (uint64_t y = 0; height > 0 && y < rows_before && stream->failure.status == LLIM_OK;
             y++)
            TRY(llim_reader_postpone(reader, llim_png_read_row(stream, NULL)));
        rows_before += height;
    }
    return LLIM_OK;
}

/* Damage is noticed late, at worst by the checksum that ends its chunk. */
static llim_status mark_suspect_rows(struct reader *reader, uint32_t end)
{
    const struct state *state = reader->state;
    const uint32_t first = state->main.unchecked_row, height = reader->image.height;
    if (state->layout.interlaced && first < height)
        return llim_reader_mark_suspect_rows(reader, 0, height);
    return llim_reader_mark_suspect_rows(reader, first, end);
}

/* Every pass is read even if one fails, so that they stay in step for salvage. */
static llim_status read_passes(struct reader *reader)
{
    llim_status status = LLIM_OK;
    for (int index = 0; index < PASSES; index++) {
        struct pass pass = pass_of(reader, index);
        if (pass.height > 0 && reader->row % pass.step_y == pass.first_y &&
            read_pass_row(reader, stream_for(reader, index), pass) != LLIM_OK)
            status = mark_suspect_rows(reader, reader->row);
    }
    return status;
}

/* Whether the file's rows are the image's, but for the order of bytes or the sense of bits. */
static bool has_plain_rows(const struct layout *layout, const llim_image *image)
{
    return !layout->interlaced && layout->colors == 0 && !layout->keyed &&
           image->maxval == layout->full && (layout->bits >= 8 || image->kind == LLIM_BILEVEL);
}

static llim_status read_plain_row(struct reader *reader, void *row)
{
    struct state *state = reader->state;
    const llim_image *image = &reader->image;
    if (llim_png_read_row(&state->main, row) != LLIM_OK)
        return mark_suspect_rows(reader, reader->row);
    if (image->kind == LLIM_BILEVEL)
        llim_copy_bilevel_row(row, row, image->width, true);
    else if (state->layout.bits == 16 && __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__)
        plane_kernels_for(reader->cpu)->swap_bytes(row, row, row_samples(image));
    return LLIM_OK;
}

static llim_status decode_row(struct reader *reader, void *row)
{
    struct state *state = reader->state;
    const llim_image *image = &reader->image;
    if (has_plain_rows(&state->layout, image))
        return read_plain_row(reader, row);
    TRY(read_passes(reader));
    uint16_t *samples = (uint16_t *)state->samples.data;
    if (!llim_samples_unstretch(samples, row_samples(image), image->maxval, state->layout.full))
        return fail_damaged(reader,
                            "row %" PRIu32 " does not fit maxval %" PRIu32
                            ", which the " MAXVAL_CHUNK " chunk states",
                            reader->row, image->maxval);
    llim_samples_store(row, samples, image);
    return LLIM_OK;
}

static llim_status read_row(struct reader *reader, void *row)
{
    struct state *state = reader->state;
    const llim_status status = decode_row(reader, row);
    if (reader->row + 1 < reader->image.height)
        return status;
    const struct error cause = reader->error;
    TRY(llim_reader_postpone(reader, status));
    if (llim_png_read_end(&state->main) != LLIM_OK)
        TRY(llim_reader_tolerate(reader, mark_suspect_rows(reader, reader->image.height)));
    reader->error = cause;
    return status;
}

/* The even rows of an interlaced image lie wholly before its last pass. */
static bool can_resume(struct reader *reader)
{
    int index = PASSES - 2;
    while (pass_of(reader, index).height == 0)
        index--;
    return stream_for(reader, index)->failure.status == LLIM_OK;
}

/* ---- Images ---- */

static void close_streams(struct state *state)
{
    llim_png_close(&state->main);
    for (size_t i = 0; i < PASSES; i++)
        llim_png_close(&state->others[i]);
}

/* Files that are joined are a stream of images, also with other bytes between them. */
static llim_status find_next_file(struct reader *reader)
{
    struct state *state = reader->state;
    struct input *input = reader->input;
    const bool ended_well = state->main.ended;
    state->start = ended_well ? state->main.offset : state->pixels_start;
    if (!input->seekable && input_at(input, 0) == INPUT_END)
        return LLIM_END;
    if (!input->seekable && llim_input_matches(input, 0, SIGNATURE))
        return LLIM_OK;
    TRY(llim_input_make_seekable(input, &reader->error));
    char head[sizeof SIGNATURE] = "";
    llim_input_read_at(input, state->start, head, strlen(SIGNATURE));
    if (strcmp(head, SIGNATURE) == 0)
        return LLIM_OK;
    if (ended_well && state->start < input->size)
        reader->losses |= LOST_TRAILING_BYTES;
    state->start = llim_input_find(input, state->start, WHOLE_SIGNATURE);
    return state->start < input->size ? LLIM_OK : LLIM_END;
}

static llim_status open_image(struct reader *reader)
{
    struct state *state = reader->state;
    close_streams(state);
    state->layout = (struct layout){0};
    state->main =
        (struct png_stream){.reader = reader, .offset = state->start, .take_chunk = take_chunk};
    if (reader->locator)
        TRY(llim_png_foresee_refusal(reader, state->start));
    TRY(llim_png_open(&state->main));
    state->pixels_start = state->main.offset;
    TRY(describe(reader));
    TRY(find_maxval(reader));
    if (reader->locator)
        llim_png_locate(reader, &state->layout, state->pixels_start - CHUNK_HEADER_BYTES);
    return find_passes(reader);
}

static llim_status next_image(struct reader *reader)
{
    const struct state *state = reader->state;
    if (reader->take_damage || reader->locator)
        TRY(llim_input_make_seekable(reader->input, &reader->error));
    if (reader->images > 1)
        TRY(find_next_file(reader));
    const llim_status status = open_image(reader);
    if (reader->locator && (status == LLIM_ERROR_UNSUPPORTED || status == LLIM_ERROR_LIMIT))
        TRY(llim_png_check_chunks(reader, state->start));
    return status;
}

static void free_state(struct reader *reader)
{
    struct state *state = reader->state;
    close_streams(state);
    llim_buffer_free(&state->bytes);
    llim_buffer_free(&state->unpacked);
    llim_buffer_free(&state->samples);
}

const struct reader_type llim_png_reader = {
    .name = "png",
    .state_bytes = sizeof(struct state),
    .load_library = llim_load_libpng,
    .recognises = recognises,
    .next_image = next_image,
    .read_row = read_row,
    .can_resume = can_resume,
    .can_skip_image = true,
    .free = free_state,
};
