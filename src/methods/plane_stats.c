#include "methods/plane_stats.h"

#include "entropy/hash.h"

#include <assert.h>
#include <stdlib.h>
#include <string.h>

/* These are heuristics, like the thresholds in levels.c that go with them. */
enum {
    /* Where neighbours differ by this much in all, a photograph is seldom exact by chance. */
    BUSY_ACTIVITY = 16,
    /* A handful of busy samples proves nothing, so one in this many is added to their number. */
    BUSY_PRIOR_INTERVAL = 100,
    SEEN_BITS = 11, /* the hash table of neighbourhoods is small, since each call clears it */
    MIN_ROWS = 2,
    /* Of a bilevel plane, one pixel in this many is looked at, and some more for small planes. */
    BILEVEL_INTERVAL = 64,
    BILEVEL_EXTRA_PIXELS = 4096
};

struct counts {
    uint64_t samples, noise, flat, busy, exact, repeats;
    uint16_t seen[1 << SEEN_BITS];
};

size_t llim_stats_row_step(const struct plane *plane, size_t samples)
{
    size_t rows = MAX(samples / plane->width, MIN_ROWS);
    return MAX(plane->height / rows, 1) | 1; /* odd, so as to meet every row of a pattern */
}

ALWAYS_INLINE int value_at(const void *row, const void *reference, size_t x, bool wide)
{
    return (int)get_sample(row, x, wide) - (reference ? (int)get_sample(reference, x, wide) : 0);
}

static bool was_seen(struct counts *counts, int w, int n, int ne, int sample)
{
    uint64_t hash = (uint64_t)(uint16_t)w << 48 | (uint64_t)(uint16_t)n << 32 |
                    (uint64_t)(uint16_t)ne << 16 | (uint16_t)sample;
    hash *= GOLDEN_RATIO_64;
    uint16_t *slot = &counts->seen[hash >> (64 - SEEN_BITS)], check = (uint16_t)(hash >> 32 | 1);
    bool seen = *slot == check;
    *slot = check;
    return seen;
}

ALWAYS_INLINE void count_row(struct counts *counts, const struct plane *plane,
                             const struct plane *reference, size_t y, bool wide)
{
    const void *row = plane_row(plane, y), *above = plane_row(plane, y - 1);
    const void *reference_row = reference ? plane_row(reference, y) : NULL;
    const void *reference_above = reference ? plane_row(reference, y - 1) : NULL;
    int w = value_at(row, reference_row, 0, wide);
    int nw = value_at(above, reference_above, 0, wide),
        n = value_at(above, reference_above, 1, wide);
    for (size_t x = 1; x + 1 < plane->width; x++) {
        int sample = value_at(row, reference_row, x, wide),
            ne = value_at(above, reference_above, x + 1, wide);
        int activity = abs(w - nw) + abs(n - nw) + abs(n - ne);
        counts->noise += log2_sixteenths((uint32_t)abs(2 * sample - w - n) + 1);
        counts->flat += (activity | (sample - w)) == 0;
        if (activity >= BUSY_ACTIVITY) {
            counts->busy++;
            counts->exact += (sample == w) | (sample == n) | (sample == w + n - nw);
            counts->repeats += was_seen(counts, w, n, ne, sample);
        }
        w = sample;
        nw = n;
        n = ne;
    }
    counts->samples += plane->width - 2;
}

struct plane_stats llim_plane_stats(const struct plane *plane, const struct plane *reference,
                                    size_t row_step)
{
    assert(plane->type != SAMPLE_BIT);
    assert(plane->width >= STATS_MIN_WIDTH && plane->height >= STATS_MIN_HEIGHT);
    struct counts counts = {0};
    for (size_t y = MAX(row_step / 2, 1); y < plane->height; y += row_step) {
        if (plane->type == SAMPLE_U16)
            count_row(&counts, plane, reference, y, true);
        else
            count_row(&counts, plane, reference, y, false);
    }
    uint64_t busy = counts.busy + counts.samples / BUSY_PRIOR_INTERVAL + 1;
    return (struct plane_stats){
        .noise = (unsigned)(counts.noise / MAX(counts.samples, 1)),
        .flat_percent = (unsigned)(100 * counts.flat / MAX(counts.samples, 1)),
        .exact_percent = (unsigned)(100 * counts.exact / busy),
        .repeats_percent = (unsigned)(100 * counts.repeats / busy),
    };
}

struct bilevel_stats llim_bilevel_stats(const struct plane *plane)
{
    size_t row_step =
        llim_stats_row_step(plane, plane_samples(plane) / BILEVEL_INTERVAL + BILEVEL_EXTRA_PIXELS);
    assert(plane->maxval == 1);
    bool packed = plane->type == SAMPLE_BIT;
    uint64_t pixels = 0, black = 0, changes = 0;
    for (size_t y = row_step / 2; y < plane->height; y += row_step) {
        const uint8_t *row = plane_row(plane, y);
        unsigned recent = 0;
        for (size_t i = 0, size = plane_row_bytes(plane); i < size; i++) {
            recent = recent << (packed ? 8 : 1) | row[i];
            black += (unsigned)__builtin_popcount(row[i]);
            changes += (unsigned)__builtin_popcount((recent ^ recent >> 1) & (packed ? 0xff : 1));
        }
        pixels += plane->width;
    }
    pixels = MAX(pixels, 1);
    return (struct bilevel_stats){(unsigned)(100 * black / pixels),
                                  (unsigned)(100 * changes / pixels)};
}
