#include "io/archive.h"

#include "formats/netpbm/netpbm.h"

#include <stdio.h>

/* The source is named before any other chunk, but after the first image's header. */
static llim_status name_source(llim_io_writer *writer)
{
    struct archive *archive = &writer->archive;
    if (!archive->source_is_due)
        return LLIM_OK;
    archive->source_is_due = false;
    struct buffer *chunk = &archive->chunk;
    llim_write_recipe_source(chunk, &archive->source);
    TRY(llim_record(&writer->error, buffer_status(chunk)));
    return llim_io_add_recipe(writer, chunk->data, chunk->size);
}

static bool add_chunk(void *writer, const void *data, size_t size)
{
    return name_source(writer) == LLIM_OK && llim_io_add_recipe(writer, data, size) == LLIM_OK;
}

static bool add_tail(void *context, const void *data, size_t size)
{
    llim_io_writer *writer = context;
    if (writer->strip)
        return true;
    struct buffer *chunk = &writer->archive.chunk;
    buffer_clear(chunk);
    llim_buffer_append(chunk, &(uint8_t){RECIPE_TAIL}, 1);
    llim_buffer_append(chunk, data, size);
    writer->failure = llim_record(&writer->error, buffer_status(chunk));
    if (writer->failure == LLIM_OK)
        writer->failure = llim_io_add_recipe(writer, chunk->data, chunk->size);
    return writer->failure == LLIM_OK;
}

static llim_status explain(llim_io_writer *writer, llim_status status)
{
    if (status == LLIM_ERROR_CALLBACK)
        return writer->error.status;
    return llim_builder_explain(&writer->archive.builder, status, &writer->error);
}

llim_status llim_archive_start(llim_io_writer *writer, llim_io_reader *reader)
{
    struct archive *archive = &writer->archive;
    const bool is_whole =
        !writer->strip && reader->active.image == LLIM_IO_ALL_IMAGES && !reader->active.take_damage;
    /* Netpbm's layout is among the metadata, so such a file comes back without a recipe. */
    const bool is_netpbm = reader->file.type == &llim_netpbm_reader;
    archive->source = (struct recipe_source){.exact = is_whole && !is_netpbm && writer->exact};
    snprintf(archive->source.format, sizeof archive->source.format, "%s", reader->file.type->name);
    archive->source_is_due = !is_netpbm || !is_whole;
    if (writer->live && (is_whole || writer->strip)) {
        reader->file.take_tail = add_tail;
        reader->file.tail_context = writer;
    }
    if (!archive->source.exact)
        return LLIM_OK;
    TRY(llim_input_make_seekable(&reader->input, &writer->error));
    archive->source.size = reader->input.size;
    reader->file.locator = &archive->builder.locator;
    return explain(writer,
                   llim_builder_start(&archive->builder, &reader->input,
                                      llim_encoder_level(writer->encoder), add_chunk, writer));
}

llim_status llim_archive_begin_image(llim_io_writer *writer, const llim_io_reader *reader)
{
    struct archive *archive = &writer->archive;
    archive->images++;
    if (!archive->source.exact)
        return LLIM_OK;
    return explain(
        writer, llim_builder_begin_image(&archive->builder, &reader->image, reader->sample_type));
}

llim_status llim_archive_take_metadata(llim_io_writer *writer, const char *key, const void *data,
                                       size_t size)
{
    TRY(llim_io_writer_add_metadata(writer, key, data, size));
    if (!writer->archive.source.exact)
        return LLIM_OK;
    return explain(writer,
                   builder_take_metadata(&writer->archive.builder, cursor_over(data, size)));
}

llim_status llim_archive_take_rows(llim_io_writer *writer, const void *rows, uint32_t count)
{
    TRY(name_source(writer));
    if (!writer->archive.source.exact)
        return LLIM_OK;
    return explain(writer, llim_builder_take_rows(&writer->archive.builder, rows, count));
}

bool llim_archive_can_go_on(const llim_io_writer *writer, const llim_io_reader *reader,
                            llim_status status)
{
    return writer->archive.source.exact && !reader->file.is_other_format &&
           (status == LLIM_ERROR_UNSUPPORTED || status == LLIM_ERROR_LIMIT);
}

llim_status llim_archive_finish(llim_io_writer *writer, const llim_io_reader *reader,
                                llim_status status)
{
    struct archive *archive = &writer->archive;
    if (!archive->source.exact)
        return LLIM_OK;
    struct recipe_end end = {.lacks_images = status != LLIM_END, .losses = reader->file.losses};
    if (end.lacks_images)
        archive->undecoded = reader->error;
    return explain(writer, llim_builder_finish(&archive->builder, &end));
}
