/* Images that are alike and stored end to end, uncompressed: a volume's slices, or frames. */
#ifndef LLIM_FORMATS_SLICES_H
#define LLIM_FORMATS_SLICES_H

#include "formats/reader.h"

/* Compressed pixels that must be unpacked whole are not supported past this. */
enum { MAX_UNPACKED_IMAGE_BYTES = 1 << 28 };

enum number_kind { NUMBER_UNSIGNED, NUMBER_SIGNED, NUMBER_FLOAT };

struct slices {
    struct input *source; /* seekable */
    uint64_t offset;      /* of the first */
    uint64_t width, height, count;
    uint64_t depth; /* of each volume, in a series of them; or else 0 */
    unsigned planes;
    llim_kind kind; /* a bilevel image is stored with 1 for white */
    enum number_kind number;
    unsigned bits;       /* that a sample takes up; if not whole bytes, the low bit is first */
    unsigned value_bits; /* of those, the ones that count */
    unsigned shift;      /* the bits below them */
    bool big_endian;     /* only for whole bytes */
    bool swapped_pairs;  /* of bytes, as when narrow samples are kept in big-endian words */
    bool top_bit_flipped;
    bool planar;
    uint64_t begun;
};

/* The product, or UINT64_MAX, which no file can hold. */
static inline uint64_t saturating_product(uint64_t a, uint64_t b)
{
    uint64_t product;
    return __builtin_mul_overflow(a, b, &product) ? UINT64_MAX : product;
}

/* An unsigned number of 1 to 8 bytes. */
uint64_t llim_load_number(const uint8_t *bytes, size_t size, bool big_endian);

/* Both fail as truncated, naming `what`, unless the source has those bytes. */
llim_status llim_require_bytes(struct reader *reader, const struct input *source, uint64_t offset,
                               uint64_t size, const char *what);
llim_status llim_read_bytes(struct reader *reader, struct input *source, uint64_t offset,
                            void *data, size_t size, const char *what);

/* Appends the raw bytes of the stream at the input's start, stopping once it has those expected. */
llim_status llim_unpack_image(struct reader *reader, enum packing_id id, struct input *input,
                              const struct packing_hints *hints, struct buffer *raw);

/* Of all the slices; it saturates. */
uint64_t llim_slices_bytes(const struct slices *slices);

/* Sets the reader's image and sample type. */
llim_status llim_slices_describe(struct reader *reader, const struct slices *slices);

/* Describes and locates the next slice, or returns LLIM_END. */
llim_status llim_slices_next(struct reader *reader, struct slices *slices);

llim_status llim_slices_read_rows(struct reader *reader, const struct slices *slices, void *rows,
                                  uint32_t count);

/* The layout of `count` planes from `first` on. */
struct pixel_layout llim_slices_layout(const struct slices *slices, unsigned first, unsigned count);

#endif
