/* The public reader: moving through a file's images, and reading their rows. */
#include "io/reader.h"

#include "core/image.h"
#include "core/plane.h"
#include "formats/netpbm/netpbm.h"

#include <inttypes.h>

static llim_status misuse(llim_io_reader *reader, const char *cause)
{
    return llim_fail(&reader->error, LLIM_ERROR_ARGUMENT, "%s", cause);
}

/* Takes over a failure of the decoder or the format, unless one of our callbacks has caused it. */
static llim_status adopt(llim_io_reader *reader, llim_status status)
{
    if (status == LLIM_OK || status == LLIM_END)
        return status;
    if (reader->failure != LLIM_OK)
        return reader->failure;
    if (reader->input.error != 0)
        return llim_fail(&reader->error, LLIM_ERROR_SYSTEM, "%s", strerror(reader->input.error));
    return llim_fail(&reader->error, status, "%s",
                     reader->is_llim ? llim_decoder_message(reader->decoder)
                                     : reader->file.error.message);
}

static llim_status count_rows(llim_io_reader *reader, uint32_t count)
{
    const struct reader_settings *active = &reader->active;
    reader->pixels += (uint64_t)reader->image.width * count;
    bool go_on =
        !active->take_progress || active->take_progress(active->progress_context, reader->pixels);
    return llim_record(&reader->error, go_on ? LLIM_OK : LLIM_ERROR_CANCELLED);
}

/* ---- Callbacks, from the decoder and the formats ---- */

static bool read_bytes(void *context, void *data, size_t capacity, size_t *size)
{
    struct input *input = context;
    *size = llim_input_read_some(input, data, capacity);
    return input->error == 0;
}

static bool has_bytes(void *input)
{
    return llim_input_is_ready(input);
}

static bool read_bytes_at(void *input, uint64_t offset, void *data, size_t size)
{
    return llim_input_read_at(input, offset, data, size) == size;
}

static bool pass_metadata(void *context, const char *key, const void *data, size_t size)
{
    const struct reader_settings *active = &((llim_io_reader *)context)->active;
    /* The layout of the original file does not fit a part of it. */
    return (active->cropping && is_layout_key(key)) ||
           active->metadata.take(active->metadata.context, key, data, size);
}

/* A format gives some metadata before the caller knows of its image. */
static bool queue_metadata(void *context, const char *key, const void *data, size_t size)
{
    llim_io_reader *reader = context;
    reader->failure = llim_items_add(&reader->metadata, key, data, size, &reader->error);
    return reader->failure == LLIM_OK;
}

/* What followed an image does not belong to a part of the file. */
static bool pass_tail(llim_io_reader *reader, struct cursor tail)
{
    if (reader->active.image != LLIM_IO_ALL_IMAGES || reader->active.cropping)
        return true;
    if (reader->take_tail)
        return reader->take_tail(reader->tail_context, tail.next, tail.left);
    reader->file.losses |= llim_netpbm_classify_item(KEY_TAIL, tail);
    return true;
}

/* For the pixels, only a recipe's last chunk matters: it says what they lack. */
static bool pass_recipe(void *context, const void *data, size_t size)
{
    llim_io_reader *reader = context;
    struct cursor payload = cursor_over(data, size);
    const unsigned kind = take_u8(&payload);
    if (kind == RECIPE_TAIL)
        return pass_tail(reader, payload);
    if (reader->take_recipe)
        return reader->take_recipe(reader->recipe_context, data, size);
    struct recipe_end end;
    if (kind == RECIPE_END && llim_parse_recipe_end(payload, &end) == LLIM_OK) {
        reader->file.losses |= end.losses;
        reader->lacks_images |= end.lacks_images;
    }
    return true;
}

static bool pass_damage(void *context, uint32_t first_row, uint32_t count, const char *cause)
{
    llim_io_reader *reader = context;
    if (reader->skipping && count > 0)
        return true;
    reader->damaged = true;
    reader->lost_pixels += (uint64_t)reader->image.width * count;
    return reader->active.take_damage(reader->active.damage_context, first_row, count, cause);
}

/* ---- Rows ---- */

llim_status llim_io_pull_rows(llim_io_reader *reader, void *rows, uint32_t count)
{
    TRY(adopt(reader, llim_reader_read_rows(&reader->file, rows, count)));
    struct item item;
    for (struct cursor items = items_in(&reader->metadata);
         !reader->skipping && llim_items_next(&items, &item);)
        if (!pass_metadata(reader, item.key, item.value.next, item.value.left))
            return llim_fail(&reader->error, LLIM_ERROR_CALLBACK, "the metadata callback failed");
    buffer_clear(&reader->metadata);
    return reader->skipping ? LLIM_OK : count_rows(reader, count);
}

/* With no `take`, the rows are only checked. */
static llim_status read_batches(llim_io_reader *reader, llim_take_rows_fn take, void *context)
{
    const struct reader *file = &reader->file;
    const llim_image *image = &file->image;
    const size_t stride = reader_row_bytes(file);
    buffer_clear(&reader->rows);
    uint8_t *room = llim_buffer_reserve(&reader->rows, batch_rows(image, stride) * stride);
    if (!room)
        return llim_record(&reader->error, LLIM_ERROR_MEMORY);
    while (file->row < image->height) {
        const uint32_t first = file->row,
                       count = MIN(batch_rows(image, stride), image->height - first);
        const struct plane rows =
            llim_plane_of_typed_rows(image, file->sample_type, room, stride, count);
        TRY(llim_io_pull_rows(reader, room, count));
        TRY(llim_check_typed_samples(image, file->sample_type, &rows, first, file->cpu,
                                     &reader->error));
        if (take && !take(context, room, count))
            return llim_fail(&reader->error, LLIM_ERROR_CALLBACK, "the row callback failed");
    }
    return LLIM_OK;
}

struct row_taker {
    llim_io_reader *reader;
    llim_take_rows_fn take;
    void *context;
};

static bool take_decoded_rows(void *context, const void *rows, uint32_t count)
{
    const struct row_taker *taker = context;
    taker->reader->failure = count_rows(taker->reader, count);
    return taker->reader->failure == LLIM_OK && taker->take(taker->context, rows, count);
}

static llim_status read_rows(llim_io_reader *reader, llim_take_rows_fn take, void *context)
{
    if (reader->state != READER_AT_IMAGE || !take)
        return misuse(reader, "an image can be read only once, after llim_io_reader_next_image");
    reader->state = READER_AFTER_IMAGE;
    if (!reader->is_llim)
        return read_batches(reader, take, context);
    struct row_taker taker = {reader, take, context};
    return adopt(reader, llim_decoder_read_rows(reader->decoder, take_decoded_rows, &taker));
}

llim_status llim_io_reader_read_rows(llim_io_reader *reader, llim_take_rows_fn take, void *context)
{
    TRY(reader->failure);
    return reader->failure = read_rows(reader, take, context);
}

/* The plane is the part of the caller's image that is yet to be filled. */
static bool copy_rows(void *context, const void *rows, uint32_t count)
{
    struct plane *rest = context, from = *rest;
    from.data = (uint8_t *)rows;
    from.stride = plane_row_bytes(rest);
    from.height = count;
    llim_plane_copy(rest, &from);
    rest->height -= count;
    if (rest->height > 0)
        rest->data = plane_row(rest, count);
    return true;
}

llim_status llim_io_reader_read_image(llim_io_reader *reader, void *pixels, size_t stride,
                                      size_t capacity)
{
    TRY(reader->failure);
    const llim_image *image = &reader->image;
    if (reader->state == READER_AT_IMAGE)
        reader->failure = llim_check_typed_pixels(image, reader->sample_type, pixels, stride,
                                                  capacity, &reader->error);
    struct plane rest =
        llim_plane_of_typed_rows(image, reader->sample_type, pixels, stride, image->height);
    return llim_io_reader_read_rows(reader, copy_rows, &rest);
}

/* ---- Images ---- */

/* Waits for the first image, so that llim_io_convert can take over the metadata. */
static llim_status start_file(llim_io_reader *reader)
{
    const struct reader_settings *active = &reader->active;
    llim_damage_fn take_damage = active->take_damage ? pass_damage : NULL;
    if (!reader->is_llim) {
        reader_set_metadata_handler(&reader->file, active->metadata.take ? queue_metadata : NULL,
                                    reader);
        reader_set_salvage(&reader->file, take_damage, reader);
        return LLIM_OK;
    }
    llim_decoder *decoder = reader->decoder;
    struct input *input = &reader->input;
    TRY(llim_decoder_set_metadata_handler(decoder, active->metadata.take ? pass_metadata : NULL,
                                          reader));
    TRY(llim_decoder_set_recipe_handler(decoder, pass_recipe, reader));
    TRY(llim_decoder_set_any_sample_type(decoder, true));
    TRY(llim_decoder_set_ready_check(decoder, input->may_pause ? has_bytes : NULL, input));
    TRY(llim_decoder_set_salvage(decoder, take_damage, reader));
    if ((active->image != LLIM_IO_ALL_IMAGES || active->cropping) && llim_input_try_seeking(input))
        return llim_decoder_start_seekable(decoder, read_bytes_at, input, input->size);
    return llim_decoder_start(decoder, read_bytes, input);
}

/* A format must read an image to get past it. */
static llim_status find_in_file(llim_io_reader *reader, uint64_t index)
{
    struct reader *file = &reader->file;
    do {
        reader->skipping = true;
        if (file->images > 0)
            TRY(read_batches(reader, NULL, NULL));
        TRY(adopt(reader, llim_reader_next_image(file)));
    } while (index != LLIM_IO_ALL_IMAGES && file->images <= index);
    reader->skipping = false;
    reader->image = file->image;
    return LLIM_OK;
}

static llim_status find_image(llim_io_reader *reader)
{
    const uint64_t index = reader->active.image;
    if (reader->state == READER_OPENED)
        TRY(adopt(reader, start_file(reader)));
    else if (index != LLIM_IO_ALL_IMAGES)
        return LLIM_END;
    llim_status status;
    if (!reader->is_llim)
        status = find_in_file(reader, index);
    else if (index == LLIM_IO_ALL_IMAGES)
        status = adopt(reader, llim_decoder_next_image(reader->decoder, &reader->image));
    else
        status = adopt(reader, llim_decoder_find_image(reader->decoder, index, &reader->image));
    if (status == LLIM_END && index != LLIM_IO_ALL_IMAGES)
        return llim_fail(&reader->error, LLIM_ERROR_ARGUMENT,
                         "there is no image %" PRIu64 "; images are counted from 0", index);
    return status;
}

/* Says whether the end of the images is all that it seems. */
static llim_status end_images(llim_io_reader *reader, bool found_any)
{
    if (reader->damaged && reader->lost_pixels == reader->pixels && !reader->left_unread)
        return llim_fail(&reader->error, LLIM_ERROR_DAMAGED, "nothing can be salvaged");
    if (reader->take_recipe || reader->file.locator || (found_any && !reader->lacks_images))
        return LLIM_END;
    if (!reader->is_llim)
        return llim_fail(&reader->error, LLIM_ERROR_UNSUPPORTED, "the file holds no image");
    return llim_fail(&reader->error, LLIM_ERROR_UNSUPPORTED,
                     "the archive holds %s only as the original's bytes; use -F original",
                     found_any ? "some of its images" : "its content");
}

static llim_status next_image(llim_io_reader *reader, llim_image *image)
{
    if (reader->state == READER_CLOSED || !image)
        return misuse(reader, "no file is open, or the image is NULL");
    reader->left_unread |= reader->state == READER_AT_IMAGE;
    const llim_status status = find_image(reader);
    reader->ended = status == LLIM_END || status == LLIM_ERROR_UNSUPPORTED;
    if (status == LLIM_END)
        return end_images(reader, reader->state != READER_OPENED);
    TRY(status);
    reader->sample_type =
        reader->is_llim ? llim_decoder_sample_type(reader->decoder) : reader->file.sample_type;
    if (reader->sample_type != LLIM_UNSIGNED && !reader->active.any_sample_type)
        return llim_fail(&reader->error, LLIM_ERROR_UNSUPPORTED,
                         "the samples are %s, and only unsigned ones were asked for",
                         llim_sample_type_name(reader->sample_type));
    reader->state = READER_AT_IMAGE;
    *image = reader->image;
    return LLIM_OK;
}

llim_status llim_io_reader_next_image(llim_io_reader *reader, llim_image *image)
{
    TRY(reader->failure);
    return reader->failure = next_image(reader, image);
}
