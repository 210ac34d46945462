/* The codings that are worth comparing: each method, with one key at a time changed. */
#ifndef LLIM_TOOLS_VARIANTS_H
#define LLIM_TOOLS_VARIANTS_H

#include <llim.h>

enum { MAX_VARIANTS = 64, METHOD_TEXT_BYTES = 128 };

struct variants {
    size_t count;
    char texts[MAX_VARIANTS][METHOD_TEXT_BYTES]; /* as --method takes them */
};

void list_variants(struct variants *variants);

#endif
