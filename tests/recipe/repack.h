/* Unpacks a stream and packs it again, for the unit tests and the fuzzer alike. */
#ifndef LLIM_TESTS_RECIPE_REPACK_H
#define LLIM_TESTS_RECIPE_REPACK_H

#include "recipe/packing.h"

struct repacking {
    llim_status status;                     /* of the unpacker */
    struct buffer raw, corrections, packed; /* of all segments, end to end */
    size_t segments;
    bool sound; /* the limits were kept, and `packed` is a start of the stream */
};

/* Stops after the segment that passes `max_raw` bytes. */
struct repacking repack(const struct packing_type *type, struct packing_hints hints,
                        struct cursor stream, size_t max_raw);
void repacking_free(struct repacking *repacking);

/* Packs these as a first segment and as a second. Returns whether the packer kept its contract. */
bool pack_does_no_harm(const struct packing_type *type, struct cursor raw,
                       struct cursor corrections);

#endif
