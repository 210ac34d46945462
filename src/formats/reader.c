#include "formats/reader.h"

#include "core/image.h"
#include "core/plane.h"
#include "formats/table.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

static bool is_damage(llim_status status)
{
    return status == LLIM_ERROR_DAMAGED || status == LLIM_ERROR_TRUNCATED ||
           status == LLIM_ERROR_SAMPLE;
}

static void name_image(struct reader *reader, llim_status status)
{
    if (reader->images > 1)
        llim_fail(&reader->error, status, "image %" PRIu64 ": %s", reader->images - 1,
                  reader->error.message);
}

/* A failed read is the true cause of whatever the format made of the missing bytes. */
static llim_status conclude(struct reader *reader, llim_status status)
{
    struct error *error = &reader->error;
    if (reader->input->error != 0)
        return llim_fail(error, LLIM_ERROR_SYSTEM, "%s", strerror(reader->input->error));
    if (status == LLIM_OK || status == LLIM_END)
        return status;
    name_image(reader, status);
    if (is_damage(status) && reader->salvage_may_help && !reader->take_damage)
        llim_fail(error, status, "%s; `img-convert --salvage` writes what survives",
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
    if (reader->type->load_library)
        TRY(reader->type->load_library(&reader->error));
    reader->state = calloc(1, reader->type->state_bytes);
    return llim_record(&reader->error, reader->state ? LLIM_OK : LLIM_ERROR_MEMORY);
}

/* ---- Salvage ---- */

static bool can_salvage(const struct reader *reader, llim_status status)
{
    return reader->take_damage && reader->input->error == 0 && is_damage(status);
}

static llim_status tell_damage(struct reader *reader, uint32_t rows, const char *cause)
{
    reader->error.status = LLIM_OK;
    if (reader->take_damage(reader->damage_context, reader->row, rows, cause))
        return LLIM_OK;
    return llim_fail(&reader->error, LLIM_ERROR_CALLBACK, "the damage callback failed");
}

static llim_status tell_cause(struct reader *reader)
{
    name_image(reader, reader->error.status);
    const bool is_new = strcmp(reader->told.message, reader->error.message) != 0;
    reader->error.status = LLIM_OK;
    reader->told = reader->error;
    return is_new ? tell_damage(reader, 0, reader->told.message) : LLIM_OK;
}

/* Further images may be lost, unless the cause is that the file has ended. */
static llim_status give_up_on_file(struct reader *reader, llim_status cause)
{
    return cause == LLIM_ERROR_TRUNCATED
               ? LLIM_OK
               : tell_damage(reader, 0, "the rest of the file is not read");
}

llim_status llim_reader_postpone(struct reader *reader, llim_status status)
{
    reader->salvage_may_help |= is_damage(status);
    if (!can_salvage(reader, status))
        return status;
    reader->error.status = LLIM_OK;
    return LLIM_OK;
}

llim_status llim_reader_tolerate(struct reader *reader, llim_status status)
{
    reader->salvage_may_help |= is_damage(status);
    return can_salvage(reader, status) ? tell_cause(reader) : status;
}

llim_status llim_reader_mark_suspect_rows(struct reader *reader, uint32_t first, uint32_t end)
{
    struct error *error = &reader->error;
    if (reader->take_damage && error->status == LLIM_ERROR_DAMAGED && first < end)
        llim_fail(error, error->status, "%s; rows %" PRIu32 " to %" PRIu32 " may be wrong",
                  error->message, first, end - 1);
    return error->status;
}

/* A few bytes may claim a vast image. The limit is that of a .llim file. */
static llim_status lose_row(struct reader *reader, void *row)
{
    const uint64_t always_allowed = UINT64_C(4) << 30, max_expansion = 1000;
    const size_t stride = reader_row_bytes(reader);
    uint64_t rows_to_come = reader->abandoned ? reader->image.height - reader->row : 1;
    if (reader->blank_bytes + rows_to_come * stride >
        always_allowed + max_expansion * MAX(reader->input->offset, reader->input->size))
        return llim_fail(&reader->error, LLIM_ERROR_LIMIT,
                         "too large: the lost rows pass 4 GiB plus 1000 times the file's size");
    reader->blank_bytes += stride;
    reader->losing_rows = true;
    memset(row, 0, stride);
    return tell_damage(reader, 1, reader->told.message);
}

static llim_status salvage_row(struct reader *reader, void *row)
{
    const struct reader_type *type = reader->type;
    if (reader->abandoned)
        return lose_row(reader, row);
    llim_status status =
        type->read_rows ? type->read_rows(reader, row, 1) : type->read_row(reader, row);
    if (status == LLIM_OK) {
        struct plane plane =
            llim_plane_of_typed_rows(&reader->image, reader->sample_type, row, 0, 1);
        status = llim_check_typed_samples(&reader->image, reader->sample_type, &plane, reader->row,
                                          reader->cpu, &reader->error);
    }
    if (!can_salvage(reader, status)) {
        reader->losing_rows = false;
        return status;
    }
    reader->abandoned = !type->can_resume || !type->can_resume(reader);
    if (!reader->losing_rows || reader->abandoned)
        TRY(tell_cause(reader));
    if (reader->abandoned && !type->can_skip_image)
        TRY(give_up_on_file(reader, status));
    return lose_row(reader, row);
}

/* ---- Images and rows ---- */

llim_status llim_reader_next_image(struct reader *reader)
{
    if (reader->abandoned && !reader->type->can_skip_image)
        return LLIM_END;
    reader->salvage_may_help = reader->images++ > 0;
    reader->abandoned = false;
    reader->row = 0;
    reader->losing_rows = false;
    llim_status status = reader->type->next_image(reader);
    if (status == LLIM_OK)
        status = llim_check_image(&reader->image, &llim_format_limits, &reader->error);
    if (reader->images == 1 || !can_salvage(reader, status))
        return conclude(reader, status);
    reader->abandoned = true;
    TRY(tell_cause(reader));
    TRY(give_up_on_file(reader, status));
    return LLIM_END;
}

llim_status llim_reader_read_rows(struct reader *reader, void *rows, uint32_t count)
{
    reader->salvage_may_help = true;
    if (reader->type->read_rows && !reader->take_damage) {
        TRY(conclude(reader, reader->type->read_rows(reader, rows, count)));
        reader->row += count;
        return LLIM_OK;
    }
    size_t stride = reader_row_bytes(reader);
    llim_status (*read_row)(struct reader *, void *) =
        reader->take_damage ? salvage_row : reader->type->read_row;
    for (size_t y = 0; y < count; y++, reader->row++)
        TRY(conclude(reader, read_row(reader, (uint8_t *)rows + y * stride)));
    return LLIM_OK;
}

void llim_reader_close(struct reader *reader)
{
    if (reader->state && reader->type->free)
        reader->type->free(reader);
    free(reader->state);
    reader->state = NULL;
}

llim_status llim_reader_emit(struct reader *reader, const char *key, const void *data, size_t size)
{
    /* Salvage reads row by row, and a Netpbm file's layout would not fit what survives. */
    if (reader->take_damage && is_layout_key(key))
        return LLIM_OK;
    if (!reader->take_metadata || reader->take_metadata(reader->context, key, data, size))
        return LLIM_OK;
    return llim_fail(&reader->error, LLIM_ERROR_CALLBACK, "cannot keep the file's metadata");
}
