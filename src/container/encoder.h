/* The inside of the encoder: its public calls check their arguments, and its pipeline does the
 * work. */
#ifndef LLIM_CONTAINER_ENCODER_H
#define LLIM_CONTAINER_ENCODER_H

#include "container/chunk_writer.h"
#include "container/group.h"
#include "container/metadata.h"
#include "container/progress.h"
#include "container/reference_image.h"
#include "core/pool.h"

struct encoder_settings {
    struct strategy strategy;
    unsigned threads;
    bool verify;
    struct progress progress;
};

enum encoder_state { ENCODER_IDLE, ENCODER_OPEN, ENCODER_IN_ROW_CALLBACK };

struct llim_encoder {
    struct encoder_settings settings; /* for the next file */
    struct encoder_settings active;
    llim_sample_type sample_type; /* of the next image */
    uint32_t group_size;          /* likewise */
    enum encoder_state state;
    llim_status failure; /* of the open file */
    struct error error;  /* the latest, which may be a setter's */
    struct chunk_writer out;
    struct pool *pool;
    enum cpu cpu;
    uint64_t images, headers; /* added, and written or queued */
    bool is_recipe_only;      /* a recipe chunk came before any image */
    struct buffer queued;     /* header and recipe chunks that follow the last strip submitted */
    struct reference_image reference;
    bool is_last_image;     /* so that no reference image is needed */
    struct buffer metadata; /* chunks that wait for their strip */
    struct metadata_usage metadata_usage;
    struct group group;
    struct strip candidate;    /* the image that is to join it */
    bool is_filling_candidate; /* so that `queued` has only that image's recipe chunks */
    struct buffer file;        /* llim_encode's result */
    method_set methods;
    char method_names[METHOD_NAMES_BYTES];
};

/* Where an image's rows come from: `fill` if it is set, or else memory. */
struct row_source {
    const void *pixels;
    size_t stride;
    llim_fill_rows_fn fill;
    void *context;
};

/* Drops whatever is left of the last file, and takes the settings for the next. */
llim_status llim_encoder_reset(llim_encoder *encoder);

llim_status llim_encoder_queue_image(llim_encoder *encoder, const llim_image *image,
                                     const struct row_source *source);
llim_status llim_encoder_queue_recipe(llim_encoder *encoder, const void *data, size_t size);

/* Writes the strips that are in the pool. */
llim_status llim_encoder_write_jobs(llim_encoder *encoder);

/* Writes all that has been queued, and ends any group. */
llim_status llim_encoder_write_queue(llim_encoder *encoder);

#endif
