/* What one thread needs to code strips: its instruction set, and scratch memory that it reuses. */
#ifndef LLIM_CORE_WORKSPACE_H
#define LLIM_CORE_WORKSPACE_H

#include "core/buffer.h"
#include "core/cpu.h"

enum {
    SCRATCH_BLOCKS = 56,   /* that can be held at once; more fail as if out of memory */
    SCRATCH_ALIGNMENT = 64 /* a cache line, and the widest vector */
};

/* A table that takes longer to make than a small plane takes to code. */
struct kept_table {
    struct buffer memory;
    unsigned depth; /* of the samples that it is for, or 0 */
};

/* All zeros is an empty workspace for scalar code. */
struct workspace {
    enum cpu cpu;

    unsigned taken; /* blocks are taken and given back as a stack */
    struct buffer blocks[SCRATCH_BLOCKS];
    struct ZSTD_CCtx_s *zstd_encoder; /* made on first use */
    struct ZSTD_DCtx_s *zstd_decoder;
    struct kept_table presets[2]; /* for encoding and for decoding */
};

/*
 * Uninitialised, aligned memory with BUFFER_SLACK after it, or NULL. It lasts until the workspace
 * is released to an earlier mark, which the caller of a method does for it.
 */
void *llim_scratch(struct workspace *workspace, size_t count, size_t item_bytes);

/* The same, full of zeros. */
void *llim_scratch_cleared(struct workspace *workspace, size_t count, size_t item_bytes);

static inline unsigned scratch_mark(const struct workspace *workspace)
{
    return workspace->taken;
}

static inline void scratch_release(struct workspace *workspace, unsigned mark)
{
    assert(mark <= workspace->taken);
    workspace->taken = mark;
}

void llim_workspace_free(struct workspace *workspace);

#endif
