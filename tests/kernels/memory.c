/*
 * A trial's memory.
 *
 * This file also defines the functions of core/workspace.c, so the linker leaves that one out, and
 * the scratch memory that kernels take for themselves is guarded too.
 */
#include "kernels/harness.h"

#include <stdlib.h>

static void place(struct trial *trial, struct guarded *block, struct extent extent)
{
    enum { FIRST_FILLER = 0xa5, FILLER_STEP = 0x3b }; /* any odd step gives each run its own */
    unsigned run = trial->running ? 1 + trial->cpu : 0;
    guarded_place(block, extent, trial->side);
    if (trial->passes == 0) /* later passes time the kernel alone */
        guarded_fill(block, (uint8_t)(FIRST_FILLER + run * FILLER_STEP));
}

static void check_filler(struct trial *trial, const struct guarded *block)
{
    if (trial->passes == 0 && !block->read_only && !guarded_is_intact(block))
        fail_run(trial, "wrote outside %zu row(s) of %zu bytes", block->extent.rows,
                 block->extent.row_bytes);
}

void check_fillers(struct trial *trial)
{
    for (size_t i = 0; i < trial->blocks_taken; i++)
        check_filler(trial, &trial->blocks[i]);
    for (size_t i = 0; i < trial->scratch_used; i++)
        check_filler(trial, &trial->scratch[i]);
}

struct guarded *take_block(struct trial *trial, struct extent extent)
{
    if (trial->blocks_taken == MAX_BLOCKS)
        abort();
    struct guarded *block = &trial->blocks[trial->blocks_taken++];
    place(trial, block, extent);
    return block;
}

void *take_memory(struct trial *trial, size_t size)
{
    return take_block(trial, (struct extent){size, 1, size, 1})->data;
}

void *take_zeros(struct trial *trial, size_t size)
{
    return memset(take_memory(trial, size), 0, size);
}

void *take_copy(struct trial *trial, const void *data, size_t size)
{
    void *copy = take_memory(trial, size);
    return size > 0 ? memcpy(copy, data, size) : copy;
}

struct plane take_plane(struct trial *trial, const struct plane *like)
{
    struct extent extent = {plane_row_bytes(like), like->height, like->stride, 1};
    for (size_t i = 0; i < trial->blocks_taken; i++)
        if (trial->blocks[i].data == like->data && trial->blocks[i].segments > 1)
            extent.stride = STRIDE_GUARDED;
    const struct guarded *block = take_block(trial, extent);
    struct plane plane = *like;
    plane.data = block->data;
    plane.stride = block->extent.stride;
    return plane;
}

struct cursor take_code(struct trial *trial, struct cursor code)
{
    size_t size = code.left + BUFFER_SLACK;
    struct guarded *block = take_block(trial, (struct extent){size, 1, size, 1});
    memcpy(block->data, code.next, code.left);
    if (trial->zero_slack)
        memset(block->data + code.left, 0, BUFFER_SLACK);
    guarded_make_read_only(block);
    return cursor_over(block->data, code.left);
}

void *llim_scratch(struct workspace *workspace, size_t count, size_t item_bytes)
{
    struct trial *trial = (void *)((char *)workspace - offsetof(struct trial, workspace));
    if (workspace->taken == SCRATCH_BLOCKS)
        return NULL;
    struct guarded *block = &trial->scratch[workspace->taken++];
    if (workspace->taken <= trial->scratch_used)
        check_filler(trial, block);
    trial->scratch_used = MAX(trial->scratch_used, workspace->taken);
    size_t size = count * item_bytes + BUFFER_SLACK;
    place(trial, block, (struct extent){size, 1, size, SCRATCH_ALIGNMENT});
    return block->data;
}

void *llim_scratch_cleared(struct workspace *workspace, size_t count, size_t item_bytes)
{
    void *memory = llim_scratch(workspace, count, item_bytes);
    return memory ? memset(memory, 0, count * item_bytes) : NULL;
}
