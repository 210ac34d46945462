/* The dictionary of LZ78 and LZW, in which every phrase is an earlier one and one more symbol. */
#ifndef LLIM_ENTROPY_LZ_DICTIONARY_H
#define LLIM_ENTROPY_LZ_DICTIONARY_H

#include "core/hash.h"
#include "entropy/coders/coder.h"

/* A dictionary starts afresh once it has gained this many. Codes are then below 2^17. */
enum { MAX_PHRASES = (1 << 16) - 1, PHRASE_CODE_BITS = 17 };

/* ---- The encoder's: a hash table ---- */

/* Four slots a phrase, so that linear probing stays short. */
enum { PHRASE_SLOT_BITS = 18 };

struct phrase_table {
    uint64_t slots[1 << PHRASE_SLOT_BITS]; /* prefix, symbol and code; or 0 */
};

/* The slot for a phrase. It holds 0 if that phrase is not known. */
static inline uint64_t *find_phrase(struct phrase_table *table, uint32_t prefix, uint16_t symbol)
{
    const uint64_t key = (uint64_t)prefix << 16 | symbol;
    size_t i = hash_to_bits(key, PHRASE_SLOT_BITS);
    while (table->slots[i] != 0 && table->slots[i] >> PHRASE_CODE_BITS != key)
        i = (i + 1) % COUNT_OF(table->slots);
    return &table->slots[i];
}

/* 0 for an empty slot. */
static inline uint32_t phrase_code(const uint64_t *slot)
{
    return (uint32_t)(*slot % (1U << PHRASE_CODE_BITS));
}

/* Counts a phrase in *added; or if the dictionary is full, empties it instead. `code` is not 0. */
static inline void add_phrase(struct phrase_table *table, uint32_t *added, uint32_t prefix,
                              uint16_t symbol, uint32_t code)
{
    *find_phrase(table, prefix, symbol) =
        ((uint64_t)prefix << 16 | symbol) << PHRASE_CODE_BITS | code;
    if (++*added > MAX_PHRASES) {
        memset(table, 0, sizeof *table);
        *added = 0;
    }
}

/* ---- The decoder's: positions in its own output ---- */

struct phrase {
    uint32_t start, length;
};

/* Appends a phrase, which may run into its own copy. False if there is no room. */
static inline bool repeat_phrase(struct symbols symbols, uint32_t *done, struct phrase phrase)
{
    if (phrase.length > symbols.count - *done)
        return false;
    for (size_t i = 0; i < phrase.length; i++)
        symbols.values[*done + i] = symbols.values[phrase.start + i];
    *done += phrase.length;
    return true;
}

#endif
