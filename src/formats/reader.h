/* The one interface through which every image format is read. */
#ifndef LLIM_FORMATS_READER_H
#define LLIM_FORMATS_READER_H

#include "core/cpu.h"
#include "core/error.h"
#include "formats/input.h"

/* Rows are laid out as llim.h says. An image's metadata is all given by the time its last row is.
 */
struct reader {
    const struct reader_type *type;
    struct input *input;
    llim_metadata_fn keep; /* NULL if only the pixels are wanted */
    void *context;
    enum cpu cpu;
    uint64_t images; /* begun so far */
    llim_image image;
    uint32_t row; /* the next to be read */
    struct error error;
    void *state; /* the format's own; starts as zeros */
};

struct reader_type {
    size_t state_bytes;
    bool (*recognises)(struct input *input);
    /* Sets reader->image, or returns LLIM_END. */
    llim_status (*next_image)(struct reader *reader);
    llim_status (*read_rows)(struct reader *reader, void *rows, uint32_t count);
    void (*free)(struct reader *reader);
};

/* Recognises the format by content. The reader must be closed even if this fails. */
llim_status llim_reader_open(struct reader *reader, struct input *input, llim_metadata_fn keep,
                             void *context);

/* All of an image's rows must be read before the next image. */
llim_status llim_reader_next_image(struct reader *reader);
llim_status llim_reader_read_rows(struct reader *reader, void *rows, uint32_t count);

void llim_reader_close(struct reader *reader);

/* For formats: hands over one item of metadata, if it is wanted. */
llim_status llim_reader_keep(struct reader *reader, const char *key, const void *data, size_t size);

#endif
