/* Tells the caller how far a file has got, and lets it cancel. */
#ifndef LLIM_CONTAINER_PROGRESS_H
#define LLIM_CONTAINER_PROGRESS_H

#include "core/error.h"

struct progress {
    llim_progress_fn callback; /* may be NULL */
    void *context;
    uint64_t pixels; /* done so far */
};

static inline llim_status progress_advance(struct progress *progress, uint64_t pixels,
                                           struct error *error)
{
    progress->pixels += pixels;
    if (!progress->callback || progress->callback(progress->context, progress->pixels))
        return LLIM_OK;
    return llim_record(error, LLIM_ERROR_CANCELLED);
}

#endif
