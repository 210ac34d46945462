/*
 * Which values have followed each of eight neighbourhoods, and how often: as in PPM, but with a
 * short list for each, which has the latest value first. Each neighbourhood has a lane.
 *
 * Code to be included by mix_kernels.c alone.
 */
#ifndef LLIM_METHODS_MIX_FOLLOWERS_INC_H
#define LLIM_METHODS_MIX_FOLLOWERS_INC_H

#include "methods/mix/decision.inc.h"
#include "methods/mix/template.inc.h"

/* Fixed by the format. */
enum { RANKS = 4, FOLLOWER_COUNT_BITS = 5, MAX_FOLLOWER_COUNT = (1 << FOLLOWER_COUNT_BITS) - 1 };
enum { CHECK_SHIFT = RANKS * FOLLOWER_COUNT_BITS, CHECK_MASK = (1 << (31 - CHECK_SHIFT)) - 1 };

struct follower_list {
    uint32_t values; /* a byte for each rank */
    uint32_t counts; /* and above them, more bits of the hash as a check */
};

struct followers {
    int_group indexes, checks;
    int_group values[RANKS], counts[RANKS];
    int_group possible[RANKS]; /* the counts again, but 0 for values that are ruled out */
};

/* The last lane is for W and `area`, which says roughly where in the plane the sample is. */
ALWAYS_INLINE void hash_neighbourhoods(struct followers *followers,
                                       const struct surroundings *around, uint64_t area,
                                       const struct follower_list *table, unsigned bits)
{
    static const struct window windows[GROUP] = {
        {1, 1, 0, 0},  {0, 1, 0, 1}, {1, 1, -1, 1}, {2, 2, -1, 1},
        {4, 3, -3, 3}, {3, 0, 0, 0}, {0, 3, 0, 0},  {1, 0, 0, 0},
    };
    FOR_EACH_LANE (i) {
        const uint64_t hash = hash_with(hash_window(around, windows[i], UINT8_MAX),
                                        i + 1 < GROUP ? i : area * GROUP + i);
        followers->indexes.lane[i] = (int32_t)(hash >> (64 - bits));
        followers->checks.lane[i] = (int32_t)(hash >> 32 & CHECK_MASK);
        __builtin_prefetch(&table[followers->indexes.lane[i]]);
    }
}

ALWAYS_INLINE void look_up_followers(struct followers *followers, const struct follower_list *table)
{
    FOR_EACH_PART (p) {
        uints values = {0}, counts = {0};
        FOR_EACH_LANE_OF_PART (i) {
            values[i] = table[followers->indexes.lane[p * FLOATS + i]].values;
            counts[i] = table[followers->indexes.lane[p * FLOATS + i]].counts;
        }
        counts &= (uints)((ints)(counts >> CHECK_SHIFT) == followers->checks.part[p]);
        UNROLLED
        for (int rank = 0; rank < RANKS; rank++) {
            followers->values[rank].part[p] = (ints)(values >> 8 * rank & UINT8_MAX);
            followers->counts[rank].part[p] = followers->possible[rank].part[p] =
                (ints)(counts >> FOLLOWER_COUNT_BITS * rank & MAX_FOLLOWER_COUNT);
        }
    }
}

ALWAYS_INLINE void rule_out_follower(struct followers *followers, int value)
{
    FOR_EACH_PART (p) {
        UNROLLED
        for (int rank = 0; rank < RANKS; rank++)
            followers->possible[rank].part[p] &= followers->values[rank].part[p] != value;
    }
}

/* How often the possible values from `low` to below `high` have followed. */
ALWAYS_INLINE ints count_followers(const struct followers *followers, size_t p, int low, int high)
{
    ints count = {0};
    UNROLLED
    for (int rank = 0; rank < RANKS; rank++) {
        const ints value = followers->values[rank].part[p];
        count += followers->possible[rank].part[p] & (value >= low) & (value < high);
    }
    return count;
}

/* The latest value that is still possible, or -1; and its count. */
ALWAYS_INLINE ints first_follower(const struct followers *followers, size_t p, ints *count)
{
    ints value = (ints){0} - 1;
    *count = (ints){0};
    UNROLLED
    for (int rank = RANKS; rank-- > 0;) {
        const ints possible = followers->possible[rank].part[p];
        value = blend_ints(possible > 0, followers->values[rank].part[p], value);
        *count = blend_ints(possible > 0, possible, *count);
    }
    return value;
}

/* Counts are context as one of eight classes: 0, 1, 2, 3, then to 5, 10, 24 and above. */
enum { COUNT_CLASSES = 8 };

ALWAYS_INLINE ints class_of_count(ints count)
{
    return min_ints(count, 4) - (count > 5) - (count > 10) - (count > 24);
}

/* The sample moves to the front. If it was not there, or its count is full, the others fade. */
ALWAYS_INLINE void update_followers(const struct followers *followers, struct follower_list *table,
                                    int sample)
{
    int_group all_values, all_counts;
    FOR_EACH_PART (p) {
        ints passed[RANKS], own = {0};
        UNROLLED
        for (int rank = 0; rank < RANKS; rank++) {
            own |= followers->counts[rank].part[p] & (followers->values[rank].part[p] == sample);
            passed[rank] = own > 0;
        }
        const ints fades = ~passed[0] | (own == MAX_FOLLOWER_COUNT);
        uints values = (uints){0} + (uint32_t)sample;
        ints counts =
            followers->checks.part[p] << CHECK_SHIFT | min_ints(own + 1, MAX_FOLLOWER_COUNT);
        UNROLLED
        for (int rank = 1; rank < RANKS; rank++) {
            const ints count = blend_ints(passed[rank - 1], followers->counts[rank].part[p],
                                          followers->counts[rank - 1].part[p]);
            values |= (uints)blend_ints(passed[rank - 1], followers->values[rank].part[p],
                                        followers->values[rank - 1].part[p])
                      << 8 * rank;
            counts |= (count - (count >> 2 & fades)) << FOLLOWER_COUNT_BITS * rank;
        }
        all_values.part[p] = (ints)values;
        all_counts.part[p] = counts;
    }
    FOR_EACH_LANE (i)
        table[followers->indexes.lane[i]] =
            (struct follower_list){(uint32_t)all_values.lane[i], (uint32_t)all_counts.lane[i]};
}

#endif
