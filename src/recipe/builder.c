#include "recipe/builder.h"

/* Pixels are rendered and compared this many bytes at a time, which the second-level cache holds.
 */
enum { BATCH_BYTES = 1 << 18, MAX_ROW_BYTES = 32 << 20 };

#define NO_LAYOUT SIZE_MAX

/* What a part and all those after it need. */
struct outlook {
    uint32_t first_row;
    uint64_t first_offset; /* in the file */
};

static size_t count_parts(const struct recipe_builder *builder)
{
    return builder->locator.parts.size / sizeof(struct part);
}

static const struct part *part_at(const struct recipe_builder *builder, size_t index)
{
    return (const struct part *)builder->locator.parts.data + index;
}

static const struct outlook *outlook_at(const struct recipe_builder *builder, size_t index)
{
    return (const struct outlook *)builder->outlooks.data + index;
}

static const struct packed_stream *stream_of(const struct recipe_builder *builder,
                                             const struct part *part)
{
    return part->stream == EARLIER_STREAM
               ? &builder->earlier_stream
               : (const struct packed_stream *)builder->locator.streams.data + part->stream;
}

static const struct extent *extents_of(const struct recipe_builder *builder,
                                       const struct packed_stream *stream)
{
    return stream->extents > 0
               ? (const struct extent *)builder->locator.extents.data + stream->first_extent
               : NULL;
}

/* Where a part begins in the file, or UINT64_MAX if it only goes on with an earlier one's stream.
 */
static uint64_t file_offset_of(const struct recipe_builder *builder, size_t index)
{
    const struct part *part = part_at(builder, index);
    const struct packed_stream *stream = stream_of(builder, part);
    if (stream->packing == PACKING_NONE)
        return part->offset;
    const bool goes_on = part->stream == (index > 0 ? part[-1].stream : EARLIER_STREAM);
    return goes_on || stream->extents == 0 ? UINT64_MAX : extents_of(builder, stream)->offset;
}

/* ---- Streams and layouts ---- */

/* Takes LLIM_END, from the matcher, to mean that its stream is given up. */
static llim_status note_outcome(struct recipe_builder *builder, llim_status status)
{
    builder->matching &= status == LLIM_OK;
    return status == LLIM_END ? LLIM_OK : status;
}

static llim_status finish_stream(struct recipe_builder *builder)
{
    TRY(builder->matching ? note_outcome(builder, llim_stream_matcher_finish(&builder->matcher))
                          : LLIM_OK);
    builder->matching = false;
    return LLIM_OK;
}

static llim_status set_layout(struct recipe_builder *builder, size_t index)
{
    const struct located_layout *located =
        (const struct located_layout *)builder->locator.layouts.data + index;
    struct pixel_layout layout = located->layout;
    if (layout.colors > 0)
        layout.palette = (const uint16_t *)builder->locator.palettes.data + located->first_color;
    struct buffer *written = &builder->written_layout;
    const size_t old_size = written->size;
    llim_append_layout(written, &layout);
    TRY(buffer_status(written));
    const bool is_same = written->size == 2 * old_size &&
                         memcmp(written->data, written->data + old_size, old_size) == 0;
    llim_buffer_remove(written, 0, old_size);
    builder->layout = index;
    if (is_same)
        return LLIM_OK;
    llim_buffer_append(llim_begin_step(&builder->writer, STEP_LAYOUT), written->data,
                       written->size);
    const llim_status status = llim_end_step(&builder->writer);
    if (status != LLIM_OK) {
        buffer_clear(written);
        builder->layout = NO_LAYOUT;
    }
    return status;
}

/* Tiles that are alike may share their bytes, which then need making only once. */
static llim_status claim_offset(struct recipe_builder *builder, uint64_t offset, bool *is_free)
{
    *is_free = offset < builder->writer.file.size && !is_already_sent(&builder->writer, offset);
    if (!*is_free || offset == builder->writer.interpreter.file.sent)
        return LLIM_OK;
    return llim_number_set_add(&builder->seen, offset + 1, is_free);
}

static bool precedes_padding(const struct recipe_builder *builder)
{
    return builder->part + 1 < count_parts(builder) &&
           overhangs(&part_at(builder, builder->part + 1)->grid,
                     &builder->writer.interpreter.window.image);
}

/* Leaves builder->matching set if the part is worth trying. */
static llim_status begin_part(struct recipe_builder *builder)
{
    const struct part *part = part_at(builder, builder->part);
    const struct packed_stream *stream = stream_of(builder, part);
    const uint64_t offset = file_offset_of(builder, builder->part);
    if (part->stream != builder->stream || stream->packing == PACKING_NONE) {
        TRY(finish_stream(builder));
        builder->stream = part->stream;
        TRY(claim_offset(builder, offset, &builder->matching));
        if (builder->matching)
            TRY(note_outcome(builder, llim_stream_matcher_start(&builder->matcher, &builder->writer,
                                                                stream, extents_of(builder, stream),
                                                                precedes_padding(builder))));
    }
    builder->matching &= part->grid.row_bytes > 0 && part->grid.row_bytes <= MAX_ROW_BYTES;
    builder->matcher.later_offset = outlook_at(builder, builder->part + 1)->first_offset;
    if (builder->matching && part->layout != builder->layout)
        TRY(note_outcome(builder, set_layout(builder, part->layout)));
    return LLIM_OK;
}

/* ---- Parts ---- */

/* The next rows of the grid, as many as the image's rows so far allow and one batch holds. */
static struct pixel_grid next_batch(const struct recipe_builder *builder, struct pixel_grid grid)
{
    const struct row_window *window = &builder->writer.interpreter.window;
    const uint32_t first = builder->row,
                   limit = first + MIN(grid.rows - first, BATCH_BYTES / grid.row_bytes + 1);
    uint32_t end = first;
    while (end < limit &&
           llim_grid_reach(&grid, end, end + 1, window->image.height).end <= window->end)
        end++;
    grid.x += (int64_t)first * grid.row_dx;
    grid.y += (int64_t)first * grid.row_dy;
    grid.rows = end - first;
    return grid;
}

/* Goes on until the parts are done, or wait for rows. */
static llim_status advance(struct recipe_builder *builder)
{
    while (builder->part < count_parts(builder)) {
        const struct part *part = part_at(builder, builder->part);
        if (!builder->part_begun)
            TRY(begin_part(builder));
        builder->part_begun = true;
        while (builder->matching && builder->row < part->grid.rows) {
            const struct pixel_grid batch = next_batch(builder, part->grid);
            if (batch.rows == 0)
                return LLIM_OK;
            const size_t row_bytes =
                filtered_row_bytes(&builder->writer.interpreter.renderer.layout, &batch);
            TRY(note_outcome(builder, llim_stream_matcher_add_pixels(
                                          &builder->matcher,
                                          part->offset + builder->row * (uint64_t)row_bytes, &batch,
                                          builder->row > 0)));
            builder->row += batch.rows;
        }
        builder->part++;
        builder->part_begun = false;
        builder->row = 0;
    }
    return LLIM_OK;
}

/* Has the rows kept that the waiting parts need, or gives those up if they are too many. */
static llim_status keep_rows(struct recipe_builder *builder)
{
    const struct row_window *window = &builder->writer.interpreter.window;
    uint32_t first = KEEP_NO_ROWS;
    if (builder->part < count_parts(builder)) {
        const struct pixel_grid *grid = &part_at(builder, builder->part)->grid;
        first = MIN(llim_grid_reach(grid, builder->row, grid->rows, window->image.height).first,
                    outlook_at(builder, builder->part + 1)->first_row);
    }
    if (!window_can_keep_from(window, first)) {
        builder->part = count_parts(builder);
        builder->matching = false;
        first = KEEP_NO_ROWS;
    }
    first = first < window->end ? first : KEEP_NO_ROWS;
    if (first == window->keep_from)
        return LLIM_OK;
    llim_buffer_append_varint(llim_begin_step(&builder->writer, STEP_KEEP), (uint32_t)(first + 1));
    const llim_status status = llim_end_step(&builder->writer);
    return status == LLIM_END ? LLIM_ERROR_VERIFY : status;
}

/* ---- Images ---- */

llim_status llim_builder_start(struct recipe_builder *builder, const struct input *file,
                               llim_level level, llim_write_fn add_chunk, void *context)
{
    llim_locator_clear(&builder->locator);
    llim_number_set_free(&builder->seen);
    buffer_clear(&builder->written_layout);
    builder->matching = false;
    repacker_begin_file(&builder->matcher.repacker, &builder->locator.unpacked);
    builder->earlier_stream = (struct packed_stream){.packing = PACKING_NONE};
    return llim_step_writer_start(&builder->writer, file, level, add_chunk, context);
}

llim_status llim_builder_begin_image(struct recipe_builder *builder, const llim_image *image,
                                     llim_sample_type type)
{
    TRY(llim_locator_status(&builder->locator));
    llim_interpreter_begin_image(&builder->writer.interpreter, image, type);
    builder->part = builder->row = 0;
    builder->part_begun = false;
    builder->stream = EARLIER_STREAM;
    builder->layout = NO_LAYOUT;

    const size_t count = count_parts(builder);
    const uint64_t later = builder->locator.later_offset;
    buffer_clear(&builder->outlooks);
    struct outlook *outlooks =
        (struct outlook *)llim_buffer_reserve(&builder->outlooks, (count + 1) * sizeof *outlooks);
    if (!outlooks)
        return LLIM_ERROR_MEMORY;
    outlooks[count] = (struct outlook){KEEP_NO_ROWS, later > 0 ? later : UINT64_MAX};
    for (size_t i = count; i-- > 0;) {
        const struct pixel_grid *grid = &part_at(builder, i)->grid;
        const uint32_t row = llim_grid_reach(grid, 0, grid->rows, image->height).first;
        const uint64_t offset = file_offset_of(builder, i);
        outlooks[i] = (struct outlook){MIN(row, outlooks[i + 1].first_row),
                                       MIN(offset, outlooks[i + 1].first_offset)};
    }
    return LLIM_OK;
}

/* The image's last stream may go on through the next. */
static void end_image(struct recipe_builder *builder)
{
    const struct buffer *streams = &builder->locator.streams;
    const size_t count = streams->size / sizeof(struct packed_stream);
    if (count > 0) {
        builder->earlier_stream = ((const struct packed_stream *)streams->data)[count - 1];
        builder->earlier_stream.extents = 0;
        builder->matching &= builder->stream == count - 1;
    }
    llim_locator_clear(&builder->locator);
}

llim_status llim_builder_take_rows(struct recipe_builder *builder, const void *rows, uint32_t count)
{
    struct row_window *window = &builder->writer.interpreter.window;
    llim_interpreter_lend_rows(&builder->writer.interpreter, rows, count);
    builder->writer.row_bytes += (uint64_t)count * window->stride;
    TRY(advance(builder));
    TRY(keep_rows(builder));
    TRY(llim_window_give_back(window));
    if (window->end == window->image.height)
        end_image(builder);
    return llim_flush_steps(&builder->writer);
}

llim_status llim_builder_finish(struct recipe_builder *builder, struct recipe_end *end)
{
    TRY(finish_stream(builder));
    return llim_step_writer_finish(&builder->writer, end);
}

llim_status llim_builder_explain(const struct recipe_builder *builder, llim_status status,
                                 struct error *error)
{
    if (status != LLIM_OK && builder->writer.error.status != LLIM_OK)
        *error = builder->writer.error;
    else if (status == LLIM_ERROR_VERIFY)
        llim_fail(error, status,
                  "verification failed: the recipe does not give the file back; the fault is "
                  "llim's or this machine's");
    else
        llim_record(error, status);
    return status;
}

void llim_builder_free(struct recipe_builder *builder)
{
    llim_locator_free(&builder->locator);
    llim_step_writer_free(&builder->writer);
    llim_stream_matcher_free(&builder->matcher);
    llim_number_set_free(&builder->seen);
    llim_buffer_free(&builder->outlooks);
    llim_buffer_free(&builder->written_layout);
}
