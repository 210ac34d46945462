/*
 * The largest file that a level can make. A level stores any block that it cannot shrink, so the
 * bound is the rows themselves and the framing of each strip, with every number at its longest.
 */
#include "container/index.h"
#include "container/strip.h"

enum {
    MAX_FRAMING_BYTES = CHUNK_HEAD_MAX_BYTES + CHUNK_CHECKSUM_BYTES,
    MAX_INDEX_ENTRY_BYTES = 5, /* a varint of a chunk's size and kind: 31 and 2 bits */
    MAX_EMPTY_INDEX_BYTES = MAX_FRAMING_BYTES + INDEX_TRAILER_BYTES,

    /* A strip chunk begins with two numbers and a hash; a block with its size and its method. */
    MAX_STRIP_CHUNK_OVERHEAD = MAX_FRAMING_BYTES + 2 * VARINT_MAX_BYTES + 4,
    MAX_BLOCK_OVERHEAD = 4 + 1,

    /* An image or spare chunk goes before each strip, and the index lists both. */
    CHUNKS_PER_STRIP = 2,
    MAX_STRIP_OVERHEAD =
        MAX_IMAGE_CHUNK_BYTES + MAX_STRIP_CHUNK_OVERHEAD + CHUNKS_PER_STRIP * MAX_INDEX_ENTRY_BYTES
};

static uint64_t max_strips(const llim_image *image)
{
    uint32_t min_rows = image->height;
    for (llim_level level = LLIM_LEVEL_DEFAULT; level <= LLIM_LEVEL_BEST; level++) {
        uint32_t rows = llim_strategy_strip_rows(&(struct strategy){.level = level}, image);
        min_rows = MIN(min_rows, rows);
    }
    return divide_up(image->height, min_rows);
}

size_t llim_encode_bound(const llim_image *image)
{
    struct error unused;
    if (llim_check_image(image, &llim_format_limits, &unused) != LLIM_OK)
        return 0;
    const uint64_t strips = max_strips(image);
    const uint64_t indexes = strips * CHUNKS_PER_STRIP / INDEX_MAX_ENTRIES + 1;
    const uint64_t bound = PREAMBLE_BYTES + (uint64_t)llim_row_bytes(image) * image->height +
                           strips * (MAX_STRIP_OVERHEAD + image->planes * MAX_BLOCK_OVERHEAD) +
                           indexes * MAX_EMPTY_INDEX_BYTES;
    return bound == (size_t)bound ? (size_t)bound : 0;
}
