/*
 * The lane operations in plain C, which is also their definition.
 *
 * Code to be included by core/lanes.h alone.
 */
#ifndef LLIM_CORE_LANES_GENERIC_INC_H
#define LLIM_CORE_LANES_GENERIC_INC_H

/* A condition in each lane. Masks take &, | and ^. */
typedef signed_lanes lane_mask;

/* Whole-vector products, since GCC 12 vectorises a loop of signed ones as unsigned. */
typedef int32_t wide_lanes __attribute__((vector_size(4 * LANES)));
typedef uint32_t unsigned_wide_lanes __attribute__((vector_size(4 * LANES)));

#define WIDEN(value) __builtin_convertvector((signed_lanes)(value), wide_lanes)
#define WIDEN_UNSIGNED(value) __builtin_convertvector(value, unsigned_wide_lanes)

#if LANES == 8 && defined(__SSE2__)
#include <emmintrin.h>
#define SSE2_OR(intrinsic, plain) (lanes) _mm_##intrinsic((__m128i)a, (__m128i)b)
#else
#define SSE2_OR(intrinsic, plain) (plain)
#endif

/* a * b >> 16. Clang 14 cannot compile the general form for a vector of one lane. */
ALWAYS_INLINE lanes multiply_high(lanes a, lanes b)
{
    if (LANES == 1)
        return splat((int)((uint32_t)a[0] * b[0] >> 16));
    return SSE2_OR(mulhi_epu16,
                   __builtin_convertvector(WIDEN_UNSIGNED(a) * WIDEN_UNSIGNED(b) >> 16, lanes));
}

ALWAYS_INLINE lanes multiply_high_signed(lanes a, lanes b)
{
    if (LANES == 1)
        return splat((int16_t)a[0] * (int16_t)b[0] >> 16);
    return SSE2_OR(mulhi_epi16, __builtin_convertvector(WIDEN(a) * WIDEN(b) >> 16, lanes));
}

/* (a * b + 2^14) >> 15, of signed lanes. Not for -32768 times itself. */
ALWAYS_INLINE lanes multiply_rounded(lanes a, lanes b)
{
    if (LANES == 1)
        return __builtin_convertvector((WIDEN(a) * WIDEN(b) + 0x4000) >> 15, lanes);
    return (multiply_high_signed(a, b) << 1) + (((a * b >> 14) + 1) >> 1);
}

ALWAYS_INLINE lane_mask is_equal(lanes a, lanes b)
{
    return a == b;
}

ALWAYS_INLINE lane_mask is_less(lanes a, lanes b)
{
    return a < b;
}

ALWAYS_INLINE lane_mask is_less_signed(lanes a, lanes b)
{
    return (signed_lanes)a < (signed_lanes)b;
}

ALWAYS_INLINE lanes blend(lane_mask mask, lanes if_set, lanes if_clear)
{
    return ((lanes)mask & if_set) | (~(lanes)mask & if_clear);
}

ALWAYS_INLINE bool any_lane(lane_mask mask)
{
    int set = 0;
    for (size_t i = 0; i < LANES; i++)
        set |= mask[i];
    return set != 0;
}

ALWAYS_INLINE lanes min_signed(lanes a, lanes b)
{
    return SSE2_OR(min_epi16, blend(is_less_signed(a, b), a, b));
}

ALWAYS_INLINE lanes max_signed(lanes a, lanes b)
{
    return SSE2_OR(max_epi16, blend(is_less_signed(a, b), b, a));
}

ALWAYS_INLINE lanes subtract_saturated(lanes a, lanes b)
{
    return SSE2_OR(subs_epu16, (a - b) & (lanes)is_less(b, a));
}

ALWAYS_INLINE lanes add_saturated(lanes a, lanes b)
{
    return SSE2_OR(adds_epu16, (a + b) | (lanes)is_less(a + b, a));
}

ALWAYS_INLINE lanes min_unsigned(lanes a, lanes b)
{
    return a - subtract_saturated(a, b);
}

/* Rounds up. */
ALWAYS_INLINE lanes average(lanes a, lanes b)
{
    return SSE2_OR(avg_epu16, (a | b) - ((a ^ b) >> 1));
}

/* Counts go up to 16. Vectors shift by each bit of the count in turn. */
ALWAYS_INLINE lanes shift_each(lanes value, lanes count, bool left)
{
    if (LANES == 1)
        return splat(left ? (int)((unsigned)value[0] << count[0] & UINT16_MAX)
                          : value[0] >> count[0]);
    UNROLLED
    for (int bit = 0; bit < 4; bit++) {
        lane_mask set = (lane_mask)shift_right_signed(count << (15 - bit), 15);
        const uint16_t distance = (uint16_t)(1 << bit);
        value = blend(set, left ? value << distance : value >> distance, value);
    }
    return value & (lanes)is_less_signed(count, splat(16));
}

ALWAYS_INLINE lanes shift_left_each(lanes value, lanes count)
{
    return value * shift_each(splat(1), count, true);
}

ALWAYS_INLINE lanes shift_right_each(lanes value, lanes count)
{
    return shift_each(value, count, false);
}

/* Of signed lanes; the result is unsigned. */
ALWAYS_INLINE lanes magnitude(lanes value)
{
    lanes sign = shift_right_signed(value, 15);
    return (value ^ sign) - sign;
}

/* The bits needed to write each lane; 0 for 0. */
ALWAYS_INLINE lanes bit_widths(lanes value)
{
    if (LANES == 1)
        return splat((int)bit_width(value[0]));
    lanes width = splat(0);
    UNROLLED
    for (int step = 8; step > 0; step /= 2) {
        lane_mask narrow = is_equal(value >> step, splat(0));
        width += blend(narrow, splat(0), splat(step));
        value = blend(narrow, value, value >> step);
    }
    return width + value;
}

/*
 * Moves every lane of a step up by one. The last lane goes into *slot, and the first gets what an
 * earlier call left there. How a slot holds its lane is up to the target.
 */
ALWAYS_INLINE void shift_lanes(lanes *to, const lanes *from, uint32_t *slot)
{
    uint16_t all[1 + STEP_LANES];
    all[0] = (uint16_t)*slot;
    memcpy(all + 1, from, STEP_LANES * sizeof *all);
    memcpy(to, all, STEP_LANES * sizeof *all);
    *slot = all[STEP_LANES];
}

/* The lane that shift_lanes would take from a slot. */
ALWAYS_INLINE unsigned slot_lane(uint32_t slot)
{
    return slot & 0xffff;
}

/* Gives the masked lanes the next little-endian words, in order. May read LANES words. */
ALWAYS_INLINE lanes expand_words(const uint8_t **next, lane_mask mask, lanes others)
{
    for (size_t i = 0; i < LANES; i++) {
        others[i] = mask[i] ? load_le16(*next) : others[i];
        *next += mask[i] & 2;
    }
    return others;
}

/* The inverse: puts those lanes just before *start. May write LANES words there. */
ALWAYS_INLINE void compress_words(uint8_t **start, lane_mask mask, lanes words)
{
    for (size_t i = LANES; i-- > 0;) {
        store_le16(*start - 2, words[i]);
        *start -= mask[i] & 2;
    }
}

/* table[index] for each lane. */
ALWAYS_INLINE struct lanes32 gather(const uint32_t *table, lanes index)
{
    struct lanes32 entries = {index, index};
    for (size_t i = 0; i < LANES; i++) {
        entries.low[i] = (uint16_t)table[index[i]];
        entries.high[i] = (uint16_t)(table[index[i]] >> 16);
    }
    return entries;
}

/* For quotients below 2^22. Callers must correct an error of up to DIVIDE_MAX_ERROR. */
ALWAYS_INLINE struct lanes32 divide_approx(struct lanes32 value, lanes divisor)
{
    uint16_t low[LANES], high[LANES];
    for (size_t i = 0; i < LANES; i++) {
        uint32_t quotient = ((uint32_t)value.high[i] << 16 | value.low[i]) / divisor[i];
        low[i] = (uint16_t)quotient;
        high[i] = (uint16_t)(quotient >> 16);
    }
    return (struct lanes32){load_lanes(low), load_lanes(high)};
}

/* From a row for each lane: columns[x] gets word x of each. The words need no alignment. */
ALWAYS_INLINE void load_columns(lanes columns[COLUMNS_AT_ONCE], const uint8_t *rows, size_t stride)
{
    uint16_t words[COLUMNS_AT_ONCE][LANES];
    for (size_t y = 0; y < LANES; y++)
        for (size_t x = 0; x < COLUMNS_AT_ONCE; x++)
            memcpy(&words[x][y], rows + y * stride + x * sizeof(uint16_t), sizeof(uint16_t));
    memcpy(columns, words, sizeof words);
}

/* The inverse, which may change `columns`. */
ALWAYS_INLINE void store_columns(uint8_t *rows, size_t stride, lanes columns[COLUMNS_AT_ONCE])
{
    uint16_t words[COLUMNS_AT_ONCE][LANES];
    memcpy(words, columns, sizeof words);
    for (size_t y = 0; y < LANES; y++)
        for (size_t x = 0; x < COLUMNS_AT_ONCE; x++)
            memcpy(rows + y * stride + x * sizeof(uint16_t), &words[x][y], sizeof(uint16_t));
}

#endif
