/* The public reader: its life, its settings, opening files, and what it tells of them. */
#include "formats/table.h"
#include "formats/unsupported.h"
#include "io/formats.h"
#include "io/reader.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <unistd.h>

llim_io_reader *llim_io_reader_new(void)
{
    llim_io_reader *reader = malloc(sizeof *reader);
    if (!reader)
        return NULL;
    *reader = (llim_io_reader){
        .settings.image = LLIM_IO_ALL_IMAGES, .own_fd = -1, .decoder = llim_decoder_new()};
    if (reader->decoder)
        return reader;
    free(reader);
    return NULL;
}

void llim_io_reader_free(llim_io_reader *reader)
{
    if (!reader)
        return;
    llim_io_reader_close(reader);
    llim_decoder_free(reader->decoder);
    llim_input_free(&reader->input);
    llim_buffer_free(&reader->metadata);
    llim_buffer_free(&reader->rows);
    free(reader);
}

/* ---- Settings ---- */

static llim_status misuse(llim_io_reader *reader, const char *cause)
{
    return llim_fail(&reader->error, LLIM_ERROR_ARGUMENT, "%s", cause);
}

llim_decoder *llim_io_reader_decoder(llim_io_reader *reader)
{
    return reader->decoder;
}

llim_status llim_io_reader_set_format(llim_io_reader *reader, const char *format)
{
    if (format && !llim_io_can_read(format))
        return llim_fail(&reader->error, LLIM_ERROR_UNSUPPORTED, "llim cannot read %s files",
                         format);
    reader->settings.only_llim = is_llim_format(format);
    reader->settings.format.input_format = format ? llim_reader_by_name(format) : NULL;
    return LLIM_OK;
}

llim_status llim_io_reader_set_fax_size(llim_io_reader *reader, uint32_t width, uint32_t height)
{
    if (width > LLIM_MAX_WIDTH || height > LLIM_MAX_HEIGHT)
        return misuse(reader, "the fax's size is past the limits");
    reader->settings.format.width = width;
    reader->settings.format.height = height;
    return LLIM_OK;
}

llim_status llim_io_reader_set_image(llim_io_reader *reader, uint64_t index)
{
    reader->settings.image = index;
    return LLIM_OK;
}

llim_status llim_io_reader_set_crop(llim_io_reader *reader, uint32_t x, uint32_t y, uint32_t width,
                                    uint32_t height)
{
    if (llim_decoder_set_crop(reader->decoder, x, y, width, height) != LLIM_OK)
        return misuse(reader, llim_decoder_message(reader->decoder));
    reader->settings.cropping = width > 0;
    return LLIM_OK;
}

llim_status llim_io_reader_set_any_sample_type(llim_io_reader *reader, bool any)
{
    reader->settings.any_sample_type = any;
    return LLIM_OK;
}

llim_status llim_io_reader_set_metadata_handler(llim_io_reader *reader, llim_metadata_fn take,
                                                void *context)
{
    reader->settings.metadata = (struct metadata_handler){take, context};
    return LLIM_OK;
}

llim_status llim_io_reader_set_salvage(llim_io_reader *reader, llim_damage_fn take, void *context)
{
    reader->settings.take_damage = take;
    reader->settings.damage_context = context;
    return LLIM_OK;
}

llim_status llim_io_reader_set_progress(llim_io_reader *reader, llim_progress_fn take,
                                        void *context)
{
    reader->settings.take_progress = take;
    reader->settings.progress_context = context;
    return LLIM_OK;
}

/* ---- Opening ---- */

void llim_io_reader_close(llim_io_reader *reader)
{
    llim_reader_close(&reader->file);
    llim_input_close(&reader->input);
    if (reader->own_fd >= 0)
        close(reader->own_fd);
    free(reader->name);
    reader->own_fd = -1;
    reader->name = NULL;
    reader->state = READER_CLOSED;
}

static void reset(llim_io_reader *reader)
{
    llim_io_reader_close(reader);
    llim_input_start(&reader->input, -1);
    reader->active = reader->settings;
    reader->error.status = LLIM_OK;
    reader->file = (struct reader){0};
    reader->is_llim = reader->skipping = reader->damaged = reader->left_unread = false;
    reader->source = (struct recipe_source){0};
    reader->lacks_images = reader->ended = false;
    reader->take_recipe = reader->take_tail = NULL;
    reader->sample_type = LLIM_UNSIGNED;
    reader->pixels = reader->lost_pixels = 0;
    buffer_clear(&reader->metadata);
}

static llim_status recognise(llim_io_reader *reader, const char *name)
{
    reader->name = strdup(name ? name : "");
    if (!reader->name)
        return llim_record(&reader->error, LLIM_ERROR_MEMORY);
    reader->state = READER_OPENED;
    llim_input_watch_for_pauses(&reader->input);
    reader->is_llim = reader->active.only_llim || llim_is_llim(&reader->input);
    if (reader->is_llim) {
        llim_io_peek_source(reader);
        return LLIM_OK;
    }
    if (llim_reader_open(&reader->file, &reader->input, reader->name, &reader->active.format) !=
        LLIM_OK) {
        reader->error = reader->file.error;
        return reader->error.status;
    }
    return reader->active.cropping ? misuse(reader, "only a .llim file can be cropped") : LLIM_OK;
}

llim_status llim_io_reader_open_path(llim_io_reader *reader, const char *path)
{
    reset(reader);
    if (!path)
        return reader->failure = misuse(reader, "the path is NULL");
    reader->own_fd = open(path, O_RDONLY | O_CLOEXEC);
    if (reader->own_fd < 0) {
        reader->input.error = errno;
        return reader->failure =
                   llim_fail(&reader->error, LLIM_ERROR_SYSTEM, "%s", strerror(errno));
    }
    llim_input_start(&reader->input, reader->own_fd);
    return reader->failure = recognise(reader, path);
}

llim_status llim_io_reader_open_fd(llim_io_reader *reader, int fd, const char *name)
{
    reset(reader);
    llim_input_start(&reader->input, fd);
    return reader->failure = recognise(reader, name);
}

llim_status llim_io_reader_open_memory(llim_io_reader *reader, const void *data, size_t size,
                                       const char *name)
{
    reset(reader);
    if (!data && size > 0)
        return reader->failure = misuse(reader, "the data is NULL");
    llim_input_start_memory(&reader->input, data, size);
    return reader->failure = recognise(reader, name);
}

/* ---- What it tells ---- */

const char *llim_io_reader_format(const llim_io_reader *reader)
{
    if (reader->is_llim)
        return FORMAT_LLIM;
    return reader->file.type ? reader->file.type->name : NULL;
}

llim_sample_type llim_io_reader_sample_type(const llim_io_reader *reader)
{
    return reader->sample_type;
}

uint64_t llim_io_reader_image_index(const llim_io_reader *reader)
{
    return reader->is_llim ? llim_decoder_image_index(reader->decoder)
                           : MAX(reader->file.images, 1) - 1;
}

uint64_t llim_io_reader_bytes(const llim_io_reader *reader)
{
    const struct input *input = &reader->input;
    const bool read_all =
        reader->ended && reader->active.image == LLIM_IO_ALL_IMAGES && !reader->active.cropping;
    return read_all && input->seekable ? input->size : input->offset;
}

const char *llim_io_reader_losses(llim_io_reader *reader)
{
    return reader->file.losses ? llim_describe_losses(reader->file.losses, reader->losses) : NULL;
}

const char *llim_io_reader_message(const llim_io_reader *reader)
{
    return reader->error.status ? reader->error.message : llim_status_message(LLIM_OK);
}

int llim_io_reader_errno(const llim_io_reader *reader)
{
    return reader->input.error;
}

const char *llim_io_reader_advice(const llim_io_reader *reader)
{
    return reader->file.advice;
}
