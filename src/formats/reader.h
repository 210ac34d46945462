/* The one interface through which every image format is read. */
#ifndef LLIM_FORMATS_READER_H
#define LLIM_FORMATS_READER_H

#include "core/cpu.h"
#include "core/error.h"
#include "core/sample_type.h"
#include "formats/input.h"
#include "formats/losses.h"
#include "formats/settings.h"
#include "recipe/locator.h"

/* Rows are laid out as llim.h says. An image's metadata is all given by the time its last row is.
 */
struct reader {
    const struct reader_type *type;
    struct input *input;
    const char *path;
    struct format_settings settings;
    llim_metadata_fn take_metadata; /* NULL if only the pixels are wanted */
    void *context;
    llim_write_fn take_tail; /* unless NULL, gets a raw Netpbm image's tail after that image */
    void *tail_context;
    struct locator *locator; /* NULL unless a recipe is wanted */
    bool wants_one_image;    /* so that pages which are reduced copies of it are passed over */
    enum cpu cpu;
    uint64_t images; /* begun so far */
    llim_image image;
    llim_sample_type sample_type; /* stays LLIM_UNSIGNED unless the format sets it */
    uint32_t group_size; /* for llim_encoder_set_group_size; stays 0 unless the format sets it */
    uint32_t row;        /* the next to be read */
    loss_set losses;     /* what the file has, and its images and metadata do not */
    struct error error;
    bool is_other_format; /* the file only looks like one of this format, and is not to be archived
                           */
    const char *advice;   /* after a failure, perhaps a command that makes the file readable */

    llim_damage_fn take_damage; /* NULL unless salvaging */
    void *damage_context;
    bool salvage_may_help; /* with the failure, if not salvaging */
    bool abandoned;        /* salvage has given up on the rest of the image */
    bool losing_rows;      /* the last row was lost, and its cause has been told */
    uint64_t blank_bytes;  /* in lost rows */
    struct error told;     /* the last cause, which is not told twice running */

    void *state; /* the format's own; starts as zeros */
};

struct reader_type {
    const char *name;
    size_t state_bytes;
    llim_status (*load_library)(struct error *error); /* NULL if there is none to load */
    bool (*recognises)(struct input *input);          /* NULL if the format has no signature */
    /*
     * Sets reader->image, or returns LLIM_END. With LLIM_ERROR_UNSUPPORTED, or if there is no
     * image, the file is still archived, with the rest of it as bytes: so check first that it is
     * sound.
     */
    llim_status (*next_image)(struct reader *reader);
    /* A format has one of these two. The second reads row reader->row. */
    llim_status (*read_rows)(struct reader *reader, void *rows, uint32_t count);
    llim_status (*read_row)(struct reader *reader, void *row);
    /* In salvage, whether the row after one that failed can be read. If NULL, it never can. */
    bool (*can_resume)(struct reader *reader);
    bool can_skip_image; /* next_image works even after an image that could not be resumed */
    void (*free)(struct reader *reader); /* NULL if the state holds nothing */
};

/*
 * Recognises the format by content, or else by the suffix of `path`. That and `settings` may be
 * NULL. The reader must be closed even if this fails.
 */
llim_status llim_reader_open(struct reader *reader, struct input *input, const char *path,
                             const struct format_settings *settings);

/* Has `take` given the metadata. Call before the first image. */
static inline void reader_set_metadata_handler(struct reader *reader, llim_metadata_fn take,
                                               void *context)
{
    reader->take_metadata = take;
    reader->context = context;
}

/* Goes on after damage, and tells `take` of it. Lost rows are zeros. Call before the first image.
 */
static inline void reader_set_salvage(struct reader *reader, llim_damage_fn take, void *context)
{
    reader->take_damage = take;
    reader->damage_context = context;
}

static inline size_t reader_row_bytes(const struct reader *reader)
{
    return llim_typed_row_bytes(&reader->image, reader->sample_type);
}

/* All of an image's rows must be read before the next image. */
llim_status llim_reader_next_image(struct reader *reader);
llim_status llim_reader_read_rows(struct reader *reader, void *rows, uint32_t count);

void llim_reader_close(struct reader *reader);

/* For formats: hands over one item of metadata, if it is wanted. */
llim_status llim_reader_emit(struct reader *reader, const char *key, const void *data, size_t size);

/*
 * For formats, at damage that costs no rows: in salvage, tells of the failure that was just
 * recorded, and returns LLIM_OK. Otherwise, and for any other status, returns `status`.
 */
llim_status llim_reader_tolerate(struct reader *reader, llim_status status);

/* The same, but tells nothing: for damage that is met early, and will be met again in a row. */
llim_status llim_reader_postpone(struct reader *reader, llim_status status);

/* For formats: in salvage, adds to the failure that the rows from `first` up to `end` are suspect.
 */
llim_status llim_reader_mark_suspect_rows(struct reader *reader, uint32_t first, uint32_t end);

/* For formats: these fail with "damaged: " or "truncated: " before the cause. */
#define fail_damaged(reader, ...)                                                                  \
    llim_fail(&(reader)->error, LLIM_ERROR_DAMAGED, "damaged: " __VA_ARGS__)
#define fail_truncated(reader, ...)                                                                \
    llim_fail(&(reader)->error, LLIM_ERROR_TRUNCATED, "truncated: " __VA_ARGS__)

/* For a sound file of a kind that llim does not read. */
#define fail_unsupported(reader, ...)                                                              \
    llim_fail(&(reader)->error, LLIM_ERROR_UNSUPPORTED, "not supported: " __VA_ARGS__)

/* For a file that is no image, or that the user must say more about. */
#define fail_unknown_format(reader, ...)                                                           \
    llim_fail(&(reader)->error, LLIM_ERROR_FOREIGN, __VA_ARGS__)

#endif
