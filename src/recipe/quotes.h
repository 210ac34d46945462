/* The latest metadata, which steps may quote, so that a colour profile is not stored twice. */
#ifndef LLIM_RECIPE_QUOTES_H
#define LLIM_RECIPE_QUOTES_H

#include "core/bytes.h"
#include "recipe/byte_queue.h"

enum { MAX_QUOTE_DISTANCE = 16 << 20, MIN_QUOTE_BYTES = 64, SEARCHED_VALUES = 8 };

/* All zeros is empty. */
struct quotes {
    struct byte_queue values; /* end to end; the last MAX_QUOTE_DISTANCE bytes of them */
    struct quote {
        size_t distance; /* of its start from the end of the values */
        size_t size;
    } searched[SEARCHED_VALUES]; /* the last that are worth quoting, latest first */
};

void llim_quotes_clear(struct quotes *quotes);
llim_status llim_quotes_add(struct quotes *quotes, struct cursor value);

static inline const uint8_t *quoted_bytes(const struct quotes *quotes, struct quote quote)
{
    return quotes->values.bytes.data + quotes->values.bytes.size - quote.distance;
}

/* Finds the first quote in `bytes`, and sets *offset. If there is none, it is empty, at their end.
 */
struct quote llim_quotes_find(const struct quotes *quotes, struct cursor bytes, size_t *offset);

#endif
