/* The one interface through which every image format is written. */
#ifndef LLIM_FORMATS_WRITER_H
#define LLIM_FORMATS_WRITER_H

#include "core/sample_type.h"
#include "formats/losses.h"
#include "formats/metadata_queue.h"
#include "formats/output.h"
#include "formats/settings.h"

/* For each image: next_image, then its rows, with metadata before any of them. Last, finish. */
struct writer {
    const struct writer_type *type;
    struct output *output; /* not used before the first rows */
    struct format_settings settings;
    enum cpu cpu;
    uint64_t images; /* begun so far */
    llim_image image;
    llim_sample_type sample_type; /* of the rows that the format gets */
    bool shifts_signed;           /* the rows are given signed, and the format has no sign */
    struct buffer shifted_rows;
    uint32_t row;           /* the next to be written */
    struct buffer metadata; /* the image's other items so far */
    bool after_damage;      /* in the input, so that metadata may be missing or out of place */
    loss_set losses;        /* what it was given, and could not hold as it was */
    struct error error;
    void *state; /* the format's own; starts as zeros */
};

/* Functions that a format has no use for are NULL. Metadata is untrusted. */
struct writer_type {
    const char *name;     /* for --format; NULL if it cannot be asked for */
    const char *suffix;   /* or else `suffix_for` gives it, from the metadata so far */
    bool one_image;       /* is all that a file holds */
    bool any_sample_type; /* or else it gets only LLIM_UNSIGNED */
    loss_set holds;       /* the kinds of metadata that it has a place for */
    size_t state_bytes;
    int variant; /* tells apart types that share their functions */
    llim_status (*load_library)(struct error *error);
    const char *(*suffix_for)(const struct writer *writer);

    /* Refuses an image that the format cannot hold, before anything is written. */
    llim_status (*check_image)(struct writer *writer);
    /* Takes the items that describe a Netpbm file's layout, as they come. */
    llim_status (*take_layout)(struct writer *writer, const char *key, const void *data,
                               size_t size);

    /* A format has either the first of these, or the other three. */
    llim_status (*write_rows)(struct writer *writer, const void *rows, uint32_t count);
    llim_status (*begin_image)(struct writer *writer);
    llim_status (*write_row)(struct writer *writer, const void *row);
    llim_status (*end_image)(struct writer *writer);

    llim_status (*finish)(struct writer *writer);
    void (*free)(struct writer *writer);
};

/* Whether an item describes the layout of a Netpbm file. */
static inline bool is_layout_key(const char *key)
{
    return strncmp(key, "pnm.", 4) == 0;
}

/* The writer must be closed even if this fails. */
llim_status llim_writer_open(struct writer *writer, const struct writer_type *type,
                             struct output *output, const struct format_settings *settings);

llim_status llim_writer_next_typed_image(struct writer *writer, const llim_image *image,
                                         llim_sample_type type);

static inline llim_status llim_writer_next_image(struct writer *writer, const llim_image *image)
{
    return llim_writer_next_typed_image(writer, image, LLIM_UNSIGNED);
}

static inline size_t writer_row_bytes(const struct writer *writer)
{
    return llim_typed_row_bytes(&writer->image, writer->sample_type);
}

llim_status llim_writer_take_metadata(struct writer *writer, const char *key, const void *data,
                                      size_t size);

/* The file name suffix that fits the first image. */
const char *llim_writer_suffix(const struct writer *writer);

llim_status llim_writer_write_rows(struct writer *writer, const void *rows, uint32_t count);
llim_status llim_writer_finish(struct writer *writer);
void llim_writer_close(struct writer *writer);

/* For formats: refuses an image, saying what to do instead. */
#define refuse_image(writer, ...) llim_fail(&(writer)->error, LLIM_ERROR_UNSUPPORTED, __VA_ARGS__)

/* These refuse a side over `max`, and planes that are not gray or colour, with or without alpha.
 */
llim_status llim_writer_check_sides(struct writer *writer, uint32_t max);
llim_status llim_writer_check_planes(struct writer *writer);

#endif
