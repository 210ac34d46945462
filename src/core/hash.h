/* Multiplicative hashing. The format fixes these numbers, as methods hash their contexts so. */
#ifndef LLIM_CORE_HASH_H
#define LLIM_CORE_HASH_H

#include "core/compiler.h"

/* 2^64 divided by the golden ratio, which spreads keys that are close together most evenly. */
#define GOLDEN_RATIO_64 UINT64_C(0x9e3779b97f4a7c15)

/* Two of XXH64's primes, for keys that must not hash alike. */
#define HASH_PRIME_2 UINT64_C(0xc2b2ae3d27d4eb4f)
#define HASH_PRIME_3 UINT64_C(0x165667b19e3779f9)

/* The product's top `bits` bits, 1 to 64, since only those depend on the whole key. */
ALWAYS_INLINE size_t hash_to_bits(uint64_t key, unsigned bits)
{
    return (size_t)(key * GOLDEN_RATIO_64 >> (64 - bits));
}

#endif
