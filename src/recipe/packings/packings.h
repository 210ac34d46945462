/* The packings of this folder, which docs/packings.md specifies, and what they share. */
#ifndef LLIM_RECIPE_PACKINGS_PACKINGS_H
#define LLIM_RECIPE_PACKINGS_PACKINGS_H

#include "recipe/packing.h"

extern const struct packing_type llim_deflate_packing;
extern const struct packing_type llim_lzw_packing;
extern const struct packing_type llim_packbits_packing;
extern const struct packing_type llim_bmp_rle_packing;
extern const struct packing_type llim_fax_packing;
extern const struct packing_type llim_ljpeg_packing;

/* The raw bytes that are still expected after `given`. */
static inline uint64_t raw_bytes_due(const struct packing_hints *hints, uint64_t given)
{
    return hints->raw_size ? hints->raw_size - MIN(given, hints->raw_size) : UINT64_MAX;
}

/* Corrections start with their options, which are left out if that is all and they are 0. */
static inline void put_options(struct buffer *corrections, unsigned options, bool more_follows)
{
    if (options != 0 || more_follows)
        llim_buffer_append_varint(corrections, options);
}

static inline unsigned take_packing_options(struct cursor *corrections, unsigned max)
{
    return corrections->left > 0 ? (unsigned)take_varint(corrections, max) : 0;
}

/*
 * An edit overrides what the packer would predict for one of a segment's items, such as its codes
 * or rows. It is the number of items since the last edit, then whatever the packing needs.
 */
struct edit_writer {
    struct buffer list;
    uint64_t next; /* the item after that of the last edit */
};

static inline void clear_edits(struct edit_writer *edits)
{
    buffer_clear(&edits->list);
    edits->next = 0;
}

static inline void begin_edit(struct edit_writer *edits, uint64_t item)
{
    assert(item >= edits->next);
    llim_buffer_append_varint(&edits->list, item - edits->next);
    edits->next = item + 1;
}

static inline void append_edits(struct buffer *corrections, const struct edit_writer *edits)
{
    llim_buffer_append(corrections, edits->list.data, edits->list.size);
    corrections->failed |= edits->list.failed;
}

#define NO_EDIT UINT64_MAX

struct edit_reader {
    struct cursor list;
    uint64_t item; /* that the next edit is for, or NO_EDIT */
};

/* Goes on to the next edit, once all of this one has been taken from the list. */
static inline void next_edit(struct edit_reader *edits)
{
    if (edits->list.left == 0 || edits->list.failed)
        edits->item = NO_EDIT;
    else
        edits->item += 1 + take_varint(&edits->list, MAX_PACKED_SEGMENT_BYTES);
}

static inline struct edit_reader edits_over(struct cursor list)
{
    struct edit_reader edits = {list, UINT64_MAX};
    next_edit(&edits);
    return edits;
}

static inline bool edits_finished(const struct edit_reader *edits)
{
    return edits->item == NO_EDIT && !edits->list.failed;
}

/* How many of the first `limit` bytes, which is at least 1, equal the first. */
static inline size_t count_equal_bytes(const uint8_t *bytes, size_t limit)
{
    const uint64_t pattern = bytes[0] * (UINT64_MAX / UINT8_MAX);
    size_t count = 0;
    for (; count + sizeof pattern <= limit; count += sizeof pattern) {
        const uint64_t difference = load_le64(bytes + count) ^ pattern;
        if (difference != 0)
            return count + (size_t)__builtin_ctzll(difference) / 8;
    }
    while (count < limit && bytes[count] == bytes[0])
        count++;
    return count;
}

#endif
