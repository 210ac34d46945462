/* Counts what plane_stats.c reports, in loops that the compiler can vectorise. */
#include "methods/plane_stats.h"

#include <stdlib.h>
#include <string.h>

/* These are heuristics, like the thresholds in levels.c that go with them. */
enum {
    /* Where neighbours differ by this much in all, a photograph is seldom exact by chance. */
    BUSY_ACTIVITY = 16,
    SEEN_BITS = 11, /* the hash table of neighbourhoods is small, since each call clears it */
    RUN_SAMPLES = 256
};

/* Samples of one row with their neighbours, less the reference's. */
struct run {
    int32_t row[1 + RUN_SAMPLES + 1], above[1 + RUN_SAMPLES + 1];
    uint32_t hashes[RUN_SAMPLES]; /* odd for a busy sample, and 0 for any other */
};

ALWAYS_INLINE void load_values(int32_t *restrict values, const struct plane *plane,
                               const struct plane *reference, size_t x, size_t y, size_t count,
                               bool wide)
{
    const void *row = plane_row(plane, y);
    for (size_t i = 0; i < count; i++)
        values[i] = (int32_t)get_sample(row, x + i, wide);
    if (!reference)
        return;
    row = plane_row(reference, y);
    for (size_t i = 0; i < count; i++)
        values[i] -= (int32_t)get_sample(row, x + i, wide);
}

/* As log2_sixteenths, for values that a float holds exactly. */
ALWAYS_INLINE uint32_t float_log2_sixteenths(int32_t value)
{
    enum { MANTISSA_BITS = 23, KEPT_BITS = 4, BIAS = 127 };
    const union {
        float number;
        uint32_t bits;
    } exact = {(float)value};
    return (exact.bits >> (MANTISSA_BITS - KEPT_BITS)) - (BIAS << KEPT_BITS);
}

/* The factors are odd, and otherwise arbitrary. */
ALWAYS_INLINE uint32_t hash_of(int32_t w, int32_t n, int32_t ne, int32_t sample)
{
    const uint32_t sum = (((uint32_t)w << 16) + (uint32_t)n) * 0x9e3779b1U +
                         (((uint32_t)ne << 16) + (uint32_t)sample) * 0x85ebca77U;
    return (sum ^ sum >> 15) * 0xc2b2ae3dU | 1;
}

ALWAYS_INLINE void count_run(struct stats_counts *counts, struct run *run, size_t count)
{
    uint32_t noise = 0, flat = 0, busy = 0, exact = 0;
    for (size_t i = 0; i < count; i++) {
        const int32_t w = run->row[i], sample = run->row[i + 1];
        const int32_t nw = run->above[i], n = run->above[i + 1], ne = run->above[i + 2];
        const int32_t activity = abs(w - nw) + abs(n - nw) + abs(n - ne);
        const uint32_t is_busy = activity >= BUSY_ACTIVITY;
        noise += float_log2_sixteenths(abs(2 * sample - w - n) + 1);
        flat += (activity | (sample - w)) == 0;
        busy += is_busy;
        exact += is_busy & ((sample == w) | (sample == n) | (sample == w + n - nw));
        run->hashes[i] = hash_of(w, n, ne, sample) & -is_busy;
    }
    counts->samples += count;
    counts->noise += noise;
    counts->flat += flat;
    counts->busy += busy;
    counts->exact += exact;
}

/* Samples that are not busy all go to the first slot, which spares a branch. */
ALWAYS_INLINE uint32_t count_repeats(uint16_t *seen, const uint32_t *hashes, size_t count)
{
    uint32_t repeats = 0;
    for (size_t i = 0; i < count; i++) {
        uint16_t *slot = &seen[hashes[i] >> (32 - SEEN_BITS)];
        repeats += (*slot == (uint16_t)hashes[i]) & hashes[i];
        *slot = (uint16_t)hashes[i];
    }
    return repeats;
}

ALWAYS_INLINE struct stats_counts
count_rows(const struct plane *plane, const struct plane *reference, size_t row_step, bool wide)
{
    struct stats_counts counts = {0};
    uint16_t seen[1 << SEEN_BITS] = {0};
    struct run run;
    for (size_t y = MAX(row_step / 2, 1); y < plane->height; y += row_step) {
        for (size_t x = 0; x + 2 < plane->width; x += RUN_SAMPLES) {
            const size_t count = MIN(plane->width - 2 - x, RUN_SAMPLES);
            load_values(run.row, plane, reference, x, y, count + 2, wide);
            load_values(run.above, plane, reference, x, y - 1, count + 2, wide);
            count_run(&counts, &run, count);
            counts.repeats += count_repeats(seen, run.hashes, count);
        }
    }
    return counts;
}

static struct stats_counts count_plane(const struct plane *plane, const struct plane *reference,
                                       size_t row_step)
{
    return plane->type == SAMPLE_U16 ? count_rows(plane, reference, row_step, true)
                                     : count_rows(plane, reference, row_step, false);
}

DEFINE_KERNELS(stats_kernels) = {count_plane};
