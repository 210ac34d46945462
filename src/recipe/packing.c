#include "recipe/packing.h"

static const struct packing_type *const packings[PACKINGS] = {
    [PACKING_NONE] = NULL,
};

const struct packing_type *llim_packing_by_id(unsigned id)
{
    return id < PACKINGS ? packings[id] : NULL;
}
