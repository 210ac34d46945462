#include "formats/input.h"

#include "formats/output.h"
#include "formats/temporary.h"

#include <assert.h>
#include <errno.h>
#include <poll.h>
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

void llim_input_watch_for_pauses(struct input *input)
{
    struct stat status;
    input->may_pause = fstat(input->fd, &status) == 0 && !S_ISREG(status.st_mode);
}

static bool has_paused(struct input *input)
{
    /* Shorter than a camera's frame, and longer than a busy writer takes to refill a pipe. */
    enum { PAUSE_MILLISECONDS = 5 };
    struct pollfd wanted = {.fd = input->fd, .events = POLLIN};
    input->is_paused = input->may_pause && !input->ended &&
                       poll(&wanted, 1, input->is_paused ? 0 : PAUSE_MILLISECONDS) == 0;
    return input->is_paused;
}

bool llim_input_is_ready(struct input *input)
{
    return input->left > 0 || !has_paused(input);
}

/* Returns 0 only at the end. */
static size_t read_once(struct input *input, void *data, size_t size)
{
    if (input->on_pause && has_paused(input))
        input->on_pause(input->pause_context);
    input->is_paused = false;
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

size_t llim_input_read_some(struct input *input, void *data, size_t size)
{
    if (input->left == 0 && size >= READ_BYTES) {
        const size_t got = read_once(input, data, size);
        input->offset += got;
        return got;
    }
    if (size == 0 || !llim_input_fill(input, 1))
        return 0;
    size = MIN(size, input->left);
    memcpy(data, input->next, size);
    input_consume(input, size);
    return size;
}

size_t llim_input_read(struct input *input, void *data, size_t size)
{
    size_t done = 0;
    for (size_t got = 1; done < size && got > 0; done += got)
        got = llim_input_read_some(input, (uint8_t *)data + done, size - done);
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
