#include "container/checksum.h"

/* Compiled in, xxHash uses the vectors of this file's target. */
#define XXH_INLINE_ALL
#ifdef KERNEL_SCALAR
#define XXH_VECTOR 0
#endif
#include <xxhash.h>

static uint32_t of_bytes(const void *data, size_t size)
{
    return (uint32_t)XXH3_64bits(data, size);
}

static void add_swapped(XXH3_state_t *state, const uint16_t *samples, size_t count)
{
    uint16_t swapped[256];
    for (size_t start = 0; start < count; start += COUNT_OF(swapped)) {
        size_t part = MIN(count - start, COUNT_OF(swapped));
        plane_kernels_for(CPU_PORTABLE)->swap_bytes(swapped, samples + start, part);
        XXH3_64bits_update(state, swapped, part * sizeof *swapped);
    }
}

static uint32_t of_rows(const struct plane *rows)
{
    size_t row_bytes = plane_row_bytes(rows);
    bool swapped = BIG_ENDIAN_HOST && rows->type == SAMPLE_U16;
    if (!swapped && rows->stride == row_bytes)
        return of_bytes(rows->data, row_bytes * rows->height);
    XXH3_state_t state;
    XXH3_64bits_reset(&state);
    for (size_t y = 0; y < rows->height; y++) {
        if (swapped)
            add_swapped(&state, plane_row(rows, y), rows->width);
        else
            XXH3_64bits_update(&state, plane_row(rows, y), row_bytes);
    }
    return (uint32_t)XXH3_64bits_digest(&state);
}

DEFINE_KERNELS(checksum_kernels) = {of_bytes, of_rows};
