#include "formats/output.h"

#include <errno.h>
#include <string.h>
#include <unistd.h>

void llim_output_start(struct output *output, int fd)
{
    output->fd = fd;
    output->memory = NULL;
    output->write = NULL;
    output->error = 0;
    output->offset = 0;
    output->buffered = 0;
}

static bool write_all(struct output *output, const uint8_t *data, size_t size)
{
    if (output->memory) {
        llim_buffer_append(output->memory, data, size);
        output->error = output->memory->failed ? ENOMEM : 0;
        return output->error == 0;
    }
    if (output->write) {
        if (size > 0 && output->error == 0 && !output->write(output->context, data, size))
            output->error = ECANCELED;
        return output->error == 0;
    }
    while (size > 0 && output->error == 0) {
        ssize_t written = write(output->fd, data, size);
        if (written > 0) {
            data += written;
            size -= (size_t)written;
        } else if (written == 0 || errno != EINTR) {
            output->error = written == 0 ? ENOSPC : errno;
        }
    }
    return output->error == 0;
}

bool llim_output_flush(struct output *output)
{
    size_t size = output->buffered;
    output->buffered = 0;
    return write_all(output, output->buffer, size);
}

bool llim_output_write(struct output *output, const void *data, size_t size)
{
    output->offset += size;
    if (size > OUTPUT_BUFFER_BYTES - output->buffered)
        llim_output_flush(output);
    if (size > OUTPUT_BUFFER_BYTES)
        return write_all(output, data, size);
    if (size > 0)
        memcpy(output->buffer + output->buffered, data, size);
    output->buffered += size;
    return output->error == 0;
}

bool llim_output_copy(struct output *output, struct input *input)
{
    while (llim_input_fill(input, 1) && llim_output_write(output, input->next, input->left))
        input_consume(input, input->left);
    return output->error == 0;
}
