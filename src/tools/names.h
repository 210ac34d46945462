/* File names. */
#ifndef LLIM_TOOLS_NAMES_H
#define LLIM_TOOLS_NAMES_H

#include "core/compiler.h"

#include <stdlib.h>
#include <string.h>

#define LLIM_SUFFIX ".llim"

static inline bool is_standard_stream(const char *path)
{
    return strcmp(path, "-") == 0;
}

static inline bool has_llim_suffix(const char *path)
{
    size_t length = strlen(path), suffix = strlen(LLIM_SUFFIX);
    return length >= suffix && strcmp(path + length - suffix, LLIM_SUFFIX) == 0;
}

/* The first `length` bytes of `stem`, then `suffix`, in new memory; NULL if there is none. */
static inline char *join_name(const char *stem, size_t length, const char *suffix)
{
    size_t suffix_bytes = strlen(suffix) + 1;
    char *name = malloc(length + suffix_bytes);
    if (name) {
        memcpy(name, stem, length);
        memcpy(name + length, suffix, suffix_bytes);
    }
    return name;
}

#endif
