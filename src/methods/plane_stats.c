#include "methods/plane_stats.h"

#include <stdlib.h>
#include <string.h>

/* In a busy place, a natural image seldom gives an exact value by chance. */
enum { BUSY = 16, SEEN_BITS = 11 };

struct tally {
    uint64_t samples, noise, flat, busy, exact, repeats;
    uint16_t seen[1 << SEEN_BITS];
};

size_t llim_stats_row_step(const struct plane *plane, size_t samples)
{
    size_t rows = MAX(samples / plane->width, 2);
    return MAX(plane->height / rows, 1) | 1; /* odd, so as to meet every row of a pattern */
}

ALWAYS_INLINE int value_at(const void *row, const void *reference, size_t x, bool wide)
{
    return (int)get_sample(row, x, wide) - (reference ? (int)get_sample(reference, x, wide) : 0);
}

static bool was_seen(struct tally *tally, int w, int n, int ne, int sample)
{
    uint64_t hash = (uint64_t)(uint16_t)w << 48 | (uint64_t)(uint16_t)n << 32 |
                    (uint64_t)(uint16_t)ne << 16 | (uint16_t)sample;
    hash *= 0x9e3779b97f4a7c15;
    uint16_t *slot = &tally->seen[hash >> (64 - SEEN_BITS)], check = (uint16_t)(hash >> 32 | 1);
    bool seen = *slot == check;
    *slot = check;
    return seen;
}

ALWAYS_INLINE void tally_row(struct tally *tally, const struct plane *plane,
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
        tally->noise += log2_sixteenths((uint32_t)abs(2 * sample - w - n) + 1);
        tally->flat += (activity | (sample - w)) == 0;
        if (activity >= BUSY) {
            tally->busy++;
            tally->exact += (sample == w) | (sample == n) | (sample == w + n - nw);
            tally->repeats += was_seen(tally, w, n, ne, sample);
        }
        w = sample;
        nw = n;
        n = ne;
    }
    tally->samples += plane->width - 2;
}

struct plane_stats llim_plane_stats(const struct plane *plane, const struct plane *reference,
                                    size_t row_step)
{
    struct tally tally = {0};
    for (size_t y = MAX(row_step / 2, 1); y < plane->height; y += row_step) {
        if (plane->type == SAMPLE_U16)
            tally_row(&tally, plane, reference, y, true);
        else
            tally_row(&tally, plane, reference, y, false);
    }
    /* A handful of busy places proves nothing. */
    uint64_t busy = tally.busy + tally.samples / 100 + 1;
    return (struct plane_stats){
        .noise = (unsigned)(tally.noise / MAX(tally.samples, 1)),
        .flat = (unsigned)(100 * tally.flat / MAX(tally.samples, 1)),
        .exact = (unsigned)(100 * tally.exact / busy),
        .repeats = (unsigned)(100 * tally.repeats / busy),
    };
}

struct bilevel_stats llim_bilevel_stats(const struct plane *plane)
{
    size_t row_step = llim_stats_row_step(plane, plane_samples(plane) / 64 + 4096);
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
