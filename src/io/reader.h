/* The inside of the public reader, which joins libllim's decoder and the other formats' readers. */
#ifndef LLIM_IO_READER_H
#define LLIM_IO_READER_H

#include "formats/metadata_queue.h"
#include "formats/reader.h"
#include "llim_io.h"

struct metadata_handler {
    llim_metadata_fn take; /* NULL if only the pixels are wanted */
    void *context;
};

struct reader_settings {
    struct format_settings format;
    bool only_llim;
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
    bool is_llim;
    llim_decoder *decoder;
    struct reader file; /* of any other format */

    llim_image image;
    bool skipping;          /* an image that is not wanted */
    struct buffer metadata; /* items that wait for their rows */
    struct buffer rows;
    uint64_t pixels, lost_pixels; /* given so far, and of those the blank ones */
    bool damaged;
    bool left_unread; /* the caller has passed over an image, which may have been sound */
    char losses[LOSS_TEXT_BYTES];
};

/* Rows pass between formats in batches of about this size, which the second-level cache holds. */
static inline uint32_t batch_rows(const llim_image *image)
{
    enum { BATCH_BYTES = 1 << 18 };
    return (uint32_t)MIN(BATCH_BYTES / llim_row_bytes(image) + 1, image->height);
}

/*
 * Reads the next rows of an image that is not from a .llim file, and hands over their metadata.
 * The caller must check the samples against maxval.
 */
llim_status llim_io_pull_rows(llim_io_reader *reader, void *rows, uint32_t count);

#endif
