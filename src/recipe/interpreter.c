#include "recipe/interpreter.h"

#include "formats/fax/fax.h"
#include "recipe/color_table.h"
#include "recipe/records.h"
#include "recipe/steps.h"

/*
 * Limits, so that a hostile recipe can ask for neither much memory nor work out of proportion to
 * its images and its file. A tile may be far larger than its image, and a bilevel pixel take 16
 * bits.
 */
enum {
    MAX_QUEUED_BYTES = 128 << 20, /* of each of the raw and the packed bytes */
    SPARE_WORK_BYTES = 64 << 20,
    RENDERED_BYTES_AN_IMAGE = 1 << 20,
    RENDERED_BYTES_A_ROW_BYTE = 32
};

llim_status llim_interpreter_start(struct interpreter *interpreter, uint64_t size,
                                   llim_write_fn write, void *context)
{
    interpreter->cpu = llim_cpu_select();
    interpreter->window = (struct row_window){.kept = interpreter->window.kept};
    interpreter->renderer.layout.field_count = 0;
    buffer_clear(&interpreter->renderer.above);
    interpreter->grid = (struct pixel_grid){0};
    llim_quotes_clear(&interpreter->quotes);
    interpreter->bits_reversed = interpreter->remembers = false;
    interpreter->raw_taken = 0;
    buffer_clear(&interpreter->remembered);
    buffer_clear(&interpreter->stream_before);
    queue_clear(&interpreter->raw);
    queue_clear(&interpreter->packed);
    interpreter->may_render = SPARE_WORK_BYTES;
    interpreter->may_pack = SPARE_WORK_BYTES + size;
    TRY(packer_start(&interpreter->packer, NULL));
    return llim_assembly_start(&interpreter->file, size, interpreter->cpu, write, context);
}

void llim_interpreter_begin_image(struct interpreter *interpreter, const llim_image *image,
                                  llim_sample_type type)
{
    llim_window_start(&interpreter->window, image, type);
    interpreter->may_render += RENDERED_BYTES_AN_IMAGE;
}

void llim_interpreter_lend_rows(struct interpreter *interpreter, const void *rows, uint32_t count)
{
    llim_window_borrow(&interpreter->window, rows, count);
    interpreter->may_render +=
        (uint64_t)count * interpreter->window.stride * RENDERED_BYTES_A_ROW_BYTE;
}

void llim_interpreter_free(struct interpreter *interpreter)
{
    llim_assembly_free(&interpreter->file);
    llim_buffer_free(&interpreter->window.kept);
    llim_renderer_free(&interpreter->renderer);
    llim_buffer_free(&interpreter->palette);
    llim_buffer_free(&interpreter->records);
    llim_buffer_free(&interpreter->quotes.values.bytes);
    packer_free(&interpreter->packer);
    llim_buffer_free(&interpreter->raw.bytes);
    llim_buffer_free(&interpreter->packed.bytes);
    llim_buffer_free(&interpreter->remembered);
    llim_buffer_free(&interpreter->stream_before);
}

/* ---- The steps ---- */

static struct cursor take_sized(struct cursor *in)
{
    return take_span(in, take_varint(in, UINT64_MAX));
}

/* Takes a count of the bytes at the front of a queue. */
static size_t take_count(struct cursor *in, const struct byte_queue *queue)
{
    const size_t count = (size_t)take_varint(in, queue_size(queue));
    return count == ALL_THERE_IS ? queue_size(queue) : count;
}

static llim_status extend_raw(struct interpreter *interpreter, uint64_t size, uint8_t **room)
{
    if (size > MAX_QUEUED_BYTES - queue_size(&interpreter->raw))
        return LLIM_ERROR_LIMIT;
    *room = llim_buffer_extend(&interpreter->raw.bytes, (size_t)size);
    return *room ? LLIM_OK : LLIM_ERROR_MEMORY;
}

/* Call before the queue's first `size` bytes are changed or dropped. */
static llim_status note_raw_taken(struct interpreter *interpreter, size_t size)
{
    struct buffer *remembered = &interpreter->remembered;
    interpreter->raw_taken += size;
    if (interpreter->remembers)
        llim_buffer_append(remembered, queue_front(&interpreter->raw),
                           MIN(size, MAX_REMEMBERED_BYTES - remembered->size));
    return buffer_status(remembered);
}

static llim_status set_layout(struct interpreter *interpreter, struct cursor *in)
{
    struct pixel_layout layout;
    TRY(llim_take_layout(in, &layout, &interpreter->palette));
    return llim_renderer_set_layout(&interpreter->renderer, &layout);
}

static llim_status add_pixels(struct interpreter *interpreter, struct cursor *in)
{
    const struct pixel_layout *layout = &interpreter->renderer.layout;
    const struct pixel_grid grid = llim_take_grid(in, &interpreter->grid);
    const bool continues = layout->filter == FILTER_PNG && take_varint(in, 1);
    const uint8_t *filters = layout->filter == FILTER_PNG ? take_bytes(in, grid.rows) : NULL;
    const uint64_t size = (uint64_t)grid.rows * filtered_row_bytes(layout, &grid);
    if (in->failed || size == 0)
        return LLIM_ERROR_DAMAGED;
    if (size > interpreter->may_render)
        return LLIM_ERROR_LIMIT;
    uint8_t *room;
    TRY(extend_raw(interpreter, size, &room));
    TRY(llim_render(&interpreter->renderer, &interpreter->window, &grid, filters, continues, room));
    interpreter->may_render -= size;
    interpreter->grid = grid;
    return LLIM_OK;
}

static llim_status patch_raw(struct interpreter *interpreter, struct cursor *in)
{
    const struct buffer *raw = &interpreter->raw.bytes;
    const size_t distance = (size_t)take_varint(in, queue_size(&interpreter->raw));
    const struct cursor patch = take_sized(in);
    if (in->failed || patch.left > distance)
        return LLIM_ERROR_DAMAGED;
    for (size_t i = 0; i < patch.left; i++)
        raw->data[raw->size - distance + i] ^= patch.next[i];
    return LLIM_OK;
}

static uint64_t grid_bytes(const struct pixel_grid *grid)
{
    return (uint64_t)grid->rows * grid->row_bytes;
}

const uint8_t *llim_interpreter_leftovers(const struct interpreter *interpreter)
{
    const uint64_t size = grid_bytes(&interpreter->grid), queued = queue_size(&interpreter->raw),
                   end = interpreter->raw_taken + queued;
    if (size == 0 || size > queued || end > interpreter->stream_before.size ||
        !llim_can_pad(&interpreter->renderer.layout))
        return NULL;
    return interpreter->stream_before.data + (end - size);
}

static llim_status pad_raw(struct interpreter *interpreter, struct cursor *in)
{
    const struct pixel_grid *grid = &interpreter->grid;
    const struct buffer *raw = &interpreter->raw.bytes;
    struct padding padding = {.leftover = (enum leftover)take_varint(in, LEFTOVERS - 1)};
    padding.inside_rows = (uint32_t)take_varint(in, grid->rows);
    padding.inside_bytes = (uint32_t)take_varint(in, grid->row_bytes);
    const uint8_t *before = llim_interpreter_leftovers(interpreter);
    if (in->failed || !before)
        return LLIM_ERROR_DAMAGED;
    if (grid_bytes(grid) > interpreter->may_render)
        return LLIM_ERROR_LIMIT;
    interpreter->may_render -= grid_bytes(grid);
    llim_pad(raw->data + raw->size - grid_bytes(grid), before, &interpreter->renderer.layout, grid,
             padding);
    return LLIM_OK;
}

static llim_status add_raw(struct interpreter *interpreter, struct cursor bytes)
{
    uint8_t *room;
    TRY(extend_raw(interpreter, bytes.left, &room));
    memcpy(room, bytes.next, bytes.left);
    return LLIM_OK;
}

static llim_status start_stream(struct interpreter *interpreter, struct cursor *in)
{
    const unsigned id = take_u8(in);
    const uint64_t options = take_varint(in, STREAM_OPTIONS);
    if (id != PACKING_NONE && !llim_packing_by_id(id))
        return LLIM_ERROR_TOO_NEW;
    interpreter->bits_reversed = options & STREAM_BITS_REVERSED;
    interpreter->remembers = options & STREAM_REMEMBERED;
    interpreter->raw_taken = 0;
    const struct buffer spare = interpreter->stream_before;
    interpreter->stream_before = interpreter->remembered;
    interpreter->remembered = spare;
    buffer_clear(&interpreter->remembered);
    queue_clear(&interpreter->raw);
    queue_clear(&interpreter->packed);
    return packer_start(&interpreter->packer, llim_packing_by_id(id));
}

static llim_status pack_segment(struct interpreter *interpreter, struct cursor *in)
{
    const struct packer *packer = &interpreter->packer;
    struct byte_queue *raw = &interpreter->raw, *packed = &interpreter->packed;
    const size_t size = (size_t)take_varint(in, queue_size(raw) + 1);
    const size_t count = size == ALL_THERE_IS ? queue_size(raw) : size - 1;
    const struct cursor corrections = take_sized(in), ahead = interpreter->packed_ahead;
    interpreter->packed_ahead = (struct cursor){0};
    if (in->failed || !packer->type || MAX(count, corrections.left) > MAX_PACKED_SEGMENT_BYTES)
        return LLIM_ERROR_DAMAGED;
    if (!llim_buffer_reserve(&raw->bytes, 0) || !llim_buffer_reserve(&packed->bytes, 0))
        return LLIM_ERROR_MEMORY;
    const size_t before = packed->bytes.size;
    if (ahead.next)
        llim_buffer_append(&packed->bytes, ahead.next, ahead.left);
    else
        TRY(packer->type->pack(packer->state.data, interpreter->cpu,
                               cursor_over(queue_front(raw), count), corrections, &packed->bytes));
    TRY(buffer_status(&packed->bytes));
    TRY(note_raw_taken(interpreter, count));
    queue_drop(raw, count);
    const size_t made = packed->bytes.size - before;
    if (made > interpreter->may_pack || queue_size(packed) > MAX_QUEUED_BYTES)
        return LLIM_ERROR_LIMIT;
    interpreter->may_pack -= made;
    return LLIM_OK;
}

static llim_status copy_to_file(struct interpreter *interpreter, struct cursor *in,
                                struct error *error)
{
    struct byte_queue *queue = interpreter_output(interpreter);
    const size_t count = take_count(in, queue);
    if (in->failed || count == 0)
        return LLIM_ERROR_DAMAGED;
    if (queue == &interpreter->raw)
        TRY(note_raw_taken(interpreter, count));
    if (interpreter->bits_reversed)
        reverse_bits(queue_front(queue), count);
    TRY(llim_assembly_place(&interpreter->file, queue_front(queue), count, error));
    queue_drop(queue, count);
    return LLIM_OK;
}

static llim_status write_table(struct interpreter *interpreter, struct cursor *in,
                               struct error *error)
{
    struct buffer *records = &interpreter->records;
    TRY(llim_take_table(in, records));
    return llim_assembly_place(&interpreter->file, records->data, records->size, error);
}

static llim_status write_quote(struct interpreter *interpreter, struct cursor *in,
                               struct error *error)
{
    struct quote quote;
    quote.distance = (size_t)take_varint(in, queue_size(&interpreter->quotes.values));
    quote.size = (size_t)take_varint(in, quote.distance);
    if (in->failed || quote.size == 0)
        return LLIM_ERROR_DAMAGED;
    return llim_assembly_place(&interpreter->file, quoted_bytes(&interpreter->quotes, quote),
                               quote.size, error);
}

static llim_status write_colors(struct interpreter *interpreter, struct cursor *in,
                                struct error *error)
{
    const struct pixel_layout layout = interpreter_layout(interpreter);
    struct buffer *records = &interpreter->records;
    TRY(llim_take_color_table(in, &layout, records));
    return llim_assembly_place(&interpreter->file, records->data, records->size, error);
}

static llim_status run_step(struct interpreter *interpreter, struct cursor *in, struct error *error)
{
    struct cursor bytes;
    switch (take_u8(in)) {
    case STEP_BYTES:
        bytes = take_sized(in);
        return llim_assembly_place(&interpreter->file, bytes.next, bytes.left, error);
    case STEP_SEEK:
        return llim_assembly_seek(&interpreter->file,
                                  interpreter->file.position + (uint64_t)llim_take_distance(in));
    case STEP_LAYOUT:
        return set_layout(interpreter, in);
    case STEP_PIXELS:
        return add_pixels(interpreter, in);
    case STEP_PATCH:
        return patch_raw(interpreter, in);
    case STEP_RAW:
        return add_raw(interpreter, take_sized(in));
    case STEP_STREAM:
        return start_stream(interpreter, in);
    case STEP_PACK:
        return pack_segment(interpreter, in);
    case STEP_COPY:
        return copy_to_file(interpreter, in, error);
    case STEP_KEEP:
        /* 0 wraps to KEEP_NO_ROWS. */
        interpreter->window.keep_from = (uint32_t)take_varint(in, LLIM_MAX_HEIGHT) - 1;
        return LLIM_OK;
    case STEP_TABLE:
        return write_table(interpreter, in, error);
    case STEP_QUOTE:
        return write_quote(interpreter, in, error);
    case STEP_COLORS:
        return write_colors(interpreter, in, error);
    case STEP_PAD:
        return pad_raw(interpreter, in);
    default:
        return LLIM_ERROR_TOO_NEW;
    }
}

llim_status llim_interpreter_step(struct interpreter *interpreter, struct cursor *in,
                                  struct error *error)
{
    const llim_status status = run_step(interpreter, in, error);
    return status == LLIM_OK && in->failed ? LLIM_ERROR_DAMAGED : status;
}
