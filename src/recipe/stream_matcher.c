#include "recipe/stream_matcher.h"

/* Raw bytes that are not pixels are followed only this far, as a few packed bytes can make many. */
enum { MAX_OTHER_RAW_BYTES = 64 << 20 };

static bool is_packed(const struct stream_matcher *matcher)
{
    return matcher->repacker.packer.type != NULL;
}

/* ---- From the interpreter's raw bytes to the file ---- */

static llim_status copy_packed(struct stream_matcher *matcher)
{
    const struct byte_queue *packed = &matcher->writer->interpreter.packed;
    while (queue_size(packed) > 0) {
        struct extent same;
        TRY(llim_repacker_compare(&matcher->repacker, &matcher->copied_to,
                                  cursor_over(queue_front(packed), queue_size(packed)), &same));
        if (same.size == 0)
            return LLIM_END;
        TRY(llim_write_copy(matcher->writer, same.offset, (size_t)same.size,
                            matcher->later_offset));
    }
    return LLIM_OK;
}

/* Packs each segment whose raw bytes the interpreter has. `surplus` more follow those. */
static llim_status pack_segments(struct stream_matcher *matcher, size_t surplus)
{
    struct byte_queue *segments = &matcher->repacker.segments;
    const struct byte_queue *given = &matcher->writer->interpreter.raw;
    while (queue_size(segments) > 0) {
        struct cursor in = cursor_over(queue_front(segments), queue_size(segments));
        const size_t size = (size_t)take_varint(&in, SIZE_MAX);
        if (size > queue_size(given) - surplus)
            break;
        const struct cursor corrections = take_span(&in, take_varint(&in, SIZE_MAX));
        matcher->writer->interpreter.packed_ahead = take_span(&in, take_varint(&in, SIZE_MAX));
        struct buffer *operands = llim_begin_step(matcher->writer, STEP_PACK);
        llim_buffer_append_varint(operands, size == queue_size(given) ? ALL_THERE_IS : size + 1);
        llim_buffer_append_varint(operands, corrections.left);
        llim_buffer_append(operands, corrections.next, corrections.left);
        TRY(llim_end_step(matcher->writer));
        queue_drop(segments, queue_size(segments) - in.left);
        TRY(copy_packed(matcher));
    }
    return LLIM_OK;
}

/*
 * The interpreter has been given the next `size` raw bytes, and then `surplus` that do not exist.
 * They must be the very ones that the repacker has, since what it made of those is what is copied.
 */
static llim_status pass_on(struct stream_matcher *matcher, size_t size, size_t surplus)
{
    const uint64_t offset = matcher->position;
    const struct buffer *given = &matcher->writer->interpreter.raw.bytes;
    struct byte_queue *raw = &matcher->repacker.raw;
    if (size > 0 && memcmp(given->data + given->size - surplus - size, queue_front(raw), size) != 0)
        return LLIM_ERROR_VERIFY;
    queue_drop(raw, size);
    matcher->position += size;
    TRY(is_packed(matcher) ? pack_segments(matcher, surplus)
                           : llim_write_copy(matcher->writer, offset, size, matcher->later_offset));
    return surplus > 0 ? LLIM_END : LLIM_OK;
}

/* ---- Raw bytes that are not pixels ---- */

/* Goes on to `end`, or else returns LLIM_END where the stream does. */
static llim_status add_other_bytes(struct stream_matcher *matcher, uint64_t end)
{
    while (matcher->position < end) {
        TRY(llim_repacker_fill(&matcher->repacker, matcher->position, 1));
        const size_t size =
            (size_t)MIN(queue_size(&matcher->repacker.raw), end - matcher->position);
        if (size > 0) {
            struct buffer *operands = llim_begin_step(matcher->writer, STEP_RAW);
            llim_buffer_append_varint(operands, size);
            llim_buffer_append(operands, queue_front(&matcher->repacker.raw), size);
            TRY(llim_end_step(matcher->writer));
        }
        TRY(pass_on(matcher, size, 0));
        if (size == 0)
            return LLIM_END;
    }
    return LLIM_OK;
}

llim_status llim_stream_matcher_finish(struct stream_matcher *matcher)
{
    return is_packed(matcher) ? add_other_bytes(matcher, matcher->position + MAX_OTHER_RAW_BYTES)
                              : LLIM_OK;
}

/* ---- Pixels ---- */

static size_t count_differences(const uint8_t *a, const uint8_t *b, size_t size)
{
    size_t count = 0;
    for (size_t i = 0; i < size; i++)
        count += a[i] != b[i];
    return count;
}

/* The last grid made `size` raw bytes. Pads it if that brings it nearer the file. */
static llim_status write_padding(struct stream_matcher *matcher, size_t size)
{
    const struct interpreter *interpreter = &matcher->writer->interpreter;
    const struct pixel_grid *grid = &interpreter->grid;
    const llim_image *image = &interpreter->window.image;
    const uint8_t *ours = interpreter->raw.bytes.data + interpreter->raw.bytes.size - size,
                  *theirs = queue_front(&matcher->repacker.raw),
                  *before = llim_interpreter_leftovers(interpreter);
    if (!before || !overhangs(grid, image) || memcmp(ours, theirs, size) == 0)
        return LLIM_OK;
    const uint64_t columns = (uint64_t)MIN(grid->columns, MAX(image->width - grid->x, 0));
    struct padding best = {LEFTOVERS, (uint32_t)MIN(grid->rows, MAX(image->height - grid->y, 0)),
                           (uint32_t)divide_up(columns * interpreter->renderer.pixel_bits, 8)};
    uint8_t *trial = llim_buffer_reserve(&matcher->padded, size);
    if (!trial)
        return LLIM_ERROR_MEMORY;
    size_t fewest = count_differences(ours, theirs, size) / 2;
    for (enum leftover leftover = 0; leftover < LEFTOVERS && fewest > 0; leftover++) {
        memcpy(trial, ours, size);
        llim_pad(trial, before, &interpreter->renderer.layout, grid,
                 (struct padding){leftover, best.inside_rows, best.inside_bytes});
        const size_t count = count_differences(trial, theirs, size);
        best.leftover = count < fewest ? leftover : best.leftover;
        fewest = MIN(fewest, count);
    }
    if (best.leftover == LEFTOVERS)
        return LLIM_OK;
    struct buffer *operands = llim_begin_step(matcher->writer, STEP_PAD);
    llim_buffer_append_u8(operands, best.leftover);
    llim_buffer_append_varint(operands, best.inside_rows);
    llim_buffer_append_varint(operands, best.inside_bytes);
    return llim_end_step(matcher->writer);
}

/* The interpreter's last `rendered` raw bytes should begin with the file's next `size`. */
static llim_status write_patch(struct stream_matcher *matcher, size_t rendered, size_t size)
{
    const struct buffer *given = &matcher->writer->interpreter.raw.bytes;
    const uint8_t *ours = given->data + given->size - rendered,
                  *theirs = queue_front(&matcher->repacker.raw);
    if (memcmp(ours, theirs, size) == 0)
        return LLIM_OK;
    size_t first = 0;
    while (ours[first] == theirs[first])
        first++;
    while (ours[size - 1] == theirs[size - 1])
        size--;
    struct buffer *operands = llim_begin_step(matcher->writer, STEP_PATCH);
    llim_buffer_append_varint(operands, rendered - first);
    llim_buffer_append_varint(operands, size - first);
    uint8_t *patch = llim_buffer_extend(operands, size - first);
    for (size_t i = first; patch && i < size; i++)
        patch[i - first] = ours[i] ^ theirs[i];
    return llim_end_step(matcher->writer);
}

llim_status llim_stream_matcher_add_pixels(struct stream_matcher *matcher, uint64_t offset,
                                           const struct pixel_grid *grid, bool continues)
{
    const struct interpreter *interpreter = &matcher->writer->interpreter;
    const struct pixel_layout *layout = &interpreter->renderer.layout;
    const size_t row_bytes = filtered_row_bytes(layout, grid), size = row_bytes * grid->rows;
    if (!is_packed(matcher))
        matcher->position = offset;
    if (offset < matcher->position || offset - matcher->position > MAX_OTHER_RAW_BYTES)
        return LLIM_END;
    TRY(add_other_bytes(matcher, offset));
    TRY(llim_repacker_fill(&matcher->repacker, matcher->position, size));
    const size_t present = MIN(size, queue_size(&matcher->repacker.raw));
    if (present == 0)
        return is_packed(matcher) ? llim_stream_matcher_finish(matcher) : LLIM_END;

    struct buffer *operands = llim_begin_step(matcher->writer, STEP_PIXELS);
    llim_append_grid(operands, grid, &interpreter->grid);
    if (layout->filter == FILTER_PNG)
        llim_buffer_append_u8(operands, continues);
    for (size_t at = 0; layout->filter == FILTER_PNG && at < size; at += row_bytes)
        llim_buffer_append_u8(operands, at < present ? queue_front(&matcher->repacker.raw)[at] : 0);
    TRY(llim_end_step(matcher->writer));
    if (present == size)
        TRY(write_padding(matcher, size));
    TRY(write_patch(matcher, size, present));
    return pass_on(matcher, present, size - present);
}

/* ---- Streams ---- */

llim_status llim_stream_matcher_start(struct stream_matcher *matcher, struct step_writer *writer,
                                      const struct packed_stream *stream,
                                      const struct extent *extents, bool is_remembered)
{
    matcher->writer = writer;
    matcher->copied_to = (struct extent_cursor){0, 0};
    matcher->position = 0;
    TRY(llim_repacker_start(&matcher->repacker, writer, stream, extents));
    struct buffer *operands = llim_begin_step(writer, STEP_STREAM);
    llim_buffer_append_u8(operands, stream->packing);
    llim_buffer_append_u8(operands, (stream->bits_reversed ? STREAM_BITS_REVERSED : 0U) |
                                        (is_remembered ? STREAM_REMEMBERED : 0U));
    return llim_end_step(writer);
}

void llim_stream_matcher_free(struct stream_matcher *matcher)
{
    llim_repacker_free(&matcher->repacker);
    llim_buffer_free(&matcher->padded);
}
