/* The inside of the public reader, which joins libllim's decoder and the other formats' readers. */
#ifndef LLIM_IO_READER_H
#define LLIM_IO_READER_H

#include "formats/metadata_queue.h"
#include "formats/reader.h"
#include "llim_io.h"
#include "recipe/chunks.h"

struct metadata_handler {
    llim_metadata_fn take; /* NULL if only the pixels are wanted */
    void *context;
};

struct reader_settings {
    struct format_settings format;
    bool only_llim;
    bool any_sample_type;
    uint64_t image; /* or LLIM_IO_ALL_IMAGES */
    bool cropping;  /* the decoder has the rectangle */
    struct metadata_handler metadata;
    llim_damage_fn take_damage;
    void *damage_context;
    llim_progress_fn take_progress;
    void *progress_context;
};

enum reader_state { READER_CLOSED, READER_OPENED, READER_AT_IMAGE, READER_AFTER_IMAGE };

struct llim_io_reader {
    struct reader_settings settings; /* for the next file */
    struct reader_settings active;
    enum reader_state state;
    llim_status failure; /* of the open file */
    struct error error;  /* the latest, which may be a setter's */

    char *name;
    int own_fd; /* or -1 */
    struct input input;
    llim_decoder *decoder;
    struct reader file; /* of any other format */

    /* Of a .llim file. */
    struct recipe_source source; /* as its start says, unchecked; or zeros */
    llim_write_fn take_recipe;   /* NULL unless the original is wanted */
    void *recipe_context;
    llim_write_fn take_tail; /* gets what a live writer found after a Netpbm image */
    void *tail_context;

    llim_image image;
    llim_sample_type sample_type;
    struct buffer metadata; /* items that wait for their rows */
    struct buffer rows;
    uint64_t pixels, lost_pixels; /* given so far, and of those the blank ones */
    bool is_llim;
    bool lacks_images; /* a .llim file's original has more */
    bool skipping;     /* an image that is not wanted */
    bool damaged;
    bool ended;       /* no more images can be read, but not because of damage */
    bool left_unread; /* the caller has passed over an image, which may have been sound */
    char losses[LOSS_TEXT_BYTES];
};

/* Rows pass between formats in batches of about this size, which the second-level cache holds. */
static inline uint32_t batch_rows(const llim_image *image, size_t stride)
{
    enum { BATCH_BYTES = 1 << 18 };
    return (uint32_t)MIN(BATCH_BYTES / stride + 1, image->height);
}

/*
 * Reads the next rows of an image that is not from a .llim file, and hands over their metadata.
 * The caller must check the samples against maxval.
 */
llim_status llim_io_pull_rows(llim_io_reader *reader, void *rows, uint32_t count);

/* Sets reader->source from the start of a .llim file, and consumes nothing. */
void llim_io_peek_source(llim_io_reader *reader);

#endif
