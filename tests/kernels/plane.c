/* The kernels that only scan or copy samples. */
#include "container/checksum.h"
#include "kernels/harness.h"
#include "methods/plane_stats.h"
#include "recipe/file_hash.h"

#define XXH_INLINE_ALL
#include <xxhash.h>

static const struct plane_limits gray = {.max_width = 600, .max_height = 10};

/* The plane's bytes as one array, with their number. */
static uint8_t *flatten(struct trial *trial, const struct plane *plane, size_t *size)
{
    struct plane flat = *plane;
    flat.stride = plane_row_bytes(plane);
    *size = flat.stride * flat.height;
    flat.data = take_memory(trial, *size);
    llim_plane_copy(&flat, plane);
    return flat.data;
}

static void check_largest_sample(struct trial *trial)
{
    struct plane plane = random_plane(trial, &gray);
    /* One sample above all others, most often at the end of a row, where vectors stop. */
    bool wide = plane.type == SAMPLE_U16;
    unsigned peak = wide ? UINT16_MAX : UINT8_MAX;
    uint32_t from_end = pick(trial, 2) ? pick(trial, plane.width) : 0;
    set_sample(plane_row(&plane, pick(trial, plane.height)), plane.width - 1 - from_end,
               peak - pick(trial, 2), wide);
    while (next_run(trial)) {
        unsigned largest;
        TIMED(trial, largest = plane_kernels_for(trial->cpu)->largest_sample(&plane));
        same_number(trial, "result", largest);
    }
}

static void check_swap_bytes(struct trial *trial)
{
    struct plane_limits limits = gray;
    limits.always_16_bits = true;
    struct plane plane = random_plane(trial, &limits);
    size_t size;
    const uint16_t *from = (const void *)flatten(trial, &plane, &size);
    bool in_place = pick(trial, 2);
    while (next_run(trial)) {
        uint16_t *to = in_place ? take_copy(trial, from, size) : take_memory(trial, size);
        TIMED(trial, plane_kernels_for(trial->cpu)->swap_bytes(to, in_place ? to : from, size / 2));
        same_bytes(trial, "samples", to, size);
    }
}

static void check_of_bytes(struct trial *trial)
{
    struct plane plane = random_plane(trial, &gray);
    size_t size;
    const uint8_t *bytes = flatten(trial, &plane, &size);
    while (next_run(trial)) {
        uint32_t checksum;
        TIMED(trial, checksum = checksum_kernels_for(trial->cpu)->of_bytes(bytes, size));
        same_number(trial, "checksum", checksum);
    }
}

static void check_of_rows(struct trial *trial)
{
    struct plane_limits limits = gray;
    limits.bilevel = pick(trial, 4) == 3;
    struct plane plane = random_plane(trial, &limits);
    while (next_run(trial)) {
        uint32_t checksum;
        TIMED(trial, checksum = checksum_kernels_for(trial->cpu)->of_rows(&plane));
        same_number(trial, "checksum", checksum);
    }
}

static void check_add_bytes(struct trial *trial)
{
    struct plane plane = random_plane(trial, &gray);
    size_t size;
    const uint8_t *bytes = flatten(trial, &plane, &size);
    const size_t first = pick(trial, (uint32_t)size);
    while (next_run(trial)) {
        const struct file_hash_kernels *kernels = file_hash_kernels_for(trial->cpu);
        XXH3_state_t state;
        XXH3_128bits_reset(&state);
        kernels->add_bytes(&state, bytes, first);
        TIMED(trial, kernels->add_bytes(&state, bytes + first, size - first));
        const XXH128_hash_t hash = XXH3_128bits_digest(&state);
        same_number(trial, "low half", hash.low64);
        same_number(trial, "high half", hash.high64);
    }
}

static void check_stats(struct trial *trial)
{
    struct plane_limits limits = gray;
    limits.max_references = 1;
    const struct plane plane = random_plane(trial, &limits);
    const size_t row_step = 1 + pick(trial, 3);
    while (next_run(trial)) {
        struct stats_counts counts;
        TIMED(trial,
              counts = stats_kernels_for(trial->cpu)->count(&plane, plane.reference, row_step));
        same_bytes(trial, "counts", take_copy(trial, &counts, sizeof counts), sizeof counts);
    }
}

const struct check plane_checks[] = {
    CHECK(plane_kernels, largest_sample, check_largest_sample, 1),
    CHECK(plane_kernels, swap_bytes, check_swap_bytes, 1),
    CHECK(checksum_kernels, of_bytes, check_of_bytes, 1),
    CHECK(checksum_kernels, of_rows, check_of_rows, 1),
    CHECK(file_hash_kernels, add_bytes, check_add_bytes, 1),
    CHECK(stats_kernels, count, check_stats, 1),
    {0},
};
