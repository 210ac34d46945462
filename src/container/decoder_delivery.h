/* Hands what the decoder has found to the caller's memory and callbacks. */
#ifndef LLIM_CONTAINER_DECODER_DELIVERY_H
#define LLIM_CONTAINER_DECODER_DELIVERY_H

#include "container/decoder.h"

struct job {
    struct buffer metadata; /* the chunks that came before the strip */
    struct strip strip;
    uint64_t coded_bytes; /* of the strip and of those chunks */
    bool after_damage;
};

llim_status llim_deliver_recipe(llim_decoder *decoder, struct cursor payload, struct error *error);

/* The job's metadata and rows, as far as they are of the current image. */
llim_status llim_deliver_rows(llim_decoder *decoder, const struct job *job,
                              const struct row_sink *sink);

/* In a scan: only that metadata. */
llim_status llim_deliver_metadata(llim_decoder *decoder, const struct job *job,
                                  struct metadata_sink sink);

/* In salvage. The first is told once a file. */
llim_status llim_report_first_damage(llim_decoder *decoder);
llim_status llim_report_lost_images(llim_decoder *decoder, uint64_t first, uint64_t end);

#endif
