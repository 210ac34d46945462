/*
 * Gathers the next strip from an input that may pause, so that the parser, which cannot stop inside
 * a chunk, need not wait for it while decoded strips do.
 */
#ifndef LLIM_CONTAINER_LOOKAHEAD_H
#define LLIM_CONTAINER_LOOKAHEAD_H

#include "container/source.h"

struct lookahead {
    llim_read_fn read; /* the caller's; NULL if the input never pauses */
    void *read_context;
    llim_ready_fn is_ready;
    void *ready_context;
    struct buffer bytes;
    size_t taken;       /* of those, by the parser */
    bool ended, failed; /* the input has, after those bytes */
};

/* With `is_ready` and a source that has a read callback, makes that read through the lookahead. */
void llim_lookahead_start(struct lookahead *lookahead, struct source *source,
                          llim_ready_fn is_ready, void *context);

/*
 * Call between chunks. False if the input has paused before the end of the next strip. What is not
 * as it should be counts as arrived, and is left for the parser to report.
 */
bool llim_lookahead_has_strip(struct lookahead *lookahead);

#endif
