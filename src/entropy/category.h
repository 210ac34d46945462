/*
 * T.81's code for 16-bit differences: a Huffman-coded category, which is the width of the
 * magnitude, then that many bits. Category 16 holds only 32768, and has no bits.
 */
#ifndef LLIM_ENTROPY_CATEGORY_H
#define LLIM_ENTROPY_CATEGORY_H

#include "core/cpu.h"
#include "entropy/huffman.h"

enum {
    CATEGORIES = 17,
    CATEGORY_STREAMS = 4, /* decoded side by side, to hide the latency of each */
    CATEGORY_TABLE_BITS = 11
};

static inline unsigned category_of(int16_t value)
{
    return bit_width((uint64_t)(value < 0 ? -value : value));
}

static inline unsigned magnitude_length(unsigned category)
{
    return category % 16;
}

/* The value itself if it is positive, and the one's complement of its magnitude if not. */
static inline uint32_t magnitude_bits(int16_t value, unsigned length)
{
    return (uint32_t)(value - (value < 0)) & ((1U << length) - 1);
}

/* The first magnitude bit tells the sign, so a code and that bit fix all but the low bits. */
struct category_entry {
    uint8_t length;  /* of code and magnitude together; 0 if the table cannot say */
    uint8_t shift;   /* 64 - length */
    uint16_t offset; /* add to those bits, read as a number, to get the value */
};

struct category_decoder {
    const struct huffman_code *code;
    struct category_entry table[1 << CATEGORY_TABLE_BITS];
};

/* `code` must outlast the decoder. */
void llim_category_decoder_init(struct category_decoder *decoder, const struct huffman_code *code);

/* The entry for the top of `window`, found without the table. */
struct category_entry llim_category_search(const struct huffman_code *code, uint64_t window);

/* Builds the best code for the values, and returns the bits that they take in it. */
uint64_t llim_category_plan(struct huffman_code *code, const int16_t *values, size_t count,
                            enum cpu cpu);

/* Appends `code` and the values in CATEGORY_STREAMS streams. `bits` is what the plan returned. */
llim_status llim_category_encode(const struct huffman_code *code, uint64_t bits,
                                 const int16_t *values, size_t count, enum cpu cpu,
                                 struct buffer *out);

/* Decodes the whole of `in`. */
llim_status llim_category_decode(struct cursor in, int16_t *values, size_t count, enum cpu cpu);

struct category_kernels {
    /* Adds to counts[CATEGORIES]. */
    void (*count)(const int16_t *values, size_t count, uint32_t *counts);
    void (*write)(const struct huffman_code *code, const int16_t *values, size_t count,
                  struct bit_writer *writer);
    /* These two return false on an unknown code or an overrun. */
    bool (*read)(const struct category_decoder *decoder, struct bit_reader *reader, int16_t *values,
                 size_t count);
    /* Reads `count` values from each, stream i's to values + i * count. All have one `data`. */
    bool (*read_streams)(const struct category_decoder *decoder, struct bit_reader *readers,
                         int16_t *values, size_t count);
};
DECLARE_KERNELS(category_kernels)

#endif
