/* The public writer: adding images and metadata, and finishing the file. */
#include "io/writer.h"

#include "core/image.h"
#include "core/plane.h"
#include "formats/netpbm/netpbm.h"
#include "io/formats.h"
#include "io/reader.h"

static llim_status misuse(llim_io_writer *writer, const char *cause)
{
    return llim_fail(&writer->error, LLIM_ERROR_ARGUMENT, "%s", cause);
}

static llim_status check_output(llim_io_writer *writer)
{
    if (writer->memory.failed)
        return llim_record(&writer->error, LLIM_ERROR_MEMORY);
    if (writer->output.error != 0 && writer->output.write)
        return llim_fail(&writer->error, LLIM_ERROR_CALLBACK, "the write callback failed");
    if (writer->output.error != 0)
        return llim_fail(&writer->error, LLIM_ERROR_SYSTEM, "%s", strerror(writer->output.error));
    return LLIM_OK;
}

/* Takes over a failure of the encoder or the format, unless one of our callbacks has caused it. */
static llim_status adopt(llim_io_writer *writer, llim_status status)
{
    if (status == LLIM_OK)
        return status;
    TRY(writer->failure);
    TRY(check_output(writer));
    return llim_fail(&writer->error, status, "%s",
                     writer->is_llim ? llim_encoder_message(writer->encoder)
                                     : writer->file.error.message);
}

/* ---- The output ---- */

/* Call before writing. A failure until then leaves no trace. */
static llim_status open_output(llim_io_writer *writer)
{
    struct output *output = &writer->output;
    if (writer->open) {
        llim_io_open_fn open = writer->open;
        writer->open = NULL;
        output->fd =
            open(writer->open_context, writer->is_llim           ? "." FORMAT_LLIM
                                       : writer->file.images > 0 ? llim_writer_suffix(&writer->file)
                                                                 : "");
        if (output->fd < 0)
            return llim_fail(&writer->error, LLIM_ERROR_CALLBACK, "the output was not opened");
    } else if (writer->new_file.path && output->fd < 0) {
        output->error = llim_new_file_create(&writer->new_file);
        output->fd = writer->new_file.fd;
    }
    return check_output(writer);
}

static bool write_encoded_bytes(void *context, const void *data, size_t size)
{
    llim_io_writer *writer = context;
    writer->failure = open_output(writer);
    return writer->failure == LLIM_OK && llim_output_write(&writer->output, data, size);
}

llim_status llim_io_write_bytes(llim_io_writer *writer, const void *data, size_t size)
{
    TRY(open_output(writer));
    llim_output_write(&writer->output, data, size);
    return check_output(writer);
}

llim_status llim_io_add_recipe(llim_io_writer *writer, const void *data, size_t size)
{
    writer->archive.recipe_bytes += size;
    return adopt(writer, llim_encoder_add_recipe(writer->encoder, data, size));
}

void llim_io_flush(llim_io_writer *writer)
{
    if (writer->is_llim && writer->failure == LLIM_OK)
        writer->failure = adopt(writer, llim_encoder_flush(writer->encoder));
    if (writer->output.fd >= 0 || writer->output.write)
        llim_output_flush(&writer->output);
}

llim_status llim_io_start_file(llim_io_writer *writer, const struct writer_type *type)
{
    writer->is_llim = !type;
    writer->failure = LLIM_OK;
    writer->state = WRITER_BETWEEN_IMAGES;
    return adopt(writer, type ? llim_writer_open(&writer->file, type, &writer->output,
                                                 &writer->settings.format)
                              : llim_encoder_start(writer->encoder, write_encoded_bytes, writer));
}

/* ---- Formats other than .llim ---- */

llim_status llim_io_begin_image(llim_io_writer *writer, const llim_image *image,
                                llim_sample_type type)
{
    TRY(llim_check_image(image, &llim_format_limits, &writer->error));
    TRY(llim_check_sample_type(image, type, &writer->error));
    TRY(adopt(writer, llim_writer_next_typed_image(&writer->file, image, type)));
    writer->state = WRITER_IN_IMAGE;
    struct item item;
    for (struct cursor items = items_in(&writer->metadata); llim_items_next(&items, &item);)
        TRY(llim_io_writer_add_metadata(writer, item.key, item.value.next, item.value.left));
    buffer_clear(&writer->metadata);
    return LLIM_OK;
}

llim_status llim_io_push_rows(llim_io_writer *writer, const void *rows, uint32_t count)
{
    TRY(open_output(writer));
    TRY(adopt(writer, llim_writer_write_rows(&writer->file, rows, count)));
    if (writer->file.row == writer->file.image.height)
        writer->state = WRITER_BETWEEN_IMAGES;
    return LLIM_OK;
}

llim_status llim_io_write_tail(llim_io_writer *writer, const void *data, size_t size)
{
    if (writer->state != WRITER_BETWEEN_IMAGES)
        return llim_fail(&writer->error, LLIM_ERROR_DAMAGED, "damaged: a tail is inside an image");
    if (!writer->strip)
        llim_netpbm_write_late_tail(&writer->file, cursor_over(data, size));
    return check_output(writer);
}

static llim_status write_batches(llim_io_writer *writer, const llim_image *image,
                                 llim_fill_rows_fn fill, void *context)
{
    const llim_sample_type type = writer->sample_type;
    TRY(llim_io_begin_image(writer, image, type));
    const size_t stride = llim_typed_row_bytes(image, type);
    buffer_clear(&writer->rows);
    uint8_t *room = llim_buffer_reserve(&writer->rows, batch_rows(image, stride) * stride);
    if (!room)
        return llim_record(&writer->error, LLIM_ERROR_MEMORY);
    for (uint32_t first = 0, count; first < image->height; first += count) {
        count = MIN(batch_rows(image, stride), image->height - first);
        const struct plane rows = llim_plane_of_typed_rows(image, type, room, stride, count);
        const bool filled = fill(context, room, count);
        TRY(writer->failure); /* of a call that the callback made */
        if (!filled)
            return llim_fail(&writer->error, LLIM_ERROR_CALLBACK, "the row callback failed");
        TRY(llim_check_typed_samples(image, type, &rows, first, writer->file.cpu, &writer->error));
        for (size_t y = 1; image->kind == LLIM_BILEVEL && y <= count; y++)
            room[y * stride - 1] &= (uint8_t)~padding_mask(image->width);
        TRY(llim_io_push_rows(writer, room, count));
    }
    return LLIM_OK;
}

/* The plane is the part of the caller's image that is yet to be written. */
static bool copy_rows(void *context, void *rows, uint32_t count)
{
    struct plane *rest = context, from = *rest, to = *rest;
    from.height = count;
    to.data = rows;
    to.stride = plane_row_bytes(rest);
    llim_plane_copy(&to, &from);
    rest->height -= count;
    if (rest->height > 0)
        rest->data = plane_row(rest, count);
    return true;
}

static llim_status write_from_memory(llim_io_writer *writer, const llim_image *image,
                                     const void *pixels, size_t stride)
{
    TRY(llim_check_image(image, &llim_format_limits, &writer->error));
    TRY(llim_check_sample_type(image, writer->sample_type, &writer->error));
    TRY(llim_check_typed_pixels(image, writer->sample_type, pixels, stride, SIZE_MAX,
                                &writer->error));
    struct plane rest =
        llim_plane_of_typed_rows(image, writer->sample_type, pixels, stride, image->height);
    return write_batches(writer, image, copy_rows, &rest);
}

/* ---- The calls that make a file ---- */

static llim_status check_between_images(llim_io_writer *writer)
{
    if (writer->failure == LLIM_OK && (writer->state != WRITER_BETWEEN_IMAGES || writer->original))
        writer->failure =
            misuse(writer, "no file that takes images is open, or one is being added");
    return writer->failure;
}

llim_status llim_io_writer_add_image(llim_io_writer *writer, const llim_image *image,
                                     const void *pixels, size_t stride)
{
    TRY(check_between_images(writer));
    return writer->failure =
               writer->is_llim
                   ? adopt(writer, llim_encoder_add_image(writer->encoder, image, pixels, stride))
                   : write_from_memory(writer, image, pixels, stride);
}

llim_status llim_io_writer_add_rows(llim_io_writer *writer, const llim_image *image,
                                    llim_fill_rows_fn fill, void *context)
{
    TRY(check_between_images(writer));
    if (!fill)
        return writer->failure = misuse(writer, "the callback is NULL");
    return writer->failure =
               writer->is_llim
                   ? adopt(writer, llim_encoder_add_rows(writer->encoder, image, fill, context))
                   : write_batches(writer, image, fill, context);
}

static llim_status add_metadata(llim_io_writer *writer, const char *key, const void *data,
                                size_t size)
{
    if (writer->state != WRITER_BETWEEN_IMAGES && writer->state != WRITER_IN_IMAGE)
        return misuse(writer, "no file is open");
    if (!key || (!data && size > 0))
        return misuse(writer, "the key or the metadata is NULL");
    if (writer->strip)
        return LLIM_OK;
    if (writer->is_llim)
        return adopt(writer, llim_encoder_add_metadata(writer->encoder, key, data, size));
    if (writer->state == WRITER_IN_IMAGE)
        return adopt(writer, llim_writer_take_metadata(&writer->file, key, data, size));
    return llim_items_add(&writer->metadata, key, data, size, &writer->error);
}

llim_status llim_io_writer_add_metadata(llim_io_writer *writer, const char *key, const void *data,
                                        size_t size)
{
    TRY(writer->failure);
    return writer->failure = add_metadata(writer, key, data, size);
}

llim_status llim_io_end_file(llim_io_writer *writer)
{
    TRY(open_output(writer));
    if (llim_output_flush(&writer->output) && writer->new_file.path)
        writer->output.error = llim_new_file_publish(&writer->new_file);
    TRY(check_output(writer));
    writer->state = WRITER_FINISHED;
    return LLIM_OK;
}

static llim_status finish(llim_io_writer *writer)
{
    if (!writer->is_llim && (writer->file.images == 0 || writer->metadata.size > 0))
        return misuse(writer, "a file needs an image, and metadata an image after it");
    TRY(adopt(writer, writer->is_llim ? llim_encoder_finish(writer->encoder)
                                      : llim_writer_finish(&writer->file)));
    return llim_io_end_file(writer);
}

llim_status llim_io_writer_finish(llim_io_writer *writer)
{
    TRY(check_between_images(writer));
    return writer->failure = finish(writer);
}
