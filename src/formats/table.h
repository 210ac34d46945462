/* The one list of the file formats that llim reads or writes. */
#ifndef LLIM_FORMATS_TABLE_H
#define LLIM_FORMATS_TABLE_H

#include "formats/reader.h"
#include "formats/writer.h"

/* Sets reader->type, or fails saying what the input seems to be. */
llim_status llim_recognise(struct reader *reader);

/* The name of each format that is read or written; NULL past the last. */
const char *llim_format_at(size_t index);

/* The formats that options name; NULL for an unknown name. */
const struct reader_type *llim_reader_by_name(const char *name);
const struct writer_type *llim_writer_by_name(const char *name);

/* A file name suffix that stands for one of those formats. */
struct suffix {
    const char *text;
    const char *format;
    const struct writer_type *writer; /* NULL if it is only read, or not in this build */
    const struct reader_type *reader; /* only for a format that may have no signature */
};

/* The suffix of `path`, in either case; NULL if it is none of those. */
const struct suffix *llim_find_suffix(const char *path);

/* The well-known format that the suffix names, such as "pdf", if llim has no use for it; or NULL.
 */
const char *llim_find_unsupported_format(const char *path);

#endif
