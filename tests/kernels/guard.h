/* Memory between inaccessible pages, so that a stray access is a fault. */
#ifndef LLIM_TESTS_KERNELS_GUARD_H
#define LLIM_TESTS_KERNELS_GUARD_H

#include "core/compiler.h"

/* Data can touch only one of its two guard pages. Writes on its other side show in the filler. */
enum side {
    SIDE_START,
    SIDE_END,
    SIDE_ANY /* for timing: keeps any mapping that is large enough, which spares page faults */
};

/* A stride that asks for guard pages between the rows too. */
#define STRIDE_GUARDED SIZE_MAX

struct extent {
    size_t row_bytes, rows, stride;
    size_t alignment; /* of the first row */
};

/* All zeros is an empty one. Its mapping is segments of equal size, with a page around each. */
struct guarded {
    uint8_t *mapping;
    size_t segments, segment_bytes;
    bool read_only;

    uint8_t *data;
    struct extent extent; /* with the real stride */
    uint8_t filler;
};

/* Lays out `data`, in the old mapping if that has the right size. Exits if memory runs out. */
void guarded_place(struct guarded *block, struct extent extent, enum side side);

/* Sets every accessible byte, in the rows and outside them. */
void guarded_fill(struct guarded *block, uint8_t filler);

/* Whether the bytes outside the rows still hold the filler. */
bool guarded_is_intact(const struct guarded *block);

void guarded_make_read_only(struct guarded *block);
void guarded_unmap(struct guarded *block);

#endif
