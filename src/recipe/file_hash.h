/* The XXH3 hash of an original file, whose every byte passes through it in both directions. */
#ifndef LLIM_RECIPE_FILE_HASH_H
#define LLIM_RECIPE_FILE_HASH_H

#include "core/compiler.h"
#include "core/cpu.h"

struct file_hash_kernels {
    /* `state` is an XXH3_state_t that has been reset for 128 bits. */
    void (*add_bytes)(void *state, const void *data, size_t size);
};
DECLARE_KERNELS(file_hash_kernels)

#endif
