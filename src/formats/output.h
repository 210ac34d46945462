/* Writing a file, a pipe, memory or a callback. */
#ifndef LLIM_FORMATS_OUTPUT_H
#define LLIM_FORMATS_OUTPUT_H

#include "formats/input.h"

enum { OUTPUT_BUFFER_BYTES = 32 << 10 };

/* A failure sets `error` and makes later writes do nothing; the owner must check it. */
struct output {
    int fd;
    struct buffer *memory; /* takes the bytes in place of `fd`, unless NULL */
    llim_write_fn write;   /* likewise. Its failure is ECANCELED. */
    void *context;
    int error;       /* an errno value, or 0 */
    uint64_t offset; /* counts buffered bytes too */
    size_t buffered;
    uint8_t buffer[OUTPUT_BUFFER_BYTES];
};

/* The output does not own `fd`. */
void llim_output_start(struct output *output, int fd);

/* Both return whether all has gone well so far. Large writes bypass the buffer. */
bool llim_output_write(struct output *output, const void *data, size_t size);
bool llim_output_flush(struct output *output);

/* Writes what is left of `input`, whose own failure the caller must check. */
bool llim_output_copy(struct output *output, struct input *input);

#endif
