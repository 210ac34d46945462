/* Decodes a frame's scans side by side, a row at a time. */
#include "entropy/category.h"
#include "formats/ljpeg/locator.h"
#include "formats/ljpeg/restarts.h"
#include "formats/samples.h"
#include "methods/ljpeg/predict.h"

#include <inttypes.h>

enum { READ_BYTES = 1 << 15, MAX_SAMPLE_BYTES = 4 };

/* Encoders pad an interval with a byte or two. More means that codes were misread. */
enum { MAX_SPARE_BITS = 32 };

/* Stands for the marker after data that has none. */
enum { NO_MARKER = 0x100 };

#define SIGNATURE "\xff\xd8\xff"

struct scan_reader {
    struct category_decoder decoders[MAX_COMPONENTS];
    uint64_t offset;      /* of what follows the window in the input */
    unsigned marker;      /* that ends the window, or 0 if there is more before one */
    struct buffer window; /* without its stuffed zeros */
    struct bit_reader bits;
    struct buffer starts; /* in salvage, the offset of each interval, once one is damaged */
    struct error loss;    /* why the current interval is lost, if it is */
};

struct state {
    struct frame frame;
    struct scan_reader scans[MAX_COMPONENTS];
    struct buffer residuals, samples;
    struct buffer rows; /* for each component: an even row, then an odd one */
    bool stuck;         /* at a fault that no restart follows */
};

static bool recognises(struct input *input)
{
    return llim_input_matches(input, 0, SIGNATURE);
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
    if (size == 1 && bytes[0] != 0xff)
        kept = 1;
    if (size < 2)
        scan->marker = NO_MARKER;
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

static bool is_at_cut(const struct reader *reader, const struct scan_reader *scan)
{
    const struct frame *frame = &((const struct state *)reader->state)->frame;
    return frame->is_cut && (scan->marker == NO_MARKER || scan->marker == SOI);
}

/* After row `y`, passes the marker that is due, if one is. */
static llim_status end_row(struct reader *reader, const struct scan *scan,
                           struct scan_reader *scan_reader, uint32_t y)
{
    const bool last = y + 1 == reader->image.height;
    if (!last && (scan->restart_rows == 0 || (y + 1) % scan->restart_rows != 0))
        return LLIM_OK;
    TRY(need_bytes(reader, scan_reader, MAX_SPARE_BITS / 8 + 2));
    const bool used_up = scan_reader->bits.end - scan_reader->bits.position <= MAX_SPARE_BITS;
    if (used_up && (last || is_at_cut(reader, scan_reader)))
        return LLIM_OK;
    if (!used_up || scan_reader->marker != RST0 + y / scan->restart_rows % RESTART_NUMBERS)
        return fail_damaged(reader, "the JPEG data does not %s after row %" PRIu32,
                            last ? "end" : "restart", y);
    begin_interval(scan_reader);
    return LLIM_OK;
}

static llim_status fail_in_row(struct reader *reader, const struct scan_reader *scan, uint32_t y)
{
    const bool ran_out = scan->bits.position + HUFFMAN_MAX_LENGTH > scan->bits.end;
    if (ran_out && is_at_cut(reader, scan))
        return fail_truncated(reader, "the JPEG data ends in row %" PRIu32, y);
    return fail_damaged(reader, "the JPEG data %s in row %" PRIu32,
                        ran_out ? "runs out" : "has an unknown code", y);
}

/* Reads a row of each of the scan's components, one after another, into state->residuals. */
static llim_status read_residuals(struct reader *reader, struct scan_reader *scan,
                                  size_t components, uint32_t y)
{
    struct state *state = reader->state;
    const struct category_kernels *kernels = category_kernels_for(reader->cpu);
    const size_t width = state->frame.width, run = components == 1 ? width : 1;
    int16_t *residuals = (int16_t *)state->residuals.data;
    TRY(need_bytes(reader, scan, width * components * MAX_SAMPLE_BYTES + 1));
    for (size_t x = 0; x < width; x += run)
        for (size_t i = 0; i < components; i++)
            if (!kernels->read(&scan->decoders[i], &scan->bits, residuals + i * width + x, run))
                return fail_in_row(reader, scan, y);
    return LLIM_OK;
}

static llim_status read_scan_row(struct reader *reader, const struct scan *scan,
                                 struct scan_reader *scan_reader)
{
    struct state *state = reader->state;
    const uint32_t y = reader->row, width = state->frame.width, interval = scan->restart_rows;
    TRY(read_residuals(reader, scan_reader, scan->count, y));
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
    return end_row(reader, scan, scan_reader, y);
}

/* ---- Salvage, of a scan with restarts ---- */

/* A fault shows only some way after its cause, so an interval is tried before any of it is used. */
static llim_status try_interval(struct reader *reader, const struct scan *scan,
                                struct scan_reader *scan_reader, uint64_t start)
{
    if (start == 0)
        return fail_damaged(reader, "the JPEG data does not restart at row %" PRIu32, reader->row);
    scan_reader->offset = start;
    begin_interval(scan_reader);
    const uint32_t end = MIN(reader->row + scan->restart_rows, reader->image.height);
    for (uint32_t y = reader->row; y < end; y++) {
        TRY(read_residuals(reader, scan_reader, scan->count, y));
        TRY(end_row(reader, scan, scan_reader, y));
    }
    return LLIM_OK;
}

static llim_status find_restarts(struct reader *reader, const struct scan *scan,
                                 struct buffer *room, uint64_t start)
{
    const size_t count = divide_up(reader->image.height, scan->restart_rows),
                 damaged = reader->row / scan->restart_rows;
    uint64_t *starts = (uint64_t *)llim_buffer_extend(room, count * sizeof *starts);
    if (!starts)
        return llim_record(&reader->error, LLIM_ERROR_MEMORY);
    memset(starts, 0, room->size);
    starts[damaged] = start;
    if (llim_ljpeg_find_restarts(reader->input, scan, starts, damaged, count))
        return LLIM_OK;
    return llim_reader_tolerate(
        reader, fail_damaged(reader,
                             "restart markers are missing, so the rows after row %" PRIu32
                             " may be out of place",
                             reader->row));
}

/* Gets to the start of the interval that reader->row begins, or sets scan_reader->loss. */
static llim_status enter_interval(struct reader *reader, const struct scan *scan,
                                  struct scan_reader *scan_reader)
{
    struct buffer *starts = &scan_reader->starts;
    scan_reader->loss.status = LLIM_OK;
    if (starts->size == 0 && is_at_cut(reader, scan_reader))
        return LLIM_OK;
    const uint64_t start = starts->size > 0
                               ? ((uint64_t *)starts->data)[reader->row / scan->restart_rows]
                               : scan_reader->offset;
    const llim_status status = try_interval(reader, scan, scan_reader, start);
    if (status == LLIM_ERROR_DAMAGED)
        scan_reader->loss = reader->error;
    TRY(llim_reader_postpone(reader, status));
    scan_reader->offset = start;
    begin_interval(scan_reader);
    return status == LLIM_ERROR_DAMAGED && starts->size == 0
               ? find_restarts(reader, scan, starts, start)
               : LLIM_OK;
}

static bool can_resume(struct reader *reader)
{
    return !((const struct state *)reader->state)->stuck;
}

/* ---- Rows and images ---- */

/* Every scan is read even if one has lost the row, so that they stay in step. */
static llim_status read_scans(struct reader *reader)
{
    struct state *state = reader->state;
    const struct error *loss = NULL;
    for (size_t i = 0; i < state->frame.scan_count; i++) {
        const struct scan *scan = &state->frame.scans[i];
        struct scan_reader *scan_reader = &state->scans[i];
        if (reader->take_damage && scan->restart_rows > 0 && reader->row % scan->restart_rows == 0)
            TRY(enter_interval(reader, scan, scan_reader));
        if (scan_reader->loss.status != LLIM_OK) {
            loss = &scan_reader->loss;
        } else if (read_scan_row(reader, scan, scan_reader) != LLIM_OK) {
            state->stuck = true;
            return llim_reader_mark_suspect_rows(reader, 0, reader->row);
        }
    }
    if (!loss)
        return LLIM_OK;
    reader->error = *loss;
    return loss->status;
}

static llim_status read_row(struct reader *reader, void *row)
{
    struct state *state = reader->state;
    TRY(read_scans(reader));
    llim_samples_store(row, (uint16_t *)state->samples.data, &reader->image);
    struct plane rows = llim_plane_of_rows(&reader->image, row, 0, 1);
    return llim_check_samples(&rows, reader->image.planes, reader->row, reader->cpu,
                              &reader->error);
}

/*
 * Files that are joined are a stream of images. The signature is short enough to be found by
 * chance, so after other bytes it counts only if more images are listed, or those are padding.
 */
static uint64_t find_next_file(struct reader *reader)
{
    const struct frame *frame = &((const struct state *)reader->state)->frame;
    struct input *input = reader->input;
    const uint64_t start = llim_input_find(input, frame->end, SIGNATURE);
    if (start > frame->end)
        reader->losses |= LOST_TRAILING_BYTES;
    if (start == input->size || frame->lists_images || reader->blank_bytes > 0)
        return start;
    uint8_t bytes[READ_BYTES];
    for (uint64_t offset = frame->end; offset < start; offset += sizeof bytes) {
        const size_t got =
            llim_input_read_at(input, offset, bytes, (size_t)MIN(sizeof bytes, start - offset));
        for (size_t i = 0; i < got; i++)
            if (bytes[i] > ' ' && bytes[i] != 0xff)
                return input->size;
    }
    return start;
}

static llim_status next_image(struct reader *reader)
{
    struct state *state = reader->state;
    struct frame *frame = &state->frame;
    TRY(llim_input_make_seekable(reader->input, &reader->error));
    const uint64_t start = find_next_file(reader);
    if (start == reader->input->size)
        return LLIM_END;
    state->stuck = false;
    TRY(llim_ljpeg_read_frame(frame, reader, start));
    reader->image = llim_image_of_depth(frame->width, frame->height,
                                        (uint32_t)frame->component_count, frame->precision);
    if (frame->component_count % 2 == 0 || frame->is_ycbcr)
        reader->image.kind = LLIM_OTHER;
    if (frame->is_ycbcr)
        reader->losses |= CHANGED_FROM_YCBCR;
    if (MAX(bit_width(frame->noted_maxval), 2U) == frame->precision)
        llim_apply_maxval_note(&reader->image, frame->noted_maxval);
    llim_ljpeg_locate(reader, frame, start);
    for (size_t i = 0; i < frame->scan_count; i++) {
        state->scans[i].offset = frame->scans[i].offset;
        state->scans[i].loss.status = LLIM_OK;
        buffer_clear(&state->scans[i].starts);
        begin_interval(&state->scans[i]);
        for (size_t k = 0; k < frame->scans[i].count; k++)
            llim_category_decoder_init(&state->scans[i].decoders[k], &frame->scans[i].codes[k]);
    }
    size_t count = row_samples(&reader->image);
    bool allocated = reserve_samples(&state->residuals, count) &&
                     reserve_samples(&state->samples, count) &&
                     reserve_samples(&state->rows, 2 * count);
    return llim_record(&reader->error, allocated ? LLIM_OK : LLIM_ERROR_MEMORY);
}

static void free_state(struct reader *reader)
{
    struct state *state = reader->state;
    for (size_t i = 0; i < MAX_COMPONENTS; i++) {
        llim_buffer_free(&state->scans[i].window);
        llim_buffer_free(&state->scans[i].starts);
    }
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
    .can_resume = can_resume,
    .can_skip_image = true,
    .free = free_state,
};
