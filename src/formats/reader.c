#include "formats/reader.h"

#include "core/image.h"
#include "formats/table.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

/* A failed read is the true cause of whatever the format made of the missing bytes. */
static llim_status conclude(struct reader *reader, llim_status status)
{
    struct error *error = &reader->error;
    if (reader->input->error != 0)
        return llim_fail(error, LLIM_ERROR_CALLBACK, "%s", strerror(reader->input->error));
    if (status != LLIM_OK && status != LLIM_END && reader->images > 1)
        return llim_fail(error, status, "image %" PRIu64 ": %s", reader->images - 1,
                         error->message);
    return status;
}

llim_status llim_reader_open(struct reader *reader, struct input *input, const char *path,
                             const struct format_settings *settings)
{
    *reader = (struct reader){.input = input, .path = path ? path : "-", .cpu = llim_cpu_select()};
    if (settings)
        reader->settings = *settings;
    TRY(conclude(reader, llim_recognise(reader)));
    reader->state = calloc(1, reader->type->state_bytes);
    return llim_record(&reader->error, reader->state ? LLIM_OK : LLIM_ERROR_MEMORY);
}

const char *llim_reader_file_name(const struct reader *reader)
{
    static const char plain[] =
        "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789._/+-";
    size_t length = strspn(reader->path, plain);
    return reader->path[length] == '\0' && reader->path[0] != '-' && length <= 80 ? reader->path
                                                                                  : "FILE";
}

llim_status llim_reader_next_image(struct reader *reader)
{
    reader->images++;
    reader->row = 0;
    llim_status status = reader->type->next_image(reader);
    if (status == LLIM_OK)
        status = llim_check_image(&reader->image, &llim_format_limits, &reader->error);
    return conclude(reader, status);
}

llim_status llim_reader_read_rows(struct reader *reader, void *rows, uint32_t count)
{
    if (reader->type->read_rows) {
        TRY(conclude(reader, reader->type->read_rows(reader, rows, count)));
        reader->row += count;
        return LLIM_OK;
    }
    size_t stride = llim_row_bytes(&reader->image);
    for (size_t y = 0; y < count; y++, reader->row++)
        TRY(conclude(reader, reader->type->read_row(reader, (uint8_t *)rows + y * stride)));
    return LLIM_OK;
}

void llim_reader_close(struct reader *reader)
{
    if (reader->state)
        reader->type->free(reader);
    free(reader->state);
    reader->state = NULL;
}

llim_status llim_reader_keep(struct reader *reader, const char *key, const void *data, size_t size)
{
    if (!reader->keep || reader->keep(reader->context, key, data, size))
        return LLIM_OK;
    return llim_fail(&reader->error, LLIM_ERROR_CALLBACK, "cannot keep the file's metadata");
}
