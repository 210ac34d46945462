#include "core/workspace.h"

#include <string.h>
#include <zstd.h>

#ifdef __SANITIZE_ADDRESS__
#include <sanitizer/asan_interface.h>
#endif

/* A reused block may be larger than was asked for, which would hide an overrun from ASan. */
static void poison_outside(const struct buffer *block, const uint8_t *start, size_t size)
{
#ifdef __SANITIZE_ADDRESS__
    ASAN_POISON_MEMORY_REGION(block->data, block->capacity + BUFFER_SLACK);
    ASAN_UNPOISON_MEMORY_REGION(start, size + BUFFER_SLACK);
#else
    (void)block, (void)start, (void)size;
#endif
}

void *llim_scratch(struct workspace *workspace, size_t count, size_t item_bytes)
{
    size_t size;
    if (workspace->taken == SCRATCH_BLOCKS || __builtin_mul_overflow(count, item_bytes, &size) ||
        size > SIZE_MAX - SCRATCH_ALIGNMENT)
        return NULL;
    struct buffer *block = &workspace->blocks[workspace->taken];
    if (size + SCRATCH_ALIGNMENT > block->capacity)
        llim_buffer_free(block); /* growing it would copy what nobody needs */
    uint8_t *start = llim_buffer_reserve(block, size + SCRATCH_ALIGNMENT);
    if (!start)
        return NULL;
    workspace->taken++;
    start += -(uintptr_t)start % SCRATCH_ALIGNMENT;
    poison_outside(block, start, size);
    return start;
}

void *llim_scratch_cleared(struct workspace *workspace, size_t count, size_t item_bytes)
{
    void *memory = llim_scratch(workspace, count, item_bytes);
    return memory ? memset(memory, 0, count * item_bytes) : NULL;
}

void llim_workspace_free(struct workspace *workspace)
{
    for (size_t i = 0; i < SCRATCH_BLOCKS; i++)
        llim_buffer_free(&workspace->blocks[i]);
    for (size_t i = 0; i < COUNT_OF(workspace->presets); i++)
        llim_buffer_free(&workspace->presets[i].memory);
    ZSTD_freeCCtx(workspace->zstd_encoder);
    ZSTD_freeDCtx(workspace->zstd_decoder);
    *workspace = (struct workspace){0};
}
