/*
 * Turns wide samples into keys: unsigned integers in the same order, as small as the strip allows.
 * Floats are taken apart as bits, so the host's arithmetic has no say.
 */
#ifndef LLIM_CONTAINER_WIDE_KEYS_H
#define LLIM_CONTAINER_WIDE_KEYS_H

#include "core/sample_type.h"

enum { KEY_BITS = 64, MAX_EXPONENT = 2047 };

/* A strip's keys, with the planes interleaved. */
struct keys {
    uint64_t *at;
    size_t count, row_length, planes;
};

struct key_form {
    llim_sample_type type;
    unsigned scale; /* floats are multiples of a unit in the last place at this exponent; or 0 */
    unsigned zeros; /* if not, so many low bits of each are 0 */
    uint64_t base;  /* is subtracted from the ordered integers */
    unsigned step;  /* and then so many low bits are 0 */
};

static inline uint64_t low_mask(unsigned bits)
{
    return bits < KEY_BITS ? (UINT64_C(1) << bits) - 1 : UINT64_MAX;
}

static inline unsigned key_width(uint64_t key)
{
    return key ? KEY_BITS - (unsigned)__builtin_clzll(key) : 0;
}

static inline unsigned wide_bits(llim_sample_type type)
{
    assert(is_wide_type(type));
    return 8 * (unsigned)sample_bytes(&(llim_image){0}, type);
}

/* Of a float, without those that are always 0. */
static inline unsigned fraction_bits(const struct key_form *form)
{
    enum { HALF = 10, SINGLE = 23, DOUBLE = 52 };
    const unsigned bits = form->type == LLIM_FLOAT32 ? SINGLE : DOUBLE;
    return (form->type == LLIM_FLOAT16 ? HALF : bits) - form->zeros;
}

struct sign_magnitude {
    bool negative;
    uint64_t magnitude;
};

/* The ordered integers of floats lie on either side of the sign bit's value. */
static inline struct sign_magnitude key_to_float(const struct key_form *form, uint64_t key)
{
    const uint64_t zero = low_mask(wide_bits(form->type) - 1) + 1;
    const uint64_t ordered = form->base + (key << form->step);
    return (struct sign_magnitude){ordered < zero,
                                   ordered < zero ? zero - 1 - ordered : ordered - zero};
}

static inline uint64_t key_of_ordered(const struct key_form *form, uint64_t ordered)
{
    return (MAX(ordered, form->base) - form->base) >> form->step;
}

static inline uint64_t key_of_float(const struct key_form *form, struct sign_magnitude value)
{
    const uint64_t zero = low_mask(wide_bits(form->type) - 1) + 1;
    return key_of_ordered(form,
                          value.negative ? zero - 1 - value.magnitude : zero + value.magnitude);
}

/* Copy the samples' bits, as they are, from rows into keys->at and back. */
void llim_keys_load(const struct keys *keys, const struct plane *rows, llim_sample_type type);
void llim_keys_store(const struct keys *keys, const struct plane *rows, llim_sample_type type);

/* Turns loaded samples into keys, in the form that suits them best. */
struct key_form llim_keys_fit(const struct keys *keys, llim_sample_type type);

/* The same in a given form, which is not exact for samples that it was not fitted to; and back. */
void llim_keys_from_samples(const struct keys *keys, const struct key_form *form);
void llim_keys_to_samples(const struct keys *keys, const struct key_form *form);

#endif
