/* All is done in integers, and no two keys are equal, so every machine finds the same order. */
#include "container/palette_order.h"

#include <stdlib.h>

/* ---- By luminance ---- */

/* ITU-R BT.601's weights, in 256ths. */
enum {
    RED_WEIGHT = 77,
    GREEN_WEIGHT = 150,
    BLUE_WEIGHT = 29,
    LUMINANCE_BITS = 24,
    INDEX_BITS = 16
};

static uint64_t luminance_key(uint64_t colour, unsigned planes)
{
    const uint64_t alpha = planes % 2 == 0 ? colour_sample(colour, planes - 1) : 0;
    uint64_t luminance = planes < 3 ? colour_sample(colour, 0)
                                    : RED_WEIGHT * colour_sample(colour, 0) +
                                          GREEN_WEIGHT * colour_sample(colour, 1) +
                                          BLUE_WEIGHT * colour_sample(colour, 2);
    return alpha << LUMINANCE_BITS | luminance;
}

static int compare_keys(const void *a, const void *b)
{
    const uint64_t *first = a, *second = b;
    return (*first > *second) - (*first < *second);
}

static llim_status rank_by_luminance(const struct palette *palette, uint16_t *ranks,
                                     struct workspace *workspace)
{
    uint64_t *keys = llim_scratch(workspace, palette->count, sizeof *keys);
    if (!keys)
        return LLIM_ERROR_MEMORY;
    for (size_t i = 0; i < palette->count; i++)
        keys[i] = luminance_key(palette->colours[i], palette->planes) << INDEX_BITS | i;
    qsort(keys, palette->count, sizeof *keys, compare_keys);
    for (size_t rank = 0; rank < palette->count; rank++)
        ranks[(uint16_t)keys[rank]] = (uint16_t)rank;
    return LLIM_OK;
}

/* ---- By neighbours ---- */

enum {
    NEIGHBOURS_MAX_COLOURS = 256, /* this order takes a table of every pair */
    PAIR_SAMPLES = 1 << 16        /* pixels that are enough to count pairs in */
};

/* How often each two different colours lie side by side, or one above the other. */
static uint32_t *count_pairs(size_t count, const struct plane *indices, struct workspace *workspace)
{
    uint32_t *pairs = llim_scratch_cleared(workspace, count * count, sizeof *pairs);
    if (!pairs)
        return NULL;
    const size_t row_step = plane_samples(indices) / PAIR_SAMPLES | 1;
    for (size_t y = 0; y < indices->height; y += row_step) {
        const uint16_t *row = plane_row(indices, y), *above = plane_row(indices, y - (y > 0));
        for (size_t x = 1; x < indices->width; x++) {
            if (row[x] == row[x - 1] && row[x] == above[x])
                continue;
            pairs[row[x] * count + row[x - 1]]++;
            pairs[row[x] * count + above[x]]++;
        }
    }
    for (size_t a = 0; a < count; a++)
        for (size_t b = 0; b <= a; b++)
            pairs[a * count + b] = pairs[b * count + a] =
                a == b ? 0 : pairs[a * count + b] + pairs[b * count + a];
    return pairs;
}

/*
 * After Pinho and Neves's form of Zeng's method: the list grows by the colour that most often
 * touches those in it, at whichever end is nearer to them.
 */
static void grow_list(const uint32_t *pairs, size_t count, uint16_t *ranks)
{
    uint64_t touches[NEIGHBOURS_MAX_COLOURS] = {0};
    int places[NEIGHBOURS_MAX_COLOURS], first = 0, end = 0;
    bool listed[NEIGHBOURS_MAX_COLOURS] = {0};
    for (size_t i = 0; i < count * count; i++)
        touches[i / count] += pairs[i];
    for (size_t size = 0; size < count; size++) {
        size_t next = count;
        for (size_t i = 0; i < count; i++)
            if (!listed[i] && (next == count || touches[i] > touches[next]))
                next = i;
        int64_t pull = 0;
        for (size_t i = 0; i < count; i++) {
            touches[i] = (size > 0 ? touches[i] : 0) + pairs[next * count + i];
            if (listed[i])
                pull += (int64_t)pairs[next * count + i] * (2 * places[i] - first - end + 1);
        }
        places[next] = pull < 0 ? --first : end++;
        listed[next] = true;
    }
    for (size_t i = 0; i < count; i++)
        ranks[i] = (uint16_t)(places[i] - first);
}

/* Colours in a line, whose cost is the sum of the distances between all the pairs counted. */
struct line {
    const uint32_t *pairs;
    int count;
    uint16_t colours[NEIGHBOURS_MAX_COLOURS];
    int64_t pulls[NEIGHBOURS_MAX_COLOURS]; /* by colour: its pairs to the right, less those left */
};

/* Moves the colour at `place` by `step`, 1 or -1, and returns what that adds to the cost. */
static int64_t exchange(struct line *line, int place, int step)
{
    const uint16_t moved = line->colours[place], passed = line->colours[place + step];
    const int64_t shared = 2 * (int64_t)line->pairs[moved * line->count + passed];
    const int64_t change = step * (line->pulls[passed] - line->pulls[moved]) + shared;
    line->pulls[moved] -= step * shared;
    line->pulls[passed] += step * shared;
    line->colours[place] = passed;
    line->colours[place + step] = moved;
    return change;
}

/* Takes a colour to the left end, along the line, and back to where it cost least. */
static bool move_to_best_place(struct line *line, int place)
{
    int64_t cost = 0, least = 0;
    int best = place;
    for (; place > 0; place--)
        cost += exchange(line, place, -1);
    for (;; cost += exchange(line, place++, 1)) {
        if (cost < least) {
            least = cost;
            best = place;
        }
        if (place == line->count - 1)
            break;
    }
    for (; place > best; place--)
        exchange(line, place, -1);
    return least < 0;
}

static void refine(const uint32_t *pairs, size_t count, uint16_t *ranks)
{
    enum { MAX_PASSES = 4 };
    struct line line = {.pairs = pairs, .count = (int)count};
    for (size_t a = 0; a < count; a++) {
        line.colours[ranks[a]] = (uint16_t)a;
        for (size_t b = 0; b < count; b++)
            line.pulls[a] += (ranks[b] > ranks[a] ? 1 : -1) * (int64_t)pairs[a * count + b];
    }
    bool moved = true;
    for (unsigned pass = 0; moved && pass < MAX_PASSES; pass++) {
        moved = false;
        for (int place = 0; place < line.count; place++)
            moved |= move_to_best_place(&line, place);
    }
    for (size_t place = 0; place < count; place++)
        ranks[line.colours[place]] = (uint16_t)place;
}

/* Roughly the bits that the pairs' differences take, in sixteenths. */
static uint64_t estimate(const uint32_t *pairs, size_t count, const uint16_t *ranks)
{
    uint64_t sum = 0;
    for (size_t a = 0; a < count; a++)
        for (size_t b = 0; b < a; b++)
            sum += (uint64_t)pairs[a * count + b] *
                   log2_sixteenths(1 + (uint32_t)abs(ranks[a] - ranks[b]));
    return sum;
}

llim_status llim_palette_rank(const struct palette *palette, const struct plane *indices,
                              uint16_t *ranks, struct workspace *workspace)
{
    /* Luminance keeps slopes straight, which the estimate does not see. */
    enum { LUMINANCE_HANDICAP_PERCENT = 95 };
    const size_t count = palette->count;
    TRY(rank_by_luminance(palette, ranks, workspace));
    if (count <= 2 || count > NEIGHBOURS_MAX_COLOURS)
        return LLIM_OK;
    const uint32_t *pairs = count_pairs(count, indices, workspace);
    if (!pairs)
        return LLIM_ERROR_MEMORY;
    uint16_t other[NEIGHBOURS_MAX_COLOURS];
    grow_list(pairs, count, other);
    refine(pairs, count, other);
    if (100 * estimate(pairs, count, other) <
        LUMINANCE_HANDICAP_PERCENT * estimate(pairs, count, ranks))
        memcpy(ranks, other, count * sizeof *ranks);
    return LLIM_OK;
}
