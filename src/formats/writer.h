/* The one interface through which every image format is written. */
#ifndef LLIM_FORMATS_WRITER_H
#define LLIM_FORMATS_WRITER_H

#include "core/cpu.h"
#include "core/error.h"
#include "formats/output.h"

/* For each image: next_image, then its rows, with metadata before any of them. */
struct writer {
    const struct writer_type *type;
    struct output *output; /* not used before the first rows */
    enum cpu cpu;
    uint64_t images; /* begun so far */
    llim_image image;
    uint32_t row; /* the next to be written */
    struct error error;
    void *state; /* the format's own; starts as zeros */
};

struct writer_type {
    const char *name; /* for --format; NULL if it cannot be asked for */
    size_t state_bytes;
    int variant; /* tells apart types that share their functions */
    /* Unknown keys are ignored. The data is untrusted. */
    llim_status (*take_metadata)(struct writer *writer, const char *key, const void *data,
                                 size_t size);
    /* The file name suffix that fits the first image, given the metadata so far. */
    const char *(*suffix)(const struct writer *writer);
    llim_status (*write_rows)(struct writer *writer, const void *rows, uint32_t count);
    void (*free)(struct writer *writer);
};

/* The writer must be closed even if this fails. */
llim_status llim_writer_open(struct writer *writer, const struct writer_type *type,
                             struct output *output);

void llim_writer_next_image(struct writer *writer, const llim_image *image);
llim_status llim_writer_take_metadata(struct writer *writer, const char *key, const void *data,
                                      size_t size);
llim_status llim_writer_write_rows(struct writer *writer, const void *rows, uint32_t count);
void llim_writer_close(struct writer *writer);

#endif
