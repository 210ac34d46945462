/*
 * Fax coding of single rows, without the EOLs and tags that frame them.
 *
 * A row is handled as its changes: the rising columns at which the colour differs from that to the
 * left, starting from white. So even changes are to black. FAX_SENTINELS copies of the width end
 * the list, and as many places before it hold -1, which lets searches run without bounds checks.
 */
#ifndef LLIM_METHODS_FAX_ROWS_H
#define LLIM_METHODS_FAX_ROWS_H

#include "core/cpu.h"
#include "entropy/bitio.h"
#include "methods/fax/codes.h"

enum { FAX_SENTINELS = 4 };

struct fax_rows {
    int32_t width;
    int32_t *reference; /* the changes of the row above */
    int32_t *current;
    uint64_t *words; /* for rebuilding a row's pixels; all zeros between rows */
};

size_t llim_fax_rows_bytes(uint32_t width);

/* Lays the lists out in that much aligned memory, with a white reference row. */
void llim_fax_rows_init(struct fax_rows *rows, uint32_t width, void *memory);

/* No row's code is longer: a change costs at most half of a horizontal mode and a pass. */
static inline uint64_t fax_row_max_bits(uint32_t width)
{
    return 16 * (uint64_t)width + 64;
}

/* `pixels` is a packed row. Each call makes that row the reference for the next. */
struct fax_encode_kernels {
    void (*encode_row)(struct fax_rows *rows, const uint8_t *pixels, bool two_dimensional,
                       struct bit_writer *writer);
};
DECLARE_KERNELS(fax_encode_kernels)

struct fax_decode_kernels {
    /* False if the code is unknown, overruns, or does not make a row of exactly the width. */
    bool (*decode_row)(struct fax_rows *rows, const struct fax_tables *tables, bool two_dimensional,
                       struct bit_reader *reader, uint8_t *pixels);
};
DECLARE_KERNELS(fax_decode_kernels)

/* What the kernels assume of the lists between rows, as far as that is quick to check. */
static inline bool fax_rows_ready(const struct fax_rows *rows)
{
    return rows->reference[-1] == -1 && rows->current[-1] == -1 && rows->words[0] == 0;
}

static inline void fax_end_changes(int32_t *end, int32_t width)
{
    for (size_t i = 0; i < FAX_SENTINELS; i++)
        end[i] = width;
}

static inline void fax_next_row(struct fax_rows *rows)
{
    int32_t *finished = rows->current;
    rows->current = rows->reference;
    rows->reference = finished;
}

/* Finds b1, the first change right of `a0`, going by twos from `b` so as to keep the colour. */
static inline const int32_t *fax_find_b1(const int32_t *b, int32_t a0)
{
    while (*b <= a0)
        b += 2;
    return b;
}

/* The same after a vertical mode, when b1 has the other colour and may lie before the old one. */
static inline const int32_t *fax_find_b1_after_vertical(const int32_t *b, int32_t a0)
{
    if (UNLIKELY(b[-1] > a0))
        return b - 1;
    return fax_find_b1(b + 1, a0);
}

#endif
