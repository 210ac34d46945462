#include "formats/input.h"

#include "formats/output.h"
#include "formats/temporary.h"

#include <assert.h>
#include <errno.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

/* Small, because what a header's read takes in advance is later copied. */
enum { READ_BYTES = 16 << 10 };

void llim_input_close(struct input *input)
{
    if (input->is_copy)
        close(input->fd);
    input->is_copy = false;
}

void llim_input_start(struct input *input, int fd)
{
    llim_input_close(input);
    *input = (struct input){.fd = fd, .room = input->room};
    buffer_clear(&input->room);
}

void llim_input_start_memory(struct input *input, const void *data, size_t size)
{
    llim_input_start(input, -1);
    input->ended = input->seekable = true;
    input->next = input->memory = data;
    input->size = input->left = size;
}

void llim_input_start_callback(struct input *input, size_t (*read)(void *, void *, size_t),
                               void *context)
{
    llim_input_start(input, -1);
    input->read = read;
    input->context = context;
}

void llim_input_free(struct input *input)
{
    llim_input_start(input, -1);
    llim_buffer_free(&input->room);
}

/* Returns 0 only at the end. */
static size_t read_once(struct input *input, void *data, size_t size)
{
    while (!input->ended) {
        ssize_t got = input->read ? (ssize_t)input->read(input->context, data, size)
                                  : read(input->fd, data, size);
        if (got > 0)
            return (size_t)got;
        if (got < 0 && errno == EINTR)
            continue;
        input->error = got < 0 ? errno : 0;
        input->ended = true;
    }
    return 0;
}

bool llim_input_fill(struct input *input, size_t size)
{
    struct buffer *room = &input->room;
    while (input->left < size && !input->ended) {
        llim_buffer_remove(room, 0, room->size - input->left);
        uint8_t *end = llim_buffer_reserve(room, READ_BYTES);
        if (end) {
            room->size += read_once(input, end, READ_BYTES);
        } else {
            input->error = ENOMEM;
            input->ended = true;
        }
        input->next = room->data;
        input->left = room->size;
    }
    return input->left >= size;
}

bool llim_input_matches(struct input *input, size_t distance, const char *text)
{
    for (size_t i = 0; text[i] != '\0'; i++)
        if (input_at(input, distance + i) != (unsigned char)text[i])
            return false;
    return true;
}

size_t llim_input_read(struct input *input, void *data, size_t size)
{
    if (size < READ_BYTES)
        llim_input_fill(input, size);
    size_t done = MIN(size, input->left);
    if (done > 0) {
        memcpy(data, input->next, done);
        input_consume(input, done);
    }
    while (done < size && !input->ended) {
        size_t got = read_once(input, (uint8_t *)data + done, size - done);
        input->offset += got;
        done += got;
    }
    return done;
}

bool llim_input_try_seeking(struct input *input)
{
    struct stat status;
    off_t position;
    if (input->seekable || fstat(input->fd, &status) != 0 || !S_ISREG(status.st_mode) ||
        (position = lseek(input->fd, 0, SEEK_CUR)) < 0 || position > status.st_size)
        return input->seekable;
    input->origin = position - (int64_t)(input->offset + input->left);
    input->size = (uint64_t)(status.st_size - input->origin);
    input->seekable = true;
    return true;
}

llim_status llim_input_make_seekable(struct input *input, struct error *error)
{
    if (llim_input_try_seeking(input))
        return LLIM_OK;
    struct output copy;
    llim_output_start(&copy, llim_open_temporary());
    if (copy.fd < 0)
        return llim_fail_temporary(error, errno);
    uint64_t start = input->offset;
    bool copied = llim_output_copy(&copy, input) && llim_output_flush(&copy);
    input->fd = copy.fd;
    input->seekable = input->is_copy = true;
    input->origin = -(int64_t)start;
    input->size = input->offset;
    input->offset = start;
    return copied ? LLIM_OK : llim_fail_temporary(error, copy.error);
}

size_t llim_input_read_at(struct input *input, uint64_t offset, void *data, size_t size)
{
    size = offset < input->size ? (size_t)MIN(size, input->size - offset) : 0;
    size_t done = 0;
    if (input->memory && size > 0) {
        memcpy(data, input->memory + offset, size);
        done = size;
    }
    while (done < size && input->error == 0) {
        ssize_t got = pread(input->fd, (uint8_t *)data + done, size - done,
                            input->origin + (off_t)(offset + done));
        if (got == 0)
            break;
        if (got > 0)
            done += (size_t)got;
        else if (errno != EINTR)
            input->error = errno;
    }
    input->offset = MAX(input->offset, done > 0 ? offset + done : 0);
    return done;
}

uint64_t llim_input_find(struct input *input, uint64_t offset, const char *text)
{
    const size_t length = strlen(text);
    assert(length > 0);
    char block[READ_BYTES];
    for (size_t got; (got = llim_input_read_at(input, offset, block, sizeof block)) >= length;
         offset += got - length + 1)
        for (size_t i = 0; i + length <= got; i++)
            if (block[i] == text[0] && memcmp(block + i, text, length) == 0)
                return offset + i;
    return input->size;
}
