/* The packings: a stream must come back, and no corrections may harm the packer. */
#include "fuzz/fuzz.h"
#include "recipe/repack.h"

const struct packing_type *packing_by_name(const char *name)
{
    for (unsigned id = 0; id < PACKINGS; id++) {
        const struct packing_type *type = llim_packing_by_id(id);
        if (type && strcmp(type->name, name) == 0)
            return type;
    }
    return NULL;
}

/* The input ends with three bytes: a number of rows, a width, and the variant. */
void fuzz_packing(const struct packing_type *type, struct cursor in)
{
    const unsigned options = take_options(&in), width = take_options(&in), rows = take_options(&in);
    const uint32_t row_bytes = type->id == PACKING_FAX ? (width + 7) / 8 : width;
    const struct packing_hints hints = {(uint64_t)rows * row_bytes, row_bytes, width, options % 16};
    struct repacking result = repack(type, hints, in, MAX_FUZZED_BYTES);
    require(result.sound);

    /* Corrections that are nearly right get furthest. */
    struct buffer *corrections = &result.corrections;
    if (corrections->size > 0 && result.raw.size <= MAX_FUZZED_BYTES) {
        corrections->data[in.left % corrections->size] ^= (uint8_t)(1 << options / 16 % 8);
        require(pack_does_no_harm(type, cursor_over(result.raw.data, result.raw.size),
                                  cursor_over(corrections->data, corrections->size)));
    }
    repacking_free(&result);
    const struct cursor start = take_span(&in, MIN(rows, in.left));
    require(pack_does_no_harm(type, in, start));
}
