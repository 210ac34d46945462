#include "formats/input.h"

#include <errno.h>
#include <string.h>
#include <unistd.h>

/* Small, because what a header's read takes in advance is later copied. */
enum { READ_BYTES = 16 << 10 };

void llim_input_start(struct input *input, int fd)
{
    *input = (struct input){.fd = fd, .room = input->room};
    buffer_clear(&input->room);
}

void llim_input_free(struct input *input)
{
    llim_buffer_free(&input->room);
}

/* Returns 0 only at the end. */
static size_t read_once(struct input *input, void *data, size_t size)
{
    while (!input->ended) {
        ssize_t got = read(input->fd, data, size);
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
