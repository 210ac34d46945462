/* The one list of file formats: those that llim reads or writes, and those it can only name. */
#ifndef LLIM_FORMATS_TABLE_H
#define LLIM_FORMATS_TABLE_H

#include "formats/reader.h"
#include "formats/writer.h"

/* Finds the reader for the input's content, or fails saying what the input seems to be. */
llim_status llim_recognise(struct input *input, const struct reader_type **type,
                           struct error *error);

/* The writers that --format names; NULL past the last, and for an unknown name. */
const struct writer_type *llim_writer_at(size_t index);
const struct writer_type *llim_writer_by_name(const char *name);

/* A file name suffix that stands for an image format. */
struct suffix {
    const char *text;
    const struct writer_type *writer; /* NULL if llim cannot write that format */
    const char *converter;            /* then, the Netpbm program that can */
};

/* The suffix of the first `length` bytes of `path`, in either case; NULL if it is no image's. */
const struct suffix *llim_find_suffix(const char *path, size_t length);

#endif
