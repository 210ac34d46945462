/*
 * Moves a reader's images to a writer. The encoder pulls its rows and the decoder pushes them, so
 * that neither copies a strip; the other formats can do either.
 */
#include "io/archive.h"
#include "io/formats.h"
#include "io/restore.h"

#include <stdio.h>
#include <sys/stat.h>

struct conversion {
    llim_io_reader *reader;
    llim_io_writer *writer;
    struct error cause; /* the first failure; the other side sees only that its callback failed */
};

static llim_status note(struct conversion *conversion, llim_status status,
                        const struct error *error)
{
    if (status != LLIM_OK && status != LLIM_END && conversion->cause.status == LLIM_OK)
        conversion->cause = *error;
    return status;
}

static llim_status note_reading(struct conversion *conversion, llim_status status)
{
    return note(conversion, status, &conversion->reader->error);
}

static llim_status note_writing(struct conversion *conversion, llim_status status)
{
    return note(conversion, status, &conversion->writer->error);
}

static bool take_metadata(void *context, const char *key, const void *data, size_t size)
{
    struct conversion *conversion = context;
    llim_io_writer *writer = conversion->writer;
    writer->file.after_damage = conversion->reader->damaged;
    const llim_status status = writer->is_llim
                                   ? llim_archive_take_metadata(writer, key, data, size)
                                   : llim_io_writer_add_metadata(writer, key, data, size);
    return note_writing(conversion, status) == LLIM_OK;
}

static bool take_rows(void *context, const void *rows, uint32_t count)
{
    struct conversion *conversion = context;
    conversion->writer->file.after_damage = conversion->reader->damaged;
    return note_writing(conversion, llim_io_push_rows(conversion->writer, rows, count)) == LLIM_OK;
}

static bool take_tail(void *context, const void *data, size_t size)
{
    struct conversion *conversion = context;
    return note_writing(conversion, llim_io_write_tail(conversion->writer, data, size)) == LLIM_OK;
}

static void flush_writer(void *writer)
{
    llim_io_flush(writer);
}

static bool fill_rows(void *context, void *rows, uint32_t count)
{
    struct conversion *conversion = context;
    return note_reading(conversion, llim_io_pull_rows(conversion->reader, rows, count)) ==
               LLIM_OK &&
           note_writing(conversion, llim_archive_take_rows(conversion->writer, rows, count)) ==
               LLIM_OK;
}

static llim_status archive_image(struct conversion *conversion, const llim_image *image)
{
    llim_io_reader *reader = conversion->reader;
    llim_io_writer *writer = conversion->writer;
    reader->state = READER_AFTER_IMAGE;
    TRY(note_writing(conversion, llim_archive_begin_image(writer, reader)));
    llim_encoder_set_sample_type(writer->encoder, reader->sample_type);
    llim_encoder_set_group_size(writer->encoder, reader->file.group_size);
    const llim_status status = llim_io_writer_add_rows(writer, image, fill_rows, conversion);
    llim_encoder_set_sample_type(writer->encoder, writer->sample_type);
    llim_encoder_set_group_size(writer->encoder, 1);
    return note_writing(conversion, status);
}

static llim_status archive_images(struct conversion *conversion)
{
    llim_io_reader *reader = conversion->reader;
    llim_io_writer *writer = conversion->writer;
    TRY(note_writing(conversion, llim_archive_start(writer, reader)));
    llim_image image;
    llim_status status;
    while ((status = llim_io_reader_next_image(reader, &image)) == LLIM_OK)
        TRY(archive_image(conversion, &image));
    TRY(note_writing(conversion, writer->failure)); /* of what the reader had it do */
    if (status != LLIM_END && !llim_archive_can_go_on(writer, reader, status))
        return note_reading(conversion, status);
    writer->inherited_losses = writer->archive.source.exact ? 0 : reader->file.losses;
    return note_writing(conversion, llim_archive_finish(writer, reader, status));
}

static llim_status convert_images(struct conversion *conversion)
{
    llim_io_reader *reader = conversion->reader;
    llim_io_writer *writer = conversion->writer;
    reader->file.wants_one_image =
        writer->file.type->one_image && reader->active.image == LLIM_IO_ALL_IMAGES;
    llim_image image;
    llim_status status;
    while ((status = llim_io_reader_next_image(reader, &image)) == LLIM_OK) {
        TRY(note_writing(conversion, llim_io_begin_image(writer, &image, reader->sample_type)));
        TRY(note_reading(conversion, llim_io_reader_read_rows(reader, take_rows, conversion)));
    }
    writer->inherited_losses = reader->file.losses;
    return status == LLIM_END ? LLIM_OK : note_reading(conversion, status);
}

static llim_status check_pair(struct conversion *conversion)
{
    const llim_io_reader *reader = conversion->reader;
    const llim_io_writer *writer = conversion->writer;
    if (reader->failure != LLIM_END)
        TRY(note_reading(conversion, reader->failure));
    TRY(note_writing(conversion, writer->failure));
    if (reader->failure == LLIM_END || reader->state != READER_OPENED ||
        writer->state != WRITER_BETWEEN_IMAGES)
        return llim_fail(&conversion->cause, LLIM_ERROR_ARGUMENT,
                         "the reader and the writer must have just been opened");
    if (reader->is_llim && writer->is_llim)
        return llim_fail(&conversion->cause, LLIM_ERROR_UNSUPPORTED,
                         "this is already a .llim file");
    return LLIM_OK;
}

static llim_status convert(struct conversion *conversion)
{
    llim_io_reader *reader = conversion->reader;
    llim_io_writer *writer = conversion->writer;
    TRY(check_pair(conversion));
    reader->active.any_sample_type = true;
    reader->take_tail = take_tail;
    reader->tail_context = conversion;
    reader->input.on_pause = flush_writer;
    reader->input.pause_context = writer;
    /* A private image stays private. */
    struct stat source;
    if (writer->new_file.path && fstat(reader->input.fd, &source) == 0 && S_ISREG(source.st_mode))
        writer->new_file.mode &= source.st_mode | S_IWUSR;
    if (writer->original)
        return llim_restore_originals(reader, writer, &conversion->cause);
    reader->active.metadata =
        (struct metadata_handler){writer->strip ? NULL : take_metadata, conversion};
    TRY(writer->is_llim ? archive_images(conversion) : convert_images(conversion));
    return note_writing(conversion, llim_io_writer_finish(writer));
}

llim_status llim_io_convert(llim_io_reader *reader, llim_io_writer *writer)
{
    struct conversion conversion = {.reader = reader, .writer = writer};
    const llim_status status = convert(&conversion);
    reader->input.on_pause = NULL;
    if (status == LLIM_OK)
        return LLIM_OK;
    reader->error = writer->error = conversion.cause;
    return reader->failure = writer->failure = conversion.cause.status;
}

/* ---- Whole files ---- */

/* A failure to open either is kept, and llim_io_convert returns it. */
static llim_status convert_paths(llim_io_reader *reader, llim_io_writer *writer, const char *from,
                                 const char *to)
{
    llim_decoder_set_threads(reader->decoder, 0);
    llim_encoder_set_threads(writer->encoder, 0);
    llim_io_reader_open_path(reader, from);
    const char *named = llim_io_format_of(to), *source = llim_io_reader_source_format(reader);
    if (writer->settings.by_suffix && llim_io_reader_source_bytes(reader) > 0 &&
        (!named || strcmp(named, source) == 0))
        llim_io_writer_set_format(writer, LLIM_IO_ORIGINAL);
    llim_io_writer_open_path(writer, to, false);
    return llim_io_convert(reader, writer);
}

/* Archives at `*level`, or with none restores. */
static llim_status convert_file(const char *from, const char *to, const llim_level *level,
                                char *message, size_t size)
{
    llim_io_reader *reader = llim_io_reader_new();
    llim_io_writer *writer = llim_io_writer_new();
    llim_status status = reader && writer ? LLIM_OK : LLIM_ERROR_MEMORY;
    if (status == LLIM_OK && level) {
        llim_io_writer_set_format(writer, FORMAT_LLIM);
        status = llim_encoder_set_level(writer->encoder, *level);
    } else if (status == LLIM_OK) {
        llim_io_reader_set_format(reader, FORMAT_LLIM);
    }
    const char *text = llim_status_message(status);
    if (status == LLIM_OK) {
        status = convert_paths(reader, writer, from, to);
        text = status == LLIM_OK ? llim_io_writer_losses(writer) : llim_io_writer_message(writer);
    }
    if (message)
        snprintf(message, size, "%s", text ? text : "");
    llim_io_writer_free(writer);
    llim_io_reader_free(reader);
    return status;
}

llim_status llim_io_archive(const char *from, const char *to, llim_level level, char *message,
                            size_t size)
{
    return convert_file(from, to, &level, message, size);
}

llim_status llim_io_restore(const char *from, const char *to, char *message, size_t size)
{
    return convert_file(from, to, NULL, message, size);
}
