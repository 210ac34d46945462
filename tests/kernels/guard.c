#include "kernels/guard.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

static size_t page_bytes(void)
{
    return (size_t)sysconf(_SC_PAGESIZE);
}

static void exit_unless(bool done)
{
    if (!done) {
        perror("check-kernels: cannot map memory");
        exit(EXIT_FAILURE);
    }
}

/* From the mapping's start; that of the segment after the last is the mapping's size. */
static size_t segment_offset(const struct guarded *block, size_t index)
{
    return page_bytes() + index * (block->segment_bytes + page_bytes());
}

static void protect(struct guarded *block, bool read_only)
{
    for (size_t i = 0; i < block->segments; i++)
        exit_unless(mprotect(block->mapping + segment_offset(block, i), block->segment_bytes,
                             read_only ? PROT_READ : PROT_READ | PROT_WRITE) == 0);
    block->read_only = read_only;
}

static void map(struct guarded *block, size_t segments, size_t segment_bytes)
{
    if (block->mapping && block->segments == segments && block->segment_bytes == segment_bytes) {
        if (block->read_only)
            protect(block, false);
        return;
    }
    guarded_unmap(block);
    *block = (struct guarded){.segments = segments, .segment_bytes = segment_bytes};
    block->mapping =
        mmap(NULL, segment_offset(block, segments), PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    exit_unless(block->mapping != MAP_FAILED);
    protect(block, false);
}

void guarded_place(struct guarded *block, struct extent extent, enum side side)
{
    bool apart = extent.stride == STRIDE_GUARDED;
    size_t used = extent.row_bytes + (apart ? 0 : (extent.rows - 1) * extent.stride);
    used = round_up(used, extent.alignment);
    size_t segment_bytes = round_up(MAX(used, 1), page_bytes());
    if (side == SIDE_ANY)
        segment_bytes = MAX(segment_bytes, block->segment_bytes);
    map(block, apart ? extent.rows : 1, segment_bytes);
    block->data = block->mapping + page_bytes();
    if (side == SIDE_END)
        block->data += block->segment_bytes - used;
    if (apart)
        extent.stride = block->segment_bytes + page_bytes();
    block->extent = extent;
}

void guarded_fill(struct guarded *block, uint8_t filler)
{
    for (size_t i = 0; i < block->segments; i++)
        memset(block->mapping + segment_offset(block, i), filler, block->segment_bytes);
    block->filler = filler;
}

static bool is_filled(const uint8_t *start, const uint8_t *end, uint8_t filler)
{
    return start == end ||
           (*start == filler && memcmp(start, start + 1, (size_t)(end - start) - 1) == 0);
}

bool guarded_is_intact(const struct guarded *block)
{
    const size_t rows_each = block->extent.rows / block->segments;
    for (size_t i = 0; i < block->segments; i++) {
        const uint8_t *gap = block->mapping + segment_offset(block, i);
        const uint8_t *end = gap + block->segment_bytes;
        for (size_t y = i * rows_each; y < (i + 1) * rows_each; y++) {
            const uint8_t *row = block->data + y * block->extent.stride;
            if (!is_filled(gap, row, block->filler))
                return false;
            gap = row + block->extent.row_bytes;
        }
        if (!is_filled(gap, end, block->filler))
            return false;
    }
    return true;
}

void guarded_make_read_only(struct guarded *block)
{
    protect(block, true);
}

void guarded_unmap(struct guarded *block)
{
    if (block->mapping)
        munmap(block->mapping, segment_offset(block, block->segments));
    *block = (struct guarded){0};
}
