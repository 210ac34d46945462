/* The public writer: its life, its settings, opening files, and what it tells of them. */
#include "formats/netpbm/netpbm.h"
#include "formats/table.h"
#include "io/formats.h"
#include "io/writer.h"
#include "methods/ljpeg/predict.h"

#include <stdio.h>
#include <stdlib.h>

llim_io_writer *llim_io_writer_new(void)
{
    llim_io_writer *writer = calloc(1, sizeof *writer);
    if (!writer)
        return NULL;
    writer->settings.by_suffix = writer->settings.exact = true;
    writer->encoder = llim_encoder_new();
    if (writer->encoder)
        return writer;
    free(writer);
    return NULL;
}

void llim_io_writer_free(llim_io_writer *writer)
{
    if (!writer)
        return;
    llim_io_writer_close(writer);
    llim_encoder_free(writer->encoder);
    llim_buffer_free(&writer->archive.chunk);
    llim_builder_free(&writer->archive.builder);
    llim_restorer_free(&writer->restorer);
    llim_buffer_free(&writer->memory);
    llim_buffer_free(&writer->metadata);
    llim_buffer_free(&writer->rows);
    free(writer);
}

/* ---- Settings ---- */

static llim_status misuse(llim_io_writer *writer, const char *cause)
{
    return llim_fail(&writer->error, LLIM_ERROR_ARGUMENT, "%s", cause);
}

static llim_status check_format(llim_io_writer *writer, const char *format)
{
    if (!format || llim_io_can_write(format))
        return LLIM_OK;
    return llim_fail(&writer->error, LLIM_ERROR_UNSUPPORTED, "llim cannot write %s files", format);
}

llim_encoder *llim_io_writer_encoder(llim_io_writer *writer)
{
    return writer->encoder;
}

llim_status llim_io_writer_set_format(llim_io_writer *writer, const char *format)
{
    const bool original = format && strcmp(format, LLIM_IO_ORIGINAL) == 0;
    TRY(original ? LLIM_OK : check_format(writer, format));
    writer->settings.original = original;
    writer->settings.by_suffix = !format;
    writer->settings.type = original ? &llim_original_writer
                            : format ? llim_writer_by_name(format)
                                     : NULL;
    return LLIM_OK;
}

llim_status llim_io_writer_set_exact(llim_io_writer *writer, bool exact)
{
    writer->settings.exact = exact;
    return LLIM_OK;
}

llim_status llim_io_writer_set_live(llim_io_writer *writer, bool live)
{
    writer->settings.live = live;
    return LLIM_OK;
}

llim_status llim_io_writer_set_sample_type(llim_io_writer *writer, llim_sample_type type)
{
    if (llim_encoder_set_sample_type(writer->encoder, type) != LLIM_OK)
        return misuse(writer, llim_encoder_message(writer->encoder));
    writer->sample_type = type;
    return LLIM_OK;
}

llim_status llim_io_writer_set_strip(llim_io_writer *writer, bool strip)
{
    writer->settings.strip = strip;
    return LLIM_OK;
}

llim_status llim_io_writer_set_fax_form(llim_io_writer *writer, unsigned flags)
{
    if (flags & ~(unsigned)(LLIM_IO_FAX_2D | LLIM_IO_FAX_LSB_FIRST | LLIM_IO_FAX_ALIGN))
        return misuse(writer, "unknown flag");
    writer->settings.format.two_dimensional = flags & LLIM_IO_FAX_2D;
    writer->settings.format.lsb_first = flags & LLIM_IO_FAX_LSB_FIRST;
    writer->settings.format.align = flags & LLIM_IO_FAX_ALIGN;
    return LLIM_OK;
}

llim_status llim_io_writer_set_jpeg_form(llim_io_writer *writer, unsigned predictor,
                                         uint32_t restart_rows)
{
    if (predictor < 1 || predictor > LJPEG_PREDICTORS)
        return misuse(writer, "the predictor is not from 1 to 7");
    writer->settings.format.predictor = predictor;
    writer->settings.format.restart_rows = restart_rows;
    return LLIM_OK;
}

/* ---- Opening ---- */

void llim_io_writer_close(llim_io_writer *writer)
{
    llim_writer_close(&writer->file);
    llim_new_file_close(&writer->new_file);
    if (writer->state != WRITER_FINISHED)
        writer->state = WRITER_CLOSED;
}

static void reset(llim_io_writer *writer, int fd)
{
    llim_io_writer_close(writer);
    llim_output_start(&writer->output, fd);
    writer->state = WRITER_CLOSED;
    writer->strip = writer->settings.strip;
    writer->original = writer->settings.original;
    writer->exact = writer->settings.exact;
    writer->live = writer->settings.live;
    writer->archive.images = writer->archive.recipe_bytes = 0;
    writer->archive.undecoded.status = LLIM_OK;
    writer->error.status = LLIM_OK;
    writer->open = NULL;
    writer->file = (struct writer){0};
    writer->inherited_losses = 0;
    buffer_clear(&writer->memory);
    buffer_clear(&writer->metadata);
}

static llim_status start_by_name(llim_io_writer *writer, const char *name)
{
    if (!writer->settings.by_suffix)
        return llim_io_start_file(writer, writer->settings.type);
    const char *format = llim_io_format_of(name);
    TRY(check_format(writer, format));
    if (is_llim_format(format))
        return llim_io_start_file(writer, NULL);
    return llim_io_start_file(writer,
                              format ? llim_find_suffix(name)->writer : &llim_original_writer);
}

llim_status llim_io_writer_open_path(llim_io_writer *writer, const char *path, bool replace)
{
    reset(writer, -1);
    if (!path)
        return writer->failure = misuse(writer, "the path is NULL");
    writer->output.error = llim_new_file_plan(&writer->new_file, path, replace);
    if (writer->output.error != 0)
        return writer->failure = llim_fail(&writer->error, LLIM_ERROR_SYSTEM, "%s",
                                           strerror(writer->output.error));
    return writer->failure = start_by_name(writer, path);
}

llim_status llim_io_writer_open_fd(llim_io_writer *writer, int fd, const char *name)
{
    reset(writer, fd);
    return writer->failure = start_by_name(writer, name);
}

llim_status llim_io_writer_open_memory(llim_io_writer *writer, const char *name)
{
    reset(writer, -1);
    writer->output.memory = &writer->memory;
    return writer->failure = start_by_name(writer, name);
}

llim_status llim_io_writer_open_callback(llim_io_writer *writer, llim_write_fn write, void *context,
                                         const char *name)
{
    reset(writer, -1);
    writer->output.write = write;
    writer->output.context = context;
    return writer->failure =
               write ? start_by_name(writer, name) : misuse(writer, "the callback is NULL");
}

llim_status llim_io_writer_open_later(llim_io_writer *writer, llim_io_open_fn open, void *context,
                                      const char *name)
{
    reset(writer, -1);
    writer->open = open;
    writer->open_context = context;
    return writer->failure =
               open ? start_by_name(writer, name) : misuse(writer, "the callback is NULL");
}

/* ---- What it tells ---- */

const void *llim_io_writer_data(const llim_io_writer *writer)
{
    return writer->state == WRITER_FINISHED && writer->output.memory ? writer->memory.data : NULL;
}

uint64_t llim_io_writer_bytes(const llim_io_writer *writer)
{
    return writer->output.offset;
}

uint64_t llim_io_writer_recipe_bytes(const llim_io_writer *writer)
{
    return writer->archive.recipe_bytes;
}

const char *llim_io_writer_losses(llim_io_writer *writer)
{
    const struct archive *archive = &writer->archive;
    if (archive->undecoded.status != LLIM_OK) {
        snprintf(writer->losses, sizeof writer->losses, "%s pixels are kept as bytes (%s)",
                 archive->images > 0 ? "some" : "the", archive->undecoded.message);
        return writer->losses;
    }
    loss_set losses = writer->inherited_losses | writer->file.losses;
    if (writer->strip)
        losses &= ~(loss_set)LOST_METADATA;
    return losses ? llim_describe_losses(losses, writer->losses) : NULL;
}

const char *llim_io_writer_message(const llim_io_writer *writer)
{
    return writer->error.status ? writer->error.message : llim_status_message(LLIM_OK);
}

int llim_io_writer_errno(const llim_io_writer *writer)
{
    return writer->output.write ? 0 : writer->output.error;
}
