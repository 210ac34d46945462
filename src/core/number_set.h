/* A set of numbers other than 0. */
#ifndef LLIM_CORE_NUMBER_SET_H
#define LLIM_CORE_NUMBER_SET_H

#include "llim.h"

/* All zeros is empty. */
struct number_set {
    uint64_t *slots; /* a hash table with linear probing; 0 is vacant */
    unsigned slot_bits;
    size_t count;
};

llim_status llim_number_set_add(struct number_set *set, uint64_t number, bool *is_new);
void llim_number_set_free(struct number_set *set);

#endif
