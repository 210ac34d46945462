#include "container/wide_keys.h"

#include <string.h>

void llim_keys_load(const struct keys *keys, const struct plane *rows, llim_sample_type type)
{
    const unsigned bits = wide_bits(type);
    for (size_t y = 0; y < rows->height; y++) {
        uint64_t *to = keys->at + y * keys->row_length;
        const void *row = plane_row(rows, y);
        if (bits == KEY_BITS)
            memcpy(to, row, keys->row_length * sizeof *to);
        for (size_t x = 0; bits < KEY_BITS && x < keys->row_length; x++)
            to[x] = type == LLIM_FLOAT16 ? ((const uint16_t *)row)[x] : ((const uint32_t *)row)[x];
    }
}

void llim_keys_store(const struct keys *keys, const struct plane *rows, llim_sample_type type)
{
    const unsigned bits = wide_bits(type);
    for (size_t y = 0; y < rows->height; y++) {
        const uint64_t *from = keys->at + y * keys->row_length;
        void *row = plane_row(rows, y);
        if (bits == KEY_BITS) {
            memcpy(row, from, keys->row_length * sizeof *from);
        } else if (type == LLIM_FLOAT16) {
            for (size_t x = 0; x < keys->row_length; x++)
                ((uint16_t *)row)[x] = (uint16_t)from[x];
        } else {
            for (size_t x = 0; x < keys->row_length; x++)
                ((uint32_t *)row)[x] = (uint32_t)from[x];
        }
    }
}

/* ---- Floats as multiples of a power of two ---- */

/* To the left, or if `count` is negative to the right. */
static uint64_t shift(uint64_t value, int count)
{
    if (count <= -KEY_BITS || count >= KEY_BITS)
        return 0;
    return count < 0 ? value >> -count : value << count;
}

/* A magnitude is significand * 2^exponent, times a constant of the type. */
struct unpacked {
    uint64_t significand;
    int exponent;
};

static struct unpacked unpack(uint64_t magnitude, unsigned fraction)
{
    const uint64_t exponent = MAX(magnitude >> fraction, 1);
    return (struct unpacked){magnitude - ((exponent - 1) << fraction), (int)exponent};
}

static uint64_t to_multiple(uint64_t magnitude, const struct key_form *form)
{
    const struct unpacked value = unpack(magnitude, fraction_bits(form));
    return shift(value.significand, value.exponent - (int)form->scale);
}

static uint64_t from_multiple(uint64_t multiple, const struct key_form *form)
{
    if (multiple == 0)
        return 0;
    const unsigned fraction = fraction_bits(form);
    const int exponent = MAX((int)(form->scale + key_width(multiple)) - (int)fraction - 1, 1);
    return ((uint64_t)(exponent - 1) << fraction) + shift(multiple, (int)form->scale - exponent);
}

/* ---- Converting ---- */

static uint64_t sign_bit(llim_sample_type type)
{
    return low_mask(wide_bits(type) - 1) + 1;
}

void llim_keys_from_samples(const struct keys *keys, const struct key_form *form)
{
    const struct key_form local = *form; /* which the stores below cannot change */
    const uint64_t sign = sign_bit(local.type), flip = is_signed_type(local.type) ? sign : 0;
    for (size_t i = 0; i < keys->count; i++) {
        const uint64_t sample = keys->at[i], bits = sample & (sign - 1);
        if (is_float_type(local.type)) {
            const uint64_t magnitude =
                local.scale ? to_multiple(bits, &local) : bits >> local.zeros;
            keys->at[i] = key_of_float(
                &local, (struct sign_magnitude){sample >= sign, magnitude & (sign - 1)});
        } else {
            keys->at[i] = key_of_ordered(&local, sample ^ flip);
        }
    }
}

void llim_keys_to_samples(const struct keys *keys, const struct key_form *form)
{
    const struct key_form local = *form;
    const uint64_t sign = sign_bit(local.type), flip = is_signed_type(local.type) ? sign : 0;
    for (size_t i = 0; i < keys->count; i++) {
        if (is_float_type(local.type)) {
            const struct sign_magnitude value = key_to_float(&local, keys->at[i]);
            keys->at[i] =
                (value.negative ? sign : 0) | (local.scale ? from_multiple(value.magnitude, &local)
                                                           : value.magnitude << local.zeros);
        } else {
            keys->at[i] = (local.base + (keys->at[i] << local.step)) ^ flip;
        }
    }
}

/* ---- Fitting ---- */

static unsigned trailing_zeros(uint64_t value)
{
    return value ? (unsigned)__builtin_ctzll(value) : 0;
}

static void fit_floats(const struct keys *keys, struct key_form *form)
{
    const unsigned fraction = fraction_bits(form);
    const uint64_t sign = sign_bit(form->type), infinity = sign - 1 - low_mask(fraction);
    uint64_t used = low_mask(fraction) + 1, largest = 0;
    unsigned finest = 2 * MAX_EXPONENT;
    for (size_t i = 0; i < keys->count; i++) {
        const uint64_t magnitude = keys->at[i] & (sign - 1);
        const struct unpacked value = unpack(magnitude, fraction);
        used |= magnitude;
        largest = MAX(largest, magnitude);
        if (magnitude != 0)
            finest = MIN(finest, (unsigned)value.exponent + trailing_zeros(value.significand));
    }
    /* Multiples are linear, but cost a bit for each that a large float does not have. */
    const struct unpacked top = unpack(largest, fraction);
    const int width = top.exponent + (int)key_width(top.significand) - (int)finest;
    if (largest > 0 && largest < infinity &&
        width <= (int)MAX(fraction + 1 - trailing_zeros(used), MIN(fraction + 1, 16)))
        form->scale = finest;
    else
        form->zeros = trailing_zeros(used);
}

struct key_form llim_keys_fit(const struct keys *keys, llim_sample_type type)
{
    struct key_form form = {.type = type};
    if (is_float_type(type))
        fit_floats(keys, &form);
    llim_keys_from_samples(keys, &form);
    uint64_t least = UINT64_MAX, varying = 0;
    for (size_t i = 0; i < keys->count; i++) {
        least = MIN(least, keys->at[i]);
        varying |= keys->at[i] ^ keys->at[0];
    }
    form.base = least;
    form.step = trailing_zeros(varying);
    for (size_t i = 0; i < keys->count; i++)
        keys->at[i] = key_of_ordered(&form, keys->at[i]);
    return form;
}
