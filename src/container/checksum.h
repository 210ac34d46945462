/* The container's checksums: the low 32 bits of XXH3's 64-bit hash. */
#ifndef LLIM_CONTAINER_CHECKSUM_H
#define LLIM_CONTAINER_CHECKSUM_H

#include "core/plane.h"

struct checksum_kernels {
    uint32_t (*of_bytes)(const void *data, size_t size);
    /* Of the rows back to back, with 16-bit samples little-endian. */
    uint32_t (*of_rows)(const struct plane *rows);
};
DECLARE_KERNELS(checksum_kernels)

/* For a few bytes, where the instruction set makes no difference. */
static inline uint32_t checksum_small(const void *data, size_t size)
{
    return checksum_kernels_for(CPU_SCALAR)->of_bytes(data, size);
}

#endif
