#include "recipe/file_hash.h"

/* Compiled in, xxHash uses the vectors of this file's target. Its state is the same for all. */
#define XXH_INLINE_ALL
#ifdef KERNEL_SCALAR
#define XXH_VECTOR 0
#endif
#include <xxhash.h>

static void add_bytes(void *state, const void *data, size_t size)
{
    XXH3_128bits_update(state, data, size);
}

DEFINE_KERNELS(file_hash_kernels) = {add_bytes};
