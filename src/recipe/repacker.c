#include "recipe/repacker.h"

#include "formats/fax/fax.h"

/* ---- The file's own bytes ---- */

/* The rest of the extent that the cursor is in; empty past the last. */
static struct extent peek_extent(const struct repacker *repacker, struct extent_cursor *cursor)
{
    const struct extent *extents = (const struct extent *)repacker->extents.data;
    while (cursor->index < repacker->stream.extents &&
           cursor->offset == extents[cursor->index].size)
        *cursor = (struct extent_cursor){cursor->index + 1, 0};
    if (cursor->index == repacker->stream.extents)
        return (struct extent){0, 0};
    return (struct extent){extents[cursor->index].offset + cursor->offset,
                           extents[cursor->index].size - cursor->offset};
}

static llim_status read_file(struct repacker *repacker, uint64_t offset, void *data, size_t *size)
{
    TRY(llim_read_original(repacker->writer, offset, data, size));
    if (repacker->stream.bits_reversed)
        reverse_bits(data, *size);
    return LLIM_OK;
}

static size_t read_packed(void *context, void *data, size_t size)
{
    struct repacker *repacker = context;
    const struct extent extent = peek_extent(repacker, &repacker->unpacked_to);
    size = (size_t)MIN(size, extent.size);
    repacker->read_status = read_file(repacker, extent.offset, data, &size);
    repacker->unpacked_to.offset += size;
    return repacker->read_status == LLIM_OK ? size : 0;
}

llim_status llim_repacker_compare(struct repacker *repacker, struct extent_cursor *cursor,
                                  struct cursor bytes, struct extent *same)
{
    const struct extent extent = peek_extent(repacker, cursor);
    size_t size = (size_t)MIN(bytes.left, extent.size);
    uint8_t *original = llim_buffer_reserve(&repacker->original, size);
    TRY(original ? read_file(repacker, extent.offset, original, &size) : LLIM_ERROR_MEMORY);
    size_t count = memcmp(original, bytes.next, size) == 0 ? size : 0;
    while (count < size && original[count] == bytes.next[count])
        count++;
    cursor->offset += count;
    *same = (struct extent){extent.offset, count};
    return LLIM_OK;
}

/* ---- Segments ---- */

/* For what a packing returns. */
static llim_status judge(const struct repacker *repacker, llim_status status)
{
    TRY(repacker->read_status);
    if (status == LLIM_ERROR_MEMORY || repacker->input.error != 0 || repacker->raw.bytes.failed ||
        repacker->corrections.failed || repacker->packed.failed)
        return LLIM_ERROR_MEMORY;
    return status == LLIM_OK ? LLIM_OK : LLIM_END;
}

/* The segment is the raw bytes from `start` on. */
static llim_status pack(struct repacker *repacker, size_t start)
{
    struct buffer *raw = &repacker->raw.bytes, *corrections = &repacker->corrections;
    buffer_clear(&repacker->packed);
    if (!llim_buffer_reserve(raw, 0) || !llim_buffer_reserve(corrections, 0) ||
        !llim_buffer_reserve(&repacker->packed, 0))
        return LLIM_ERROR_MEMORY;
    const struct packer *packer = &repacker->packer;
    return judge(repacker, packer->type->pack(packer->state.data, repacker->unpacking.cpu,
                                              cursor_over(raw->data + start, raw->size - start),
                                              cursor_over(corrections->data, corrections->size),
                                              &repacker->packed));
}

/* Returns LLIM_END, and does not move on, unless the file goes on with all that was packed. */
static llim_status compare_packed(struct repacker *repacker)
{
    struct extent_cursor cursor = repacker->packed_to;
    struct extent same;
    for (struct cursor rest = cursor_over(repacker->packed.data, repacker->packed.size);
         rest.left > 0; take_bytes(&rest, same.size)) {
        TRY(llim_repacker_compare(repacker, &cursor, rest, &same));
        if (same.size == 0)
            return LLIM_END;
    }
    repacker->packed_to = cursor;
    return LLIM_OK;
}

/* One wrong guess is the stream's last. */
static llim_status pack_and_check_guess(struct repacker *repacker, size_t start)
{
    struct unpacking *unpacking = &repacker->unpacking;
    const struct packing_type *type = repacker->packer.type;
    const llim_status packing = pack(repacker, start);
    if (!unpacking->may_guess)
        return packing;
    const llim_status status = packing == LLIM_OK ? compare_packed(repacker) : packing;
    if (status != LLIM_END)
        return status;
    unpacking->may_guess = false;
    if (!unpacking->guessed)
        return packing;
    buffer_clear(&repacker->corrections);
    TRY(judge(repacker, type->correct(unpacking, &repacker->corrections)));
    type->undo(repacker->packer.state.data);
    return pack(repacker, start);
}

static void append_sized(struct buffer *to, const struct buffer *bytes)
{
    llim_buffer_append_varint(to, bytes->size);
    llim_buffer_append(to, bytes->data, bytes->size);
}

/* The reader comes to a stream with its first rows, which is later than the builder starts it. */
static llim_status unpack(struct repacker *repacker)
{
    struct buffer *raw = &repacker->raw.bytes, *corrections = &repacker->corrections;
    if (!repacker->has_begun)
        repacker->is_unpacked =
            repacker->unpacked &&
            llim_unpacked_find(repacker->unpacked,
                               peek_extent(repacker, &repacker->unpacked_to).offset);
    repacker->has_begun = true;
    buffer_clear(corrections);
    if (!repacker->is_unpacked)
        return repacker->unpacker.type->unpack(&repacker->unpacking, raw, corrections);
    if (queue_size(&repacker->unpacked->segments) == 0)
        return LLIM_END;
    repacker->unpacking.finished = llim_unpacked_take(repacker->unpacked, raw, corrections);
    return LLIM_OK;
}

static llim_status add_segment(struct repacker *repacker)
{
    struct buffer *raw = &repacker->raw.bytes, *segments = &repacker->segments.bytes;
    const size_t start = raw->size;
    TRY(judge(repacker, unpack(repacker)));
    TRY(pack_and_check_guess(repacker, start));
    llim_buffer_append_varint(segments, raw->size - start);
    append_sized(segments, &repacker->corrections);
    append_sized(segments, &repacker->packed);
    return buffer_status(segments);
}

/* ---- Streams ---- */

llim_status llim_repacker_fill(struct repacker *repacker, uint64_t offset, size_t size)
{
    struct byte_queue *raw = &repacker->raw;
    if (repacker->unpacker.type) {
        while (queue_size(raw) < size && !repacker->unpacking.finished)
            TRY(add_segment(repacker));
        return llim_buffer_reserve(&raw->bytes, 0) ? LLIM_OK : LLIM_ERROR_MEMORY;
    }
    queue_clear(raw);
    uint8_t *room = llim_buffer_reserve(&raw->bytes, size);
    TRY(room ? read_file(repacker, offset, room, &size) : LLIM_ERROR_MEMORY);
    raw->bytes.size = size;
    return LLIM_OK;
}

llim_status llim_repacker_start(struct repacker *repacker, struct step_writer *writer,
                                const struct packed_stream *stream, const struct extent *extents)
{
    const struct packing_type *type = llim_packing_by_id(stream->packing);
    const uint32_t habits =
        repacker->stream.packing == stream->packing ? repacker->unpacking.habits : 0;
    repacker->writer = writer;
    repacker->stream = *stream;
    repacker->unpacked_to = repacker->packed_to = (struct extent_cursor){0, 0};
    repacker->has_begun = false;
    repacker->read_status = LLIM_OK;
    queue_clear(&repacker->raw);
    queue_clear(&repacker->segments);
    buffer_clear(&repacker->packed);
    buffer_clear(&repacker->original);
    buffer_clear(&repacker->extents);
    llim_buffer_append(&repacker->extents, extents, stream->extents * sizeof *extents);
    TRY(buffer_status(&repacker->extents));
    TRY(packer_start(&repacker->unpacker, type));
    TRY(packer_start(&repacker->packer, type));
    llim_input_start_callback(&repacker->input, read_packed, repacker);
    repacker->unpacking = (struct unpacking){.state = repacker->unpacker.state.data,
                                             .cpu = writer->interpreter.cpu,
                                             .hints = stream->hints,
                                             .input = &repacker->input,
                                             .habits = habits,
                                             .may_guess = type && type->correct};
    return LLIM_OK;
}

void llim_repacker_free(struct repacker *repacker)
{
    packer_free(&repacker->unpacker);
    packer_free(&repacker->packer);
    llim_input_free(&repacker->input);
    llim_buffer_free(&repacker->extents);
    llim_buffer_free(&repacker->corrections);
    llim_buffer_free(&repacker->packed);
    llim_buffer_free(&repacker->original);
    llim_buffer_free(&repacker->raw.bytes);
    llim_buffer_free(&repacker->segments.bytes);
}
