/* The previous image of a stack, kept so that the next can be predicted from it. */
#ifndef LLIM_CONTAINER_HISTORY_H
#define LLIM_CONTAINER_HISTORY_H

#include "container/strip.h"

/* Only the thread that owns the pool touches this; each job gets a copy of the rows that it needs.
 */
struct history {
    struct buffer rows;
    struct header header; /* of the image last recorded */
    uint32_t strips;      /* of it, so far */
    bool has_earlier;     /* whether the rest are those of the image before it */
};

static inline void history_forget(struct history *history)
{
    history->header = (struct header){.sequence = NO_IMAGE};
    history->has_earlier = false;
}

/* Whether an image may refer to the one that `previous` describes. */
bool llim_may_follow(const struct header *previous, const struct header *header);

/* Call for every strip, or the same ones of each image, in order. Keeps its rows if a later image
 * may need them. */
llim_status llim_history_record(struct history *history, const struct strip *strip);

/* Gives the strip the same rows of the previous image, if they are kept and not yet overwritten. */
llim_status llim_history_lend(const struct history *history, struct strip *strip);

#endif
