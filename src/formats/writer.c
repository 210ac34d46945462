#include "formats/writer.h"

#include <stdlib.h>
#include <string.h>

llim_status llim_writer_open(struct writer *writer, const struct writer_type *type,
                             struct output *output)
{
    *writer = (struct writer){
        .type = type,
        .output = output,
        .cpu = llim_cpu_select(),
        .state = calloc(1, type->state_bytes),
    };
    return llim_record(&writer->error, writer->state ? LLIM_OK : LLIM_ERROR_MEMORY);
}

void llim_writer_next_image(struct writer *writer, const llim_image *image)
{
    writer->images++;
    writer->image = *image;
    writer->row = 0;
}

llim_status llim_writer_take_metadata(struct writer *writer, const char *key, const void *data,
                                      size_t size)
{
    return writer->type->take_metadata(writer, key, data, size);
}

llim_status llim_writer_write_rows(struct writer *writer, const void *rows, uint32_t count)
{
    llim_status status = writer->type->write_rows(writer, rows, count);
    if (writer->output->error != 0)
        return llim_fail(&writer->error, LLIM_ERROR_CALLBACK, "%s",
                         strerror(writer->output->error));
    writer->row += count;
    return status;
}

void llim_writer_close(struct writer *writer)
{
    if (writer->state)
        writer->type->free(writer);
    free(writer->state);
    writer->state = NULL;
}
