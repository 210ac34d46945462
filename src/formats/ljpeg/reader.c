/* Decodes a frame's scans side by side, a row at a time. */
#include "entropy/category.h"
#include "formats/ljpeg/frame.h"
#include "formats/samples.h"
#include "methods/ljpeg/predict.h"

#include <inttypes.h>

enum { READ_BYTES = 1 << 15, MOST_SAMPLE_BYTES = 4 };

/* Encoders pad an interval with a byte or two. More means that codes were misread. */
enum { MOST_SPARE_BITS = 32 };

struct scan_reader {
    struct category_decoder decoders[MOST_COMPONENTS];
    uint64_t offset;      /* of what follows the window in the input */
    unsigned marker;      /* that ends the window, or 0 if there is more before one */
    struct buffer window; /* without its stuffed zeros */
    struct bit_reader bits;
};

struct state {
    struct frame frame;
    struct scan_reader scans[MOST_COMPONENTS];
    struct buffer residuals, samples;
    struct buffer rows; /* for each component: an even row, then an odd one */
};

static bool recognises(struct input *input)
{
    return llim_input_matches(input, 0, "\xff\xd8\xff");
}

/* Drops stuffed zeros and fill from `bytes`, up to a marker. Returns how many bytes are left. */
static size_t unstuff(struct scan_reader *scan, uint8_t *bytes, size_t size)
{
    size_t kept = 0, used = 0;
    for (; used + 1 < size && scan->marker == 0; used++) {
        if (bytes[used] != 0xff)
            bytes[kept++] = bytes[used];
        else if (bytes[used + 1] != 0xff && (scan->marker = bytes[++used]) == 0)
            bytes[kept++] = 0xff;
    }
    scan->offset += used;
    if (size < 2)
        scan->marker = EOI;
    return kept;
}

static llim_status need_bytes(struct reader *reader, struct scan_reader *scan, size_t count)
{
    struct buffer *window = &scan->window;
    while (window->size - scan->bits.position / 8 < count && scan->marker == 0) {
        llim_buffer_remove(window, 0, (size_t)(scan->bits.position / 8));
        uint8_t *room = llim_buffer_reserve(window, READ_BYTES);
        if (!room)
            return llim_record(&reader->error, LLIM_ERROR_MEMORY);
        window->size +=
            unstuff(scan, room, llim_input_read_at(reader->input, scan->offset, room, READ_BYTES));
        memset(window->data + window->size, 0, BUFFER_SLACK);
        scan->bits =
            (struct bit_reader){window->data, scan->bits.position % 8, 8 * (uint64_t)window->size};
    }
    return LLIM_OK;
}

static void begin_interval(struct scan_reader *scan)
{
    buffer_clear(&scan->window);
    scan->bits.position = 0;
    scan->marker = 0;
}

static llim_status end_interval(struct reader *reader, struct scan_reader *scan, unsigned marker)
{
    TRY(need_bytes(reader, scan, MOST_SPARE_BITS / 8 + 2));
    if (scan->bits.end - scan->bits.position > MOST_SPARE_BITS ||
        (marker && scan->marker != marker))
        return fail_damaged(reader, "the JPEG data does not %s after row %" PRIu32,
                            marker ? "restart" : "end", reader->row);
    begin_interval(scan);
    return LLIM_OK;
}

/* Reads a row of each of the scan's components, one after another, into state->residuals. */
static llim_status read_residuals(struct reader *reader, struct scan_reader *scan,
                                  size_t components)
{
    struct state *state = reader->state;
    const struct category_kernels *kernels = category_kernels_for(reader->cpu);
    const size_t width = state->frame.width, run = components == 1 ? width : 1;
    int16_t *residuals = (int16_t *)state->residuals.data;
    TRY(need_bytes(reader, scan, width * components * MOST_SAMPLE_BYTES + 1));
    for (size_t x = 0; x < width; x += run)
        for (size_t i = 0; i < components; i++)
            if (!kernels->read(&scan->decoders[i], &scan->bits, residuals + i * width + x, run))
                return fail_damaged(reader, "the JPEG data %s in row %" PRIu32,
                                    bits_overrun(&scan->bits) ? "runs out" : "has an unknown code",
                                    reader->row);
    return LLIM_OK;
}

static llim_status read_scan_row(struct reader *reader, const struct scan *scan,
                                 struct scan_reader *scan_reader)
{
    struct state *state = reader->state;
    const uint32_t y = reader->row, width = state->frame.width, interval = scan->restart_rows;
    TRY(read_residuals(reader, scan_reader, scan->count));
    for (size_t i = 0; i < scan->count; i++) {
        uint16_t *pair = (uint16_t *)state->rows.data + 2 * scan->components[i] * width;
        uint16_t *row = pair + y % 2 * width,
                 *samples = (uint16_t *)state->samples.data + scan->components[i];
        struct plane plane = {.data = (uint8_t *)row,
                              .width = width,
                              .maxval =
                                  (1U << (state->frame.precision - scan->point_transform)) - 1};
        bool first = interval ? y % interval == 0 : y == 0;
        predict_kernels_for(reader->cpu)
            ->add_row(&plane, first ? NULL : pair + (y + 1) % 2 * width, scan->predictor,
                      (int16_t *)state->residuals.data + i * width);
        for (size_t x = 0; x < width; x++)
            samples[x * state->frame.component_count] = (uint16_t)(row[x] << scan->point_transform);
    }
    if (y + 1 == state->frame.height)
        return end_interval(reader, scan_reader, 0);
    return interval && (y + 1) % interval == 0
               ? end_interval(reader, scan_reader, RST0 + y / interval % 8)
               : LLIM_OK;
}

static llim_status read_row(struct reader *reader, void *row)
{
    struct state *state = reader->state;
    for (size_t i = 0; i < state->frame.scan_count; i++)
        TRY(read_scan_row(reader, &state->frame.scans[i], &state->scans[i]));
    llim_samples_store(row, (uint16_t *)state->samples.data, &reader->image);
    struct plane rows = llim_plane_of_rows(&reader->image, row, 0, 1);
    return llim_check_samples(&rows, reader->image.planes, reader->row, reader->cpu,
                              &reader->error);
}

/* Files that are joined are a stream of images. Anything else after the first is ignored. */
static llim_status next_image(struct reader *reader)
{
    struct state *state = reader->state;
    struct frame *frame = &state->frame;
    uint8_t head[2] = {0};
    TRY(llim_input_make_seekable(reader->input, &reader->error));
    llim_input_read_at(reader->input, frame->end, head, sizeof head);
    if (frame->end > 0 && (head[0] != 0xff || head[1] != SOI))
        return LLIM_END;
    TRY(llim_ljpeg_read_frame(frame, reader, frame->end));
    reader->image = llim_usual_image(frame->width, frame->height, (uint32_t)frame->component_count,
                                     frame->precision);
    if (frame->component_count % 2 == 0)
        reader->image.kind = LLIM_OTHER;
    if (MAX(bit_width(frame->noted_maxval), 2U) == frame->precision)
        llim_apply_maxval_note(&reader->image, frame->noted_maxval);
    for (size_t i = 0; i < frame->scan_count; i++) {
        state->scans[i].offset = frame->scans[i].offset;
        begin_interval(&state->scans[i]);
        for (size_t k = 0; k < frame->scans[i].count; k++)
            llim_category_decoder_init(&state->scans[i].decoders[k], &frame->scans[i].codes[k]);
    }
    size_t count = row_samples(&reader->image);
    bool allocated = sample_room(&state->residuals, count) && sample_room(&state->samples, count) &&
                     sample_room(&state->rows, 2 * count);
    return llim_record(&reader->error, allocated ? LLIM_OK : LLIM_ERROR_MEMORY);
}

static void free_state(struct reader *reader)
{
    struct state *state = reader->state;
    for (size_t i = 0; i < MOST_COMPONENTS; i++)
        llim_buffer_free(&state->scans[i].window);
    llim_buffer_free(&state->residuals);
    llim_buffer_free(&state->samples);
    llim_buffer_free(&state->rows);
}

const struct reader_type llim_ljpeg_reader = {
    .name = "ljpeg",
    .state_bytes = sizeof(struct state),
    .recognises = recognises,
    .next_image = next_image,
    .read_row = read_row,
    .free = free_state,
};
