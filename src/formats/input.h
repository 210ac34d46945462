/* Reading a file or pipe, with as much lookahead as a parser asks for. */
#ifndef LLIM_FORMATS_INPUT_H
#define LLIM_FORMATS_INPUT_H

#include "core/buffer.h"
#include "core/error.h"

enum { INPUT_END = -1 };

/* A failure looks like the end of the input and sets `error`, which the owner must check. */
struct input {
    int fd;
    size_t (*read)(void *context, void *data, size_t size); /* in place of `fd`, unless NULL */
    void *context;
    int error; /* an errno value, or 0 */
    bool ended;
    uint64_t offset;     /* of `next` in the input */
    const uint8_t *next; /* `left` bytes that have been read but not consumed */
    size_t left;
    struct buffer room;

    bool may_pause; /* as a pipe may */
    bool is_paused;
    void (*on_pause)(void *context); /* is called before such a wait, unless NULL */
    void *pause_context;

    /* Once it is seekable: */
    bool seekable;
    bool is_copy;   /* `fd` is then a temporary file of the input's own */
    int64_t origin; /* where offset 0 is, or would be, in `fd` */
    uint64_t size;
    const uint8_t *memory; /* the whole input, if it is not in a file */
};

/* The input is all zeros, or was used before. It does not own `fd`. */
void llim_input_start(struct input *input, int fd);

/* The same for bytes in memory, which must outlast it. It is seekable. */
void llim_input_start_memory(struct input *input, const void *data, size_t size);

/* The same for a callback, which gives at least one byte, or 0 at the end. It cannot seek. */
void llim_input_start_callback(struct input *input, size_t (*read)(void *, void *, size_t),
                               void *context);

/* Lets go of a temporary copy, and keeps the memory and the counts. */
void llim_input_close(struct input *input);

void llim_input_free(struct input *input);

/* Reads until `size` bytes are at input->next, which may move. False if the input ends first. */
bool llim_input_fill(struct input *input, size_t size);

/* The byte `distance` ahead, or INPUT_END. */
static inline int input_at(struct input *input, size_t distance)
{
    if (UNLIKELY(distance >= input->left) && !llim_input_fill(input, distance + 1))
        return INPUT_END;
    return input->next[distance];
}

/* Whether `text` stands `distance` bytes ahead. Reads no further than it has to. */
bool llim_input_matches(struct input *input, size_t distance, const char *text);

/* `size` is at most input->left. */
static inline void input_consume(struct input *input, size_t size)
{
    input->next += size;
    input->left -= size;
    input->offset += size;
}

/* Returns `size`, or less at the end. Large reads go straight to `data`. */
size_t llim_input_read(struct input *input, void *data, size_t size);

/* Waits for one byte at most. Returns 0 only at the end. */
size_t llim_input_read_some(struct input *input, void *data, size_t size);

/* Has the input watch for pauses, if it is not a regular file. */
void llim_input_watch_for_pauses(struct input *input);

/* Whether there are bytes, or the end, to be read. Waits a moment for them, once in each pause. */
bool llim_input_is_ready(struct input *input);

/* Makes the input seekable if it is a regular file, and says whether it is. */
bool llim_input_try_seeking(struct input *input);

/* The same, but copies what is left of a pipe to a temporary file. */
llim_status llim_input_make_seekable(struct input *input, struct error *error);

/*
 * For a seekable input; the other ways of reading it must not be used afterwards. Returns `size`,
 * or less at the end. input->offset becomes the furthest that has been read.
 */
size_t llim_input_read_at(struct input *input, uint64_t offset, void *data, size_t size);

/* For a seekable input: where `text` next stands, from `offset` on; or else input->size. */
uint64_t llim_input_find(struct input *input, uint64_t offset, const char *text);

#endif
