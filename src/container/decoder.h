/* The inside of the public decoder, which decoder.c and decoder_pipeline.c share. */
#ifndef LLIM_CONTAINER_DECODER_H
#define LLIM_CONTAINER_DECODER_H

#include "container/lookahead.h"
#include "container/progress.h"
#include "container/recipe_queue.h"
#include "container/reference_image.h"
#include "container/strip_locator.h"
#include "core/pool.h"

struct decoder_settings {
    unsigned threads;
    struct limits limits;
    struct crop crop;
    llim_metadata_fn take_metadata;
    void *metadata_context;
    llim_write_fn take_recipe;
    void *recipe_context;
    bool any_sample_type;
    llim_damage_fn take_damage; /* NULL unless salvaging is allowed */
    void *damage_context;
    struct progress progress;
    llim_ready_fn is_ready;
    void *ready_context;
};

struct metadata_sink {
    llim_metadata_fn take; /* or NULL */
    void *context;
    bool wants_data; /* as well as each key and size */
};

/* A scan has to see every strip, and each must be there. */
static inline bool allows_scanning(const struct decoder_settings *settings)
{
    return !is_cropping(&settings->crop) && !settings->take_damage;
}

/* What a scan found. All zeros unless the current image has been scanned. */
struct image_summary {
    uint32_t strips, strip_rows;
    uint64_t coded_bytes;
    method_set methods;
};

enum decoder_state { DECODER_IDLE, BETWEEN_IMAGES, AT_IMAGE };

/* The group that the current image is in, once its strip has been taken from the pool. */
struct current_group {
    const struct job *job; /* or NULL. It lasts, as nothing more is read until the group is left. */
    bool is_loaded;        /* its list of attachments, and `unread` is set */
    struct buffer attachments;
    struct cursor unread; /* the rest of the list */
    uint32_t passed;      /* images, whose attachments precede that */
};

struct llim_decoder {
    struct decoder_settings settings; /* for the next file */
    struct decoder_settings active;
    enum decoder_state state;
    llim_status failure; /* of the open file */
    struct error error;  /* the latest, which may be a setter's */
    struct lookahead lookahead;
    struct strip_locator locator;
    struct pool *pool;
    bool has_stalled_job; /* the pool's vacant job is read, and waits for its reference rows */
    bool has_paused_job;  /* that job is partly read, and waits for room in `recipes` */
    struct recipe_queue recipes;
    bool drops_recipes;        /* since damage has been reported */
    uint64_t read_ahead_limit; /* reading ahead begins no image after this many */
    struct reference_image reference;
    bool is_last_image;   /* that will be read, so that no reference image is needed */
    uint64_t images;      /* that the caller has been told of, or has passed */
    struct header header; /* of the last of them, or of its group */
    struct current_group group;
    struct buffer metadata_value; /* being delivered, if it had to be unpacked */
    bool reported_damage;         /* that stopped the parser */
    bool has_scanned; /* so that later images may lack the reference image that they need */
    struct image_summary summary;
    method_set methods;
    char method_names[METHOD_NAMES_BYTES];
};

/* Which image of its header's is the current one. */
static inline uint32_t current_member(const llim_decoder *decoder)
{
    return (uint32_t)(decoder->images - 1 - decoder->header.stream_index);
}

/* Where an image's rows go: to `take` or to `pixels`. With neither, they are only a reference. */
struct row_sink {
    void *pixels;
    size_t stride;
    llim_take_rows_fn take;
    void *context;
};

/* Goes back to before the first image, and drops all that was read ahead. */
llim_status llim_pipeline_reset(llim_decoder *decoder);

/* Moves to image `index`, or if salvage finds that one lost, to the next. */
llim_status llim_pipeline_find_image(llim_decoder *decoder, uint64_t index);

/* Decodes the image that was found. */
llim_status llim_pipeline_read_image(llim_decoder *decoder, const struct row_sink *sink);

/* Checks its chunks instead, and sets decoder->summary. */
llim_status llim_pipeline_scan_image(llim_decoder *decoder, struct metadata_sink sink);

#endif
