#include "recipe/stream_matcher.h"

#include "formats/fax/fax.h"

/* Raw bytes that are not pixels are followed only this far, as a few packed bytes can make many. */
enum { MAX_OTHER_RAW_BYTES = 64 << 20 };

/* ---- The file's own bytes ---- */

/* The rest of the extent that the cursor is in; empty past the last. */
static struct extent peek_extent(const struct stream_matcher *matcher, struct extent_cursor *cursor)
{
    const struct extent *extents = (const struct extent *)matcher->extents.data;
    while (cursor->index < matcher->stream.extents && cursor->offset == extents[cursor->index].size)
        *cursor = (struct extent_cursor){cursor->index + 1, 0};
    if (cursor->index == matcher->stream.extents)
        return (struct extent){0, 0};
    return (struct extent){extents[cursor->index].offset + cursor->offset,
                           extents[cursor->index].size - cursor->offset};
}

static llim_status read_file(struct stream_matcher *matcher, uint64_t offset, void *data,
                             size_t *size)
{
    TRY(llim_read_original(matcher->writer, offset, data, size));
    if (matcher->stream.bits_reversed)
        reverse_bits(data, *size);
    return LLIM_OK;
}

static size_t read_packed(void *context, void *data, size_t size)
{
    struct stream_matcher *matcher = context;
    const struct extent extent = peek_extent(matcher, &matcher->unpacked_to);
    size = (size_t)MIN(size, extent.size);
    matcher->read_status = read_file(matcher, extent.offset, data, &size);
    matcher->unpacked_to.offset += size;
    return matcher->read_status == LLIM_OK ? size : 0;
}

static llim_status unpack_segment(struct stream_matcher *matcher)
{
    struct buffer *raw = &matcher->raw.bytes, *corrections = &matcher->corrections,
                  *segments = &matcher->segments.bytes;
    const size_t before = raw->size;
    buffer_clear(corrections);
    const llim_status status =
        matcher->unpacker.type->unpack(&matcher->unpacking, raw, corrections);
    TRY(matcher->read_status);
    if (status == LLIM_ERROR_MEMORY || matcher->packed.error != 0 || raw->failed ||
        corrections->failed)
        return LLIM_ERROR_MEMORY;
    if (status != LLIM_OK)
        return LLIM_END;
    llim_buffer_append_varint(segments, raw->size - before);
    llim_buffer_append_varint(segments, corrections->size);
    llim_buffer_append(segments, corrections->data, corrections->size);
    return buffer_status(segments);
}

/* Gets `size` raw bytes into the queue, or all that there are. */
static llim_status need_raw(struct stream_matcher *matcher, size_t size)
{
    struct byte_queue *raw = &matcher->raw;
    if (matcher->unpacker.type) {
        while (queue_size(raw) < size && !matcher->unpacking.finished)
            TRY(unpack_segment(matcher));
        return llim_buffer_reserve(&raw->bytes, 0) ? LLIM_OK : LLIM_ERROR_MEMORY;
    }
    queue_clear(raw);
    uint8_t *room = llim_buffer_reserve(&raw->bytes, size);
    TRY(room ? read_file(matcher, matcher->position, room, &size) : LLIM_ERROR_MEMORY);
    raw->bytes.size = size;
    return LLIM_OK;
}

/* ---- From the interpreter's raw bytes to the file ---- */

static llim_status copy_packed(struct stream_matcher *matcher)
{
    const struct byte_queue *packed = &matcher->writer->interpreter.packed;
    while (queue_size(packed) > 0) {
        const struct extent extent = peek_extent(matcher, &matcher->copied_to);
        size_t size = (size_t)MIN(queue_size(packed), extent.size), same = 0;
        uint8_t *original = llim_buffer_reserve(&matcher->original, size);
        TRY(original ? read_file(matcher, extent.offset, original, &size) : LLIM_ERROR_MEMORY);
        if (memcmp(original, queue_front(packed), size) == 0)
            same = size;
        while (same < size && original[same] == queue_front(packed)[same])
            same++;
        if (same > 0)
            TRY(llim_write_copy(matcher->writer, extent.offset, same, matcher->later_offset));
        if (same == 0 || same < size)
            return LLIM_END;
        matcher->copied_to.offset += size;
    }
    return LLIM_OK;
}

/* Packs each segment whose raw bytes the interpreter has. `surplus` more follow those. */
static llim_status pack_segments(struct stream_matcher *matcher, size_t surplus)
{
    struct byte_queue *segments = &matcher->segments;
    const struct byte_queue *given = &matcher->writer->interpreter.raw;
    while (queue_size(segments) > 0) {
        struct cursor in = cursor_over(queue_front(segments), queue_size(segments));
        const size_t size = (size_t)take_varint(&in, SIZE_MAX);
        if (size > queue_size(given) - surplus)
            break;
        const struct cursor corrections = take_span(&in, take_varint(&in, SIZE_MAX));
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

/* The interpreter has been given the next `size` raw bytes, and then `surplus` that do not exist.
 */
static llim_status pass_on(struct stream_matcher *matcher, size_t size, size_t surplus)
{
    const uint64_t offset = matcher->position;
    queue_drop(&matcher->raw, size);
    matcher->position += size;
    TRY(matcher->unpacker.type
            ? pack_segments(matcher, surplus)
            : llim_write_copy(matcher->writer, offset, size, matcher->later_offset));
    return surplus > 0 ? LLIM_END : LLIM_OK;
}

/* ---- Raw bytes that are not pixels ---- */

/* Goes on to `end`, or else returns LLIM_END where the stream does. */
static llim_status add_other_bytes(struct stream_matcher *matcher, uint64_t end)
{
    while (matcher->position < end) {
        TRY(need_raw(matcher, 1));
        const size_t size = (size_t)MIN(queue_size(&matcher->raw), end - matcher->position);
        if (size > 0) {
            struct buffer *operands = llim_begin_step(matcher->writer, STEP_RAW);
            llim_buffer_append_varint(operands, size);
            llim_buffer_append(operands, queue_front(&matcher->raw), size);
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
    return matcher->unpacker.type
               ? add_other_bytes(matcher, matcher->position + MAX_OTHER_RAW_BYTES)
               : LLIM_OK;
}

/* ---- Pixels ---- */

/* The interpreter's last `rendered` raw bytes should begin with the file's next `size`. */
static llim_status write_patch(struct stream_matcher *matcher, size_t rendered, size_t size)
{
    const struct buffer *given = &matcher->writer->interpreter.raw.bytes;
    const uint8_t *ours = given->data + given->size - rendered,
                  *theirs = queue_front(&matcher->raw);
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
    if (!matcher->unpacker.type)
        matcher->position = offset;
    if (offset < matcher->position || offset - matcher->position > MAX_OTHER_RAW_BYTES)
        return LLIM_END;
    TRY(add_other_bytes(matcher, offset));
    TRY(need_raw(matcher, size));
    const size_t present = MIN(size, queue_size(&matcher->raw));
    if (present == 0)
        return matcher->unpacker.type ? llim_stream_matcher_finish(matcher) : LLIM_END;

    struct buffer *operands = llim_begin_step(matcher->writer, STEP_PIXELS);
    llim_append_grid(operands, grid, &interpreter->grid);
    if (layout->filter == FILTER_PNG)
        llim_buffer_append_u8(operands, continues);
    for (size_t at = 0; layout->filter == FILTER_PNG && at < size; at += row_bytes)
        llim_buffer_append_u8(operands, at < present ? queue_front(&matcher->raw)[at] : 0);
    TRY(llim_end_step(matcher->writer));
    TRY(write_patch(matcher, size, present));
    return pass_on(matcher, present, size - present);
}

/* ---- Streams ---- */

llim_status llim_stream_matcher_start(struct stream_matcher *matcher, struct step_writer *writer,
                                      const struct packed_stream *stream,
                                      const struct extent *extents)
{
    const struct packing_type *type = llim_packing_by_id(stream->packing);
    matcher->writer = writer;
    matcher->stream = *stream;
    matcher->unpacked_to = matcher->copied_to = (struct extent_cursor){0, 0};
    matcher->position = 0;
    matcher->read_status = LLIM_OK;
    queue_clear(&matcher->raw);
    queue_clear(&matcher->segments);
    buffer_clear(&matcher->original);
    buffer_clear(&matcher->extents);
    llim_buffer_append(&matcher->extents, extents, stream->extents * sizeof *extents);
    TRY(buffer_status(&matcher->extents));
    TRY(packer_start(&matcher->unpacker, type));
    llim_input_start_callback(&matcher->packed, read_packed, matcher);
    matcher->unpacking = (struct unpacking){matcher->unpacker.state.data, writer->interpreter.cpu,
                                            stream->hints, &matcher->packed, false};

    struct buffer *operands = llim_begin_step(writer, STEP_STREAM);
    llim_buffer_append_u8(operands, stream->packing);
    llim_buffer_append_u8(operands, stream->bits_reversed);
    return llim_end_step(writer);
}

void llim_stream_matcher_free(struct stream_matcher *matcher)
{
    packer_free(&matcher->unpacker);
    llim_input_free(&matcher->packed);
    llim_buffer_free(&matcher->extents);
    llim_buffer_free(&matcher->raw.bytes);
    llim_buffer_free(&matcher->segments.bytes);
    llim_buffer_free(&matcher->corrections);
    llim_buffer_free(&matcher->original);
}
