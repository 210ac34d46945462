/*
 * An image comes back through its file's recipe; or if that was Netpbm, through the Netpbm writer.
 * Which it is shows only with its first rows, so its metadata waits in the writer until then.
 */
#include "io/restore.h"

struct restoration {
    llim_io_reader *reader;
    llim_io_writer *writer;
    struct error *cause;
    bool image_begun;
};

static bool succeeds(struct restoration *restoration, llim_status status, const struct error *error)
{
    if (status != LLIM_OK && restoration->cause->status == LLIM_OK)
        *restoration->cause = *error;
    return status == LLIM_OK;
}

static bool write_bytes(void *context, const void *data, size_t size)
{
    struct restoration *restoration = context;
    llim_io_writer *writer = restoration->writer;
    return succeeds(restoration, llim_io_write_bytes(writer, data, size), &writer->error);
}

static bool take_recipe(void *context, const void *data, size_t size)
{
    struct restoration *restoration = context;
    struct restorer *restorer = &restoration->writer->restorer;
    return succeeds(restoration, llim_restorer_take_chunk(restorer, cursor_over(data, size)),
                    &restorer->error);
}

static bool take_tail(void *context, const void *data, size_t size)
{
    struct restoration *restoration = context;
    llim_io_writer *writer = restoration->writer;
    const llim_status status =
        writer->restorer.active
            ? llim_fail(&writer->error, LLIM_ERROR_DAMAGED, "damaged: a tail is inside a recipe")
            : llim_io_write_tail(writer, data, size);
    return succeeds(restoration, status, &writer->error);
}

static bool refuse(struct restoration *restoration)
{
    llim_fail(restoration->cause, LLIM_ERROR_UNSUPPORTED,
              "the archive holds images, but not the bytes of an original file");
    return false;
}

static bool take_metadata(void *context, const char *key, const void *data, size_t size)
{
    struct restoration *restoration = context;
    llim_io_writer *writer = restoration->writer;
    struct restorer *restorer = &writer->restorer;
    if (restorer->active)
        return succeeds(restoration, llim_restorer_take_metadata(restorer, cursor_over(data, size)),
                        &restorer->error);
    /* No Netpbm file gives any other. */
    if (!is_layout_key(key))
        return refuse(restoration);
    return succeeds(restoration, llim_io_writer_add_metadata(writer, key, data, size),
                    &writer->error);
}

static bool take_rows(void *context, const void *rows, uint32_t count)
{
    struct restoration *restoration = context;
    const llim_io_reader *reader = restoration->reader;
    llim_io_writer *writer = restoration->writer;
    struct restorer *restorer = &writer->restorer;
    const bool is_first = !restoration->image_begun;
    restoration->image_begun = true;
    if (restorer->active)
        return succeeds(restoration, llim_restorer_take_rows(restorer, rows, count),
                        &restorer->error);
    if (reader->sample_type != LLIM_UNSIGNED)
        return refuse(restoration);
    restorer_pass_rows(restorer, count);
    llim_status status =
        is_first ? llim_io_begin_image(writer, &reader->image, LLIM_UNSIGNED) : LLIM_OK;
    if (status == LLIM_OK)
        status = llim_io_push_rows(writer, rows, count);
    return succeeds(restoration, status, &writer->error);
}

llim_status llim_restore_originals(llim_io_reader *reader, llim_io_writer *writer,
                                   struct error *cause)
{
    const struct reader_settings *active = &reader->active;
    if (!reader->is_llim || active->image != LLIM_IO_ALL_IMAGES || active->cropping ||
        active->take_damage || writer->strip)
        return llim_fail(cause, LLIM_ERROR_ARGUMENT,
                         "an original comes only from the whole of a sound .llim file");
    struct restoration restoration = {reader, writer, cause, false};
    struct restorer *restorer = &writer->restorer;
    reader->active.metadata = (struct metadata_handler){take_metadata, &restoration};
    reader->take_recipe = take_recipe;
    reader->take_tail = take_tail;
    reader->recipe_context = reader->tail_context = &restoration;
    llim_restorer_start(restorer, write_bytes, &restoration);

    llim_image image;
    llim_status status;
    while ((status = llim_io_reader_next_image(reader, &image)) == LLIM_OK) {
        llim_restorer_begin_image(restorer, &image, reader->sample_type);
        restoration.image_begun = false;
        if ((status = llim_io_reader_read_rows(reader, take_rows, &restoration)) != LLIM_OK)
            break;
    }
    if (succeeds(&restoration, status == LLIM_END ? LLIM_OK : status, &reader->error) &&
        succeeds(&restoration, llim_restorer_finish(restorer), &restorer->error))
        succeeds(&restoration, llim_io_end_file(writer), &writer->error);
    return cause->status;
}
