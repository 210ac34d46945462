#include "core/number_set.h"

#include "core/hash.h"

#include <stdlib.h>

enum { MIN_SLOT_BITS = 4 };

static size_t count_slots(const struct number_set *set)
{
    return set->slots ? (size_t)1 << set->slot_bits : 0;
}

/* The number's slot, or the vacant one where it belongs. */
static uint64_t *find_slot(const struct number_set *set, uint64_t number)
{
    size_t index = hash_to_bits(number, set->slot_bits);
    while (set->slots[index] != 0 && set->slots[index] != number)
        index = (index + 1) & (count_slots(set) - 1);
    return &set->slots[index];
}

static bool grow(struct number_set *set)
{
    struct number_set larger = {NULL, set->slots ? set->slot_bits + 1 : MIN_SLOT_BITS, set->count};
    larger.slots = calloc((size_t)1 << larger.slot_bits, sizeof *larger.slots);
    if (!larger.slots)
        return false;
    for (size_t i = 0; i < count_slots(set); i++)
        if (set->slots[i] != 0)
            *find_slot(&larger, set->slots[i]) = set->slots[i];
    free(set->slots);
    *set = larger;
    return true;
}

llim_status llim_number_set_add(struct number_set *set, uint64_t number, bool *is_new)
{
    /* At most half full, so that probes stay short. */
    if ((!set->slots || 2 * set->count >= count_slots(set)) && !grow(set))
        return LLIM_ERROR_MEMORY;
    uint64_t *slot = find_slot(set, number);
    *is_new = *slot == 0;
    set->count += *is_new;
    *slot = number;
    return LLIM_OK;
}

void llim_number_set_free(struct number_set *set)
{
    free(set->slots);
    *set = (struct number_set){0};
}
