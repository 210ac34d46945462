/* The codings that are worth comparing: each method, with one key at a time changed. */
#ifndef LLIM_TOOLS_VARIANTS_H
#define LLIM_TOOLS_VARIANTS_H

#include "methods/method.h"

enum { MAX_VARIANTS = 64 };

struct variants {
    size_t count;
    char texts[MAX_VARIANTS][METHOD_NAMES_BYTES]; /* as --method takes them */
};

void list_variants(struct variants *variants);

#endif
