#include "formats/writer.h"

#include "formats/netpbm/netpbm.h"
#include "formats/png/chunks.h"

#include <inttypes.h>
#include <stdlib.h>

llim_status llim_writer_open(struct writer *writer, const struct writer_type *type,
                             struct output *output, const struct format_settings *settings)
{
    *writer = (struct writer){
        .type = type,
        .output = output,
        .settings = *settings,
        .cpu = llim_cpu_select(),
    };
    if (type->load_library)
        TRY(type->load_library(&writer->error));
    writer->state = calloc(1, type->state_bytes);
    return llim_record(&writer->error, writer->state ? LLIM_OK : LLIM_ERROR_MEMORY);
}

llim_status llim_writer_next_typed_image(struct writer *writer, const llim_image *image,
                                         llim_sample_type sample_type)
{
    const struct writer_type *type = writer->type;
    if (writer->images++ > 0 && type->one_image)
        return refuse_image(writer,
                            "there are several images, and a %s file holds one; pick one with "
                            "--image N, or use -F tiff",
                            type->name);
    if (is_wide_type(sample_type) && !type->any_sample_type)
        return refuse_image(writer, "a %s file cannot hold %s samples; use -F tiff",
                            type->name ? type->name : "Netpbm", llim_sample_type_name(sample_type));
    writer->shifts_signed = sample_type == LLIM_SIGNED && !type->any_sample_type;
    writer->sample_type = writer->shifts_signed ? LLIM_UNSIGNED : sample_type;
    writer->losses |= writer->shifts_signed ? CHANGED_SIGN : 0;
    writer->image = *image;
    writer->row = 0;
    buffer_clear(&writer->metadata);
    return type->check_image ? type->check_image(writer) : LLIM_OK;
}

/* What would be lost with an item. */
static loss_set classify_item(const char *key, struct cursor value)
{
    static const struct {
        const char *key;
        enum loss loss;
    } classes[] = {{KEY_RESOLUTION, LOST_RESOLUTION},
                   {KEY_PROFILE, LOST_PROFILE},
                   {KEY_TEXT, LOST_TEXT},
                   {KEY_PLANES, LOST_PLANE_MEANINGS},
                   {KEY_PNG_CHUNK, LOST_PNG_CHUNKS}};
    for (size_t i = 0; i < COUNT_OF(classes); i++)
        if (strcmp(key, classes[i].key) == 0)
            return classes[i].loss;
    return is_layout_key(key) ? llim_netpbm_classify_item(key, value) : LOST_OTHER_METADATA;
}

llim_status llim_writer_take_metadata(struct writer *writer, const char *key, const void *data,
                                      size_t size)
{
    if (writer->type->take_layout && is_layout_key(key))
        return writer->type->take_layout(writer, key, data, size);
    writer->losses |= classify_item(key, cursor_over(data, size)) & ~writer->type->holds;
    /* The layout of a Netpbm file can be long, and is of use to no other format. */
    if (is_layout_key(key) || writer->type->holds == 0)
        return LLIM_OK;
    return llim_items_add(&writer->metadata, key, data, size, &writer->error);
}

const char *llim_writer_suffix(const struct writer *writer)
{
    return writer->type->suffix_for ? writer->type->suffix_for(writer) : writer->type->suffix;
}

/* A failed write is the true cause of whatever the format made of it. */
static llim_status conclude(struct writer *writer, llim_status status)
{
    if (writer->output->error == 0)
        return status;
    return llim_fail(&writer->error, LLIM_ERROR_SYSTEM, "%s", strerror(writer->output->error));
}

static llim_status write_each_row(struct writer *writer, const uint8_t *rows, uint32_t count)
{
    const struct writer_type *type = writer->type;
    size_t stride = writer_row_bytes(writer);
    if (writer->row == 0)
        TRY(type->begin_image(writer));
    for (size_t y = 0; y < count; y++, writer->row++)
        TRY(type->write_row(writer, rows + y * stride));
    return writer->row == writer->image.height ? type->end_image(writer) : LLIM_OK;
}

static llim_status shift_signed(struct writer *writer, const void **rows, uint32_t count)
{
    const size_t stride = writer_row_bytes(writer);
    const struct plane from = llim_plane_of_rows(&writer->image, *rows, stride, count);
    struct plane to = from;
    *rows = to.data = llim_buffer_reserve(&writer->shifted_rows, stride * count);
    if (to.data)
        llim_shift_signed(&to, &from, false);
    return llim_record(&writer->error, buffer_status(&writer->shifted_rows));
}

llim_status llim_writer_write_rows(struct writer *writer, const void *rows, uint32_t count)
{
    if (writer->shifts_signed)
        TRY(shift_signed(writer, &rows, count));
    if (!writer->type->write_rows)
        return conclude(writer, write_each_row(writer, rows, count));
    TRY(conclude(writer, writer->type->write_rows(writer, rows, count)));
    writer->row += count;
    return LLIM_OK;
}

llim_status llim_writer_finish(struct writer *writer)
{
    return conclude(writer, writer->type->finish ? writer->type->finish(writer) : LLIM_OK);
}

void llim_writer_close(struct writer *writer)
{
    if (writer->state)
        writer->type->free(writer);
    free(writer->state);
    writer->state = NULL;
    llim_buffer_free(&writer->metadata);
    llim_buffer_free(&writer->shifted_rows);
}

llim_status llim_writer_check_sides(struct writer *writer, uint32_t max)
{
    const llim_image *image = &writer->image;
    if (MAX(image->width, image->height) <= max)
        return LLIM_OK;
    return refuse_image(writer,
                        "the image is %" PRIu32 " by %" PRIu32
                        ", and a side of a %s file is at most %" PRIu32 "; use -F png",
                        image->width, image->height, writer->type->name, max);
}

llim_status llim_writer_check_planes(struct writer *writer)
{
    if (writer->image.kind != LLIM_OTHER || writer->image.planes == 1)
        return LLIM_OK;
    return refuse_image(writer,
                        "a %s file cannot hold %" PRIu32
                        " planes that are not gray, RGB or alpha; use -F pam or -F tiff",
                        writer->type->name, writer->image.planes);
}
