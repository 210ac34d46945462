#include "container/wide_split.h"

#include "core/bytes.h"

/* ---- Extra bits ---- */

enum { PIECE_BITS = 56 }; /* that one word holds, wherever in a byte they start */

static void put_extra(struct extra_bits *out, uint64_t value, unsigned count)
{
    assert(count <= KEY_BITS);
    for (unsigned done = 0; out && done < count; done += PIECE_BITS) {
        const unsigned piece = MIN(count - done, PIECE_BITS);
        assert(out->position + piece <= out->end);
        uint8_t *bytes = out->data + out->position / 8;
        store_le64(bytes, *bytes | (value >> done & low_mask(piece)) << out->position % 8);
        out->position += piece;
    }
}

static uint64_t take_extra(struct extra_bits *in, unsigned count)
{
    assert(count <= KEY_BITS);
    uint64_t value = 0;
    for (unsigned done = 0; done < count && in->position <= in->end; done += PIECE_BITS) {
        const unsigned piece = MIN(count - done, PIECE_BITS);
        const uint64_t word = load_le64(in->data + in->position / 8);
        value |= (word >> in->position % 8 & low_mask(piece)) << done;
        in->position += piece;
    }
    return value;
}

/* A number whose width is known needs only the bits below its highest. */
static void put_tail(struct extra_bits *out, uint64_t value)
{
    put_extra(out, value, key_width(value >> 1));
}

static uint64_t take_tail(struct extra_bits *in, uint64_t width)
{
    if (width == 0 || width > KEY_BITS)
        return 0;
    return UINT64_C(1) << (width - 1) | take_extra(in, (unsigned)width - 1);
}

/* An exponential Golomb code, for numbers below 2^17 - 1. */
static void put_small(struct extra_bits *out, uint64_t value)
{
    put_extra(out, 0, key_width(value + 1) - 1);
    put_extra(out, 1, 1);
    put_tail(out, value + 1);
}

static unsigned take_small(struct extra_bits *in)
{
    for (unsigned width = 1; width <= CODE_BITS + 1; width++)
        if (take_extra(in, 1))
            return (unsigned)take_tail(in, width) - 1;
    in->position = in->end + 1;
    return 0;
}

static uint64_t unfold_sign(uint64_t folded)
{
    return folded >> 1 ^ -(folded & 1);
}

/* ---- Parameters ---- */

/* Each gap has its width, as a change from that of the last, and its tail. */
static void write_table(const struct split *split, struct extra_bits *out)
{
    uint64_t width = 0;
    for (size_t i = 1; i <= split->maxval; i++) {
        const uint64_t gap = split->table[i] - split->table[i - 1];
        put_small(out, fold_sign(key_width(gap) - width));
        put_tail(out, gap);
        width = key_width(gap);
    }
}

static llim_status read_table(struct split *split, struct extra_bits *in,
                              struct workspace *workspace)
{
    split->table = llim_scratch(workspace, split->maxval + 1, sizeof *split->table);
    if (!split->table)
        return LLIM_ERROR_MEMORY;
    uint64_t width = split->table[0] = 0;
    for (size_t i = 1; i <= split->maxval; i++) {
        width += unfold_sign(take_small(in));
        split->table[i] = split->table[i - 1] + take_tail(in, width);
        if (split->table[i] <= split->table[i - 1])
            return LLIM_ERROR_DAMAGED;
    }
    return LLIM_OK;
}

void llim_split_write(const struct split *split, struct extra_bits *out)
{
    const struct key_form *form = &split->form;
    put_small(out, form->scale);
    put_small(out, form->zeros);
    put_extra(out, form->base, wide_bits(form->type));
    put_small(out, form->step);
    put_small(out, split->unit);
    put_small(out, split->least_code);
    put_small(out, split->maxval);
    if (split->kind == SPLIT_TABLE)
        write_table(split, out);
}

static bool has_valid_unit(const struct split *split)
{
    if (split->kind == SPLIT_LINEAR)
        return allows_linear_split(&split->form) && split->unit > 0 && split->unit <= MAX_EXPONENT;
    return split->kind == SPLIT_HIGH ? split->unit < KEY_BITS : split->unit == 0;
}

llim_status llim_split_read(struct split *split, struct extra_bits *in, struct workspace *workspace)
{
    struct key_form *form = &split->form;
    const unsigned max_zeros = is_float_type(form->type) ? fraction_bits(form) : 0;
    form->scale = take_small(in);
    form->zeros = take_small(in);
    form->base = take_extra(in, wide_bits(form->type));
    form->step = take_small(in);
    split->unit = take_small(in);
    split->least_code = take_small(in);
    split->maxval = take_small(in);
    if (form->zeros > (form->scale ? 0 : max_zeros) ||
        (form->scale && !is_float_type(form->type)) || form->step >= KEY_BITS ||
        !has_valid_unit(split) || split->maxval == 0 ||
        split->least_code + split->maxval > UINT16_MAX ||
        (split->kind == SPLIT_TABLE && split->least_code > 0))
        return LLIM_ERROR_DAMAGED;
    return split->kind == SPLIT_TABLE ? read_table(split, in, workspace) : LLIM_OK;
}

/* ---- Floats in fixed point ---- */

/* A code is LINEAR_ZERO for +0, and otherwise lies 1 + the whole units to either side of it. */
enum { LINEAR_ZERO = (1 << LINEAR_BITS) - 1, LINEAR_OVERFLOW = LINEAR_ZERO - 1 };

static unsigned magnitude_bits(const struct key_form *form)
{
    return wide_bits(form->type) - 1 - form->zeros;
}

static uint64_t split_linear(const struct split *split, uint64_t key, struct extra_bits *out)
{
    const struct sign_magnitude value = key_to_float(&split->form, key);
    if (value.magnitude == 0 && !value.negative)
        return LINEAR_ZERO;
    const unsigned fraction = fraction_bits(&split->form);
    const uint64_t exponent = value.magnitude >> fraction, one = low_mask(fraction) + 1;
    uint64_t whole = LINEAR_OVERFLOW;
    unsigned rest = fraction;
    if (exponent < split->unit) {
        whole = 0;
        put_small(out, split->unit - 1 - exponent);
    } else if (exponent - split->unit < LINEAR_BITS) {
        rest -= (unsigned)(exponent - split->unit);
        whole = MIN((one | (value.magnitude & (one - 1))) >> rest, LINEAR_OVERFLOW);
    }
    put_extra(out, value.magnitude, whole == LINEAR_OVERFLOW ? magnitude_bits(&split->form) : rest);
    return value.negative ? LINEAR_ZERO - 1 - whole : LINEAR_ZERO + 1 + whole;
}

static uint64_t join_linear(const struct split *split, uint64_t code, struct extra_bits *in)
{
    const unsigned fraction = fraction_bits(&split->form);
    struct sign_magnitude value = {code < LINEAR_ZERO, 0};
    const uint64_t whole = value.negative ? LINEAR_ZERO - 1 - code : code - LINEAR_ZERO - 1;
    if (code == LINEAR_ZERO)
        return key_of_float(&split->form, value);
    if (whole >= LINEAR_OVERFLOW) {
        value.magnitude = take_extra(in, magnitude_bits(&split->form));
    } else if (whole == 0) {
        const uint64_t exponent = split->unit - 1 - take_small(in);
        value.magnitude = exponent << fraction | take_extra(in, fraction);
    } else {
        const unsigned above = key_width(whole >> 1), rest = fraction - above;
        value.magnitude = ((uint64_t)(split->unit + above - 1) << fraction) + (whole << rest) +
                          take_extra(in, rest);
    }
    return key_of_float(&split->form, value);
}

/* ---- Splitting and joining ---- */

/* Of the last key that is not above `key`. */
static uint64_t table_index(const struct split *split, uint64_t key)
{
    size_t first = 0;
    for (size_t count = (size_t)split->maxval + 1; count > 1; count -= count / 2)
        first += split->table[first + count / 2] <= key ? count / 2 : 0;
    return first;
}

ALWAYS_INLINE uint64_t split_key(const struct split *split, const struct keys *keys, size_t i,
                                 size_t x, struct extra_bits *out)
{
    const uint64_t key = keys->at[i];
    if (split->kind == SPLIT_HIGH) {
        put_extra(out, key, split->unit);
        return key >> split->unit;
    }
    if (split->kind == SPLIT_TABLE)
        return table_index(split, key);
    if (split->kind == SPLIT_LINEAR)
        return split_linear(split, key, out);
    const uint64_t residual = fold_sign(key - predict_key(keys, i, x));
    put_tail(out, residual);
    return key_width(residual);
}

ALWAYS_INLINE uint64_t join_key(const struct split *split, const struct keys *keys, size_t i,
                                size_t x, uint64_t code, struct extra_bits *in)
{
    if (split->kind == SPLIT_HIGH)
        return code << split->unit | take_extra(in, split->unit);
    if (split->kind == SPLIT_TABLE)
        return split->table[code];
    if (split->kind == SPLIT_LINEAR)
        return join_linear(split, code, in);
    return predict_key(keys, i, x) + unfold_sign(take_tail(in, code));
}

void llim_split_find_range(struct split *split, const struct keys *keys)
{
    if (split->kind == SPLIT_TABLE)
        return;
    uint64_t least = UINT16_MAX - 1, most = 0;
    for (size_t start = 0; start < keys->count; start += keys->row_length) {
        for (size_t x = 0; x < keys->row_length; x++) {
            const uint64_t code = split_key(split, keys, start + x, x, NULL);
            least = MIN(least, code);
            most = MAX(most, code);
        }
    }
    assert(most <= UINT16_MAX);
    split->least_code = (uint32_t)least;
    split->maxval = (uint32_t)MAX(most - least, 1);
}

void llim_split_keys(const struct split *split, const struct keys *keys, const struct plane *codes,
                     struct extra_bits *out)
{
    const uint32_t least = split->least_code;
    for (size_t start = 0; start < keys->count; start += keys->row_length) {
        for (size_t x = 0; x < keys->row_length; x++) {
            const uint64_t code = split_key(split, keys, start + x, x, out);
            set_sample(codes->data, start + x,
                       (unsigned)MIN(MAX(code, least) - least, split->maxval),
                       codes->type == SAMPLE_U16);
        }
    }
}

void llim_join_keys(const struct split *split, const struct keys *keys, const struct plane *codes,
                    struct extra_bits *in)
{
    for (size_t start = 0; start < keys->count; start += keys->row_length) {
        for (size_t x = 0; x < keys->row_length; x++) {
            const unsigned sample = get_sample(codes->data, start + x, codes->type == SAMPLE_U16);
            keys->at[start + x] = join_key(split, keys, start + x, x,
                                           split->least_code + MIN(sample, split->maxval), in);
        }
    }
}
