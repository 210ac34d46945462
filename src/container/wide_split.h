/*
 * Splits each key into a code of up to 16 bits, which methods can predict, and extra bits, which
 * are taken to be noise.
 */
#ifndef LLIM_CONTAINER_WIDE_SPLIT_H
#define LLIM_CONTAINER_WIDE_SPLIT_H

#include "container/wide_keys.h"

/* As written in files. */
enum split_kind {
    SPLIT_NONE,     /* the rows' bytes, with no keys or codes */
    SPLIT_HIGH,     /* the code is the key's high bits */
    SPLIT_TABLE,    /* or its index among the keys that occur */
    SPLIT_LINEAR,   /* or a float's value in fixed point, for noise that straddles exponents */
    SPLIT_RESIDUAL, /* or the width of its prediction's error, for data that is smooth past 16 bits
                     */
    SPLIT_BYTES,    /* the rows' bytes by significance, for data in which no neighbour helps */
    SPLIT_KINDS
};

enum {
    CODE_BITS = 16,
    LINEAR_BITS = CODE_BITS - 1, /* of a magnitude in fixed point */
    MAX_TABLE_KEYS = 1 << CODE_BITS
};

struct split {
    enum split_kind kind;
    struct key_form form;
    uint32_t least_code, maxval; /* the planes hold the codes less the first, up to the second */
    unsigned unit;               /* the low bits of SPLIT_HIGH; the exponent of 1 in SPLIT_LINEAR */
    uint64_t *table;             /* rising; maxval + 1 keys */
};

/* Bits, the lowest of each byte first, with BUFFER_SLACK after them. A writer's first byte starts
 * as 0. */
struct extra_bits {
    uint8_t *data;
    size_t position, end; /* in bits. Reading past the end leaves `position` past it. */
};

/* The most bytes of parameters and extra bits that a strip can have. */
static inline size_t max_extra_bytes(const struct keys *keys, llim_sample_type type)
{
    enum { PARAMETER_BYTES = 64 };
    return 2 * keys->count * (wide_bits(type) / 8) + PARAMETER_BYTES;
}

static inline bool allows_linear_split(const struct key_form *form)
{
    return is_float_type(form->type) && form->scale == 0 && fraction_bits(form) >= LINEAR_BITS;
}

/* From the neighbours to the left and above, for key `i`, which is number `x` in its row. */
static inline uint64_t predict_key(const struct keys *keys, size_t i, size_t x)
{
    const bool has_left = x >= keys->planes, has_above = i >= keys->row_length;
    return (has_left ? keys->at[i - keys->planes] : 0) +
           (has_above ? keys->at[i - keys->row_length] : 0) -
           (has_left && has_above ? keys->at[i - keys->row_length - keys->planes] : 0);
}

/* 0, -1, 1, -2... become 0, 1, 2, 3... */
static inline uint64_t fold_sign(uint64_t difference)
{
    return difference << 1 ^ -(difference >> (KEY_BITS - 1));
}

/* Sets the range of the codes; that of SPLIT_TABLE is known already. */
void llim_split_find_range(struct split *split, const struct keys *keys);

void llim_split_write(const struct split *split, struct extra_bits *out);

/* The kind and the form's type are set already. */
llim_status llim_split_read(struct split *split, struct extra_bits *in,
                            struct workspace *workspace);

/* `codes` has no gaps between rows. `out` is NULL for the keys of the previous image. */
void llim_split_keys(const struct split *split, const struct keys *keys, const struct plane *codes,
                     struct extra_bits *out);

/* Any codes and bits give some keys, so the caller's checksum is what finds damage. */
void llim_join_keys(const struct split *split, const struct keys *keys, const struct plane *codes,
                    struct extra_bits *in);

#endif
