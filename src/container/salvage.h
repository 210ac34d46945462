/* Takes over from a parser that has met damage, and finds the images and strips that survive. */
#ifndef LLIM_CONTAINER_SALVAGE_H
#define LLIM_CONTAINER_SALVAGE_H

#include "container/chunk_parser.h"
#include "container/chunk_resync.h"

struct salvage {
    struct chunk_parser *parser; /* still holds the header, the next strip, and any failure */
    struct chunk_resync resync;
    struct error cause;   /* that stopped the parser */
    bool found_any;       /* strip, before or after the damage */
    uint32_t next_found;  /* after a lost strip, the next that is not */
    uint64_t blank_bytes; /* that have stood in for lost strips */
};

/* Clears the parser's failure, unless that is not damage or there is no memory. */
llim_status llim_salvage_start(struct salvage *salvage, struct chunk_parser *parser);

/* As the parser's. An image's stream_index counts those that were lost before it. */
llim_status llim_salvage_next_image(struct salvage *salvage);

/* As the parser's, but the chunk of a strip that is lost has a size of 0. */
llim_status llim_salvage_next_strip(struct salvage *salvage, struct buffer *metadata,
                                    struct chunk *chunk);

/*
 * Call if the strip just lost is to be filled in, as are any others before strip `end`. Fails once
 * that is out of all proportion, so that a few bytes cannot ask for blank rows without end.
 */
llim_status llim_salvage_allow_blank(struct salvage *salvage, uint32_t end);

#endif
