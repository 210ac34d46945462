/*
 * TIFF's LZW. A block is the codes between two Clear codes. Segments end after a Clear, so no table
 * outlasts one.
 */
#ifndef LLIM_RECIPE_PACKINGS_LZW_H
#define LLIM_RECIPE_PACKINGS_LZW_H

#include "recipe/packings/packings.h"

enum {
    LZW_CLEAR = 256,
    LZW_END = 257,
    LZW_FIRST_STRING = 258,
    LZW_MAX_BITS = 12,
    LZW_CODES = 1 << LZW_MAX_BITS,
    LZW_USUAL_BLOCK = 3836, /* codes, as libtiff has it */
    LZW_MAX_BLOCK = 1 << 20,
    LZW_MAX_TAIL = 8
};

enum lzw_options {
    LZW_OLD_STYLE = 1 << 0, /* low bit first, and codes widen one later */
    LZW_CONTINUES = 1 << 1,
    LZW_NO_FIRST_CLEAR = 1 << 2,
    LZW_NO_END_CODE = 1 << 3,
    LZW_HAS_TAIL = 1 << 4,
    LZW_HAS_BLOCK_EDITS = 1 << 5,
    LZW_FORGETS_FIRST_STRING = 1 << 6, /* of each block but the stream's first */
    LZW_ALL_OPTIONS = (1 << 7) - 1
};

struct lzw_state {
    bool started;
    unsigned bit_count; /* of the last byte, that earlier segments used */

    /* For packing: */
    uint64_t bits;

    /* For unpacking: */
    bool old_style;
    uint64_t given;
    struct edit_writer block_edits, code_edits;

    void *table; /* allocated apart, since it need not start as zeros */
};

/* The width of a block's code number `index`. */
static inline unsigned lzw_code_bits(size_t index, bool old_style)
{
    return bit_width(MIN(LZW_FIRST_STRING - old_style + index, LZW_CODES - 1));
}

llim_status llim_lzw_unpack(struct unpacking *unpacking, struct buffer *raw,
                            struct buffer *corrections);

#endif
