/* The encoder's choice of the splits that are worth trying on a strip. No decoder depends on it. */
#ifndef LLIM_CONTAINER_WIDE_PLAN_H
#define LLIM_CONTAINER_WIDE_PLAN_H

#include "container/wide_split.h"

struct split_plan {
    struct split splits[SPLIT_KINDS]; /* the likeliest first */
    size_t count;
    bool is_narrow; /* the keys themselves are codes */
};

/* The keys are in `form`. A table is left in scratch memory. */
llim_status llim_plan_splits(struct split_plan *plan, const struct keys *keys,
                             const struct key_form *form, struct workspace *workspace);

#endif
