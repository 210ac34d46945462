#include "methods/plane_stats.h"

#include <assert.h>

/* These are heuristics, like the thresholds in levels.c that go with them. */
enum {
    /* A handful of busy samples proves nothing, so one in this many is added to their number. */
    BUSY_PRIOR_INTERVAL = 100,
    MIN_ROWS = 2,
    FAR_DISTANCE = 7,
    /* Of a bilevel plane, one pixel in this many is looked at, and some more for small planes. */
    BILEVEL_INTERVAL = 64,
    BILEVEL_EXTRA_PIXELS = 4096
};

size_t llim_stats_row_step(const struct plane *plane, size_t samples)
{
    size_t rows = MAX(samples / plane->width, MIN_ROWS);
    return MAX(plane->height / rows, 1) | 1; /* odd, so as to meet every row of a pattern */
}

struct plane_stats llim_plane_stats(const struct plane *plane, const struct plane *reference,
                                    size_t row_step, enum cpu cpu)
{
    assert(plane->type != SAMPLE_BIT);
    assert(plane->width >= STATS_MIN_WIDTH && plane->height >= STATS_MIN_HEIGHT);
    const struct stats_counts counts = stats_kernels_for(cpu)->count(plane, reference, row_step);
    uint64_t busy = counts.busy + counts.samples / BUSY_PRIOR_INTERVAL + 1;
    return (struct plane_stats){
        .noise = (unsigned)(counts.noise / MAX(counts.samples, 1)),
        .flat_percent = (unsigned)(100 * counts.flat / MAX(counts.samples, 1)),
        .exact_percent = (unsigned)(100 * counts.exact / busy),
        .repeats_percent = (unsigned)(100 * counts.repeats / busy),
    };
}

ALWAYS_INLINE struct ground_stats count_ground(const struct plane *plane, size_t row_step,
                                               bool wide)
{
    struct ground_stats stats = {0};
    for (size_t y = row_step / 2; y < plane->height; y += row_step) {
        const void *row = plane_row(plane, y);
        for (size_t x = FAR_DISTANCE; x < plane->width; x++) {
            const unsigned sample = get_sample(row, x, wide);
            stats.samples++;
            stats.white += sample == plane->maxval;
            const bool near = sample != get_sample(row, x - 1, wide),
                       far = sample != get_sample(row, x - FAR_DISTANCE, wide);
            stats.changes += near;
            stats.far_changes += far;
            stats.both_changes += near & far;
        }
    }
    return stats;
}

struct ground_stats llim_ground_stats(const struct plane *plane, size_t row_step)
{
    assert(plane->type != SAMPLE_BIT);
    return plane->type == SAMPLE_U16 ? count_ground(plane, row_step, true)
                                     : count_ground(plane, row_step, false);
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
