/* The state of one packed stream after another, in either direction. */
#ifndef LLIM_RECIPE_PACKER_H
#define LLIM_RECIPE_PACKER_H

#include "recipe/packing.h"

/* All zeros has no packing. */
struct packer {
    const struct packing_type *type;
    struct buffer state;
};

/* Ends any stream, and starts another unless `type` is NULL. */
static inline llim_status packer_start(struct packer *packer, const struct packing_type *type)
{
    if (packer->type && packer->type->free)
        packer->type->free(packer->state.data);
    packer->type = NULL;
    buffer_clear(&packer->state);
    if (!type)
        return LLIM_OK;
    if (!llim_buffer_reserve(&packer->state, type->state_bytes))
        return LLIM_ERROR_MEMORY;
    memset(packer->state.data, 0, type->state_bytes);
    packer->type = type;
    return LLIM_OK;
}

static inline void packer_free(struct packer *packer)
{
    packer_start(packer, NULL);
    llim_buffer_free(&packer->state);
}

#endif
