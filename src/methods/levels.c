/*
 * The levels' policy. To have a level try another method, add a row to `candidates`.
 *
 * No decoder depends on anything here. The numbers are heuristics, which nothing derives: a change
 * to one moves size and speed, and the benchmark is its judge.
 */
#include "methods/levels.h"

#include <assert.h>

/* ---- Candidates ---- */

/* The best level has all of the default's candidates, so on the same strip it tries no less. */
enum {
    FAST = 1 << LLIM_LEVEL_FAST,
    BEST = 1 << LLIM_LEVEL_BEST,
    DEFAULT = 1 << LLIM_LEVEL_DEFAULT,
    DEFAULT_UP = DEFAULT | BEST,
    ALL = FAST | DEFAULT_UP
};

/* They are tried in this order. The smallest block is kept, and of equals the first. */
static const struct candidate {
    const struct method *method; /* see keys_for */
    unsigned levels;
    unsigned required, excluded; /* the plane has all of these traits, and none of those */
} candidates[] = {
    {&llim_method_stored, ALL, TRAIT_CONSTANT, 0},

    /* Fax codes expand a halftone. */
    {&llim_method_fax, FAST, TRAIT_BILEVEL, TRAIT_DITHERED},
    {&llim_method_lz, FAST, TRAIT_BILEVEL | TRAIT_STILL_LARGE, 0},
    {&llim_method_context, DEFAULT_UP, TRAIT_BILEVEL, 0},
    {&llim_method_glyph, BEST, TRAIT_BILEVEL, 0},

    {&llim_method_ripple, FAST, TRAIT_WAVEFRONT, TRAIT_SYNTHETIC},
    {&llim_method_eddy, DEFAULT_UP, TRAIT_WAVEFRONT | TRAIT_SMALL_TONAL, 0},
    {&llim_method_wave, DEFAULT, TRAIT_WAVEFRONT, TRAIT_SMALL_TONAL | TRAIT_DRAWN},
    {&llim_method_wave, BEST, TRAIT_WAVEFRONT, 0},
    {&llim_method_recall, FAST | BEST, TRAIT_WAVEFRONT | TRAIT_SYNTHETIC, 0},
    {&llim_method_recall, DEFAULT, TRAIT_WAVEFRONT | TRAIT_SYNTHETIC,
     TRAIT_NOISY | TRAIT_SMALL_TONAL | TRAIT_BYTES},
    {&llim_method_patch, DEFAULT_UP, TRAIT_WAVEFRONT | TRAIT_SYNTHETIC | TRAIT_BYTES,
     TRAIT_NOISY | TRAIT_SMALL_TONAL},

    /* Rice codes spend a bit on each sample, however predictable it is. */
    {&llim_method_wave, FAST, TRAIT_WAVEFRONT | TRAIT_NEAR_ONE_BIT,
     TRAIT_SYNTHETIC | TRAIT_PARTLY_FLAT},
    {&llim_method_recall, FAST, TRAIT_WAVEFRONT | TRAIT_PARTLY_FLAT, TRAIT_SYNTHETIC | TRAIT_NOISY},

    /* In a smooth field that rises by a level now and then, the steps recur. */
    {&llim_method_recall, DEFAULT_UP, TRAIT_WAVEFRONT,
     TRAIT_SYNTHETIC | TRAIT_COSTLY | TRAIT_SPECKLED | TRAIT_SMALL_TONAL},

    /* Neighbours say nothing of a low count, so a prediction from them only adds noise. */
    {&llim_method_bitplane, ALL, TRAIT_WAVEFRONT | TRAIT_SPECKLED, 0},

    {&llim_method_lz, ALL, TRAIT_WAVEFRONT | TRAIT_REPETITIVE, TRAIT_SYNTHETIC},
    {&llim_method_screen, BEST, TRAIT_WAVEFRONT | TRAIT_SYNTHETIC, 0},
    {&llim_method_screen, DEFAULT,
     TRAIT_WAVEFRONT | TRAIT_SYNTHETIC | TRAIT_FEW_VALUES | TRAIT_REPETITIVE, TRAIT_PARTLY_FLAT},

    /* Icons and slivers go to the coders that take a sample at a time. */
    {&llim_method_ljpeg, FAST, TRAIT_GRAY, TRAIT_WAVEFRONT},
    {&llim_method_screen, DEFAULT_UP, TRAIT_GRAY, TRAIT_WAVEFRONT},

    /* Mix is slower than neural where little repeats, and seldom smaller. */
    {&llim_method_mix, BEST, TRAIT_BYTES | TRAIT_SYNTHETIC, TRAIT_INDICES | TRAIT_NOISY},
    {&llim_method_mix, BEST, TRAIT_BYTES | TRAIT_REPETITIVE, TRAIT_INDICES | TRAIT_SYNTHETIC},
    {&llim_method_mix, BEST, TRAIT_INDICES | TRAIT_GRAY, 0},

    /* A long thin plane would leave nearly all of neural's lanes idle. */
    {&llim_method_neural, BEST, TRAIT_GRAY, TRAIT_THIN | TRAIT_BYTES},
    {&llim_method_neural, BEST, TRAIT_GRAY | TRAIT_BYTES, TRAIT_THIN | TRAIT_HALVED},

    /* Its time grows with the depth, except where samples repeat; a blank plane is not worth it. */
    {&llim_method_indexed, DEFAULT, TRAIT_INDICES | TRAIT_SHALLOW | TRAIT_STILL_LARGE, 0},
    {&llim_method_indexed, DEFAULT, TRAIT_INDICES | TRAIT_SYNTHETIC | TRAIT_STILL_LARGE,
     TRAIT_SHALLOW},
    {&llim_method_indexed, DEFAULT_UP, TRAIT_FEW_VALUES | TRAIT_SYNTHETIC | TRAIT_STILL_LARGE,
     TRAIT_INDICES | TRAIT_PARTLY_FLAT},
    {&llim_method_indexed, BEST, TRAIT_INDICES | TRAIT_GRAY, 0},

    /* A scanned page that has been smoothed has few kinds of edge, but no letter twice. */
    {&llim_method_indexed, DEFAULT_UP, TRAIT_PAPER | TRAIT_PARTLY_FLAT | TRAIT_BYTES | TRAIT_COSTLY,
     TRAIT_INDICES | TRAIT_NOISY | TRAIT_FEW_VALUES | TRAIT_SMALL_TONAL},
    {&llim_method_indexed, DEFAULT_UP,
     TRAIT_PAPER | TRAIT_PARTLY_FLAT | TRAIT_FEW_VALUES | TRAIT_STILL_LARGE, TRAIT_INDICES},
};

/* The defaults; but Gray codes would flip two planes for a count of 2, and three for 4. */
static struct method_choice keys_for(const struct method *method)
{
    struct method_choice choice = llim_method_defaults(method);
    struct error unused;
    if (method == &llim_method_bitplane)
        llim_method_parse("bitplane:code=binary", &choice, &unused);
    return choice;
}

struct method_choice llim_next_candidate(llim_level level, unsigned traits, size_t *row)
{
    while (*row < COUNT_OF(candidates)) {
        const struct candidate *candidate = &candidates[(*row)++];
        if (candidate->levels >> level & 1 && (candidate->required & ~traits) == 0 &&
            (candidate->excluded & traits) == 0)
            return keys_for(candidate->method);
    }
    return (struct method_choice){0};
}

/* ---- Settings ---- */

/*
 * Small strips stay in cache and share out among threads; tall ones give a model time to learn.
 * The fast level's are 512 KiB at every depth. The best level's gray strips are the default's, so
 * that it is never larger, and its bilevel ones can hold a page, so that glyphs recur in them.
 */
static const struct level_settings settings[] = {
    [LLIM_LEVEL_FAST] = {.strip_pixels_1_bit = 1 << 22,
                         .strip_pixels_8_bits = 1 << 19,
                         .strip_pixels_16_bits = 1 << 18,
                         .stats_interval = 128,
                         .samples_per_map_bit = 4,
                         .synthetic_flat_percent = 70,
                         .palette_colours = 256},
    [LLIM_LEVEL_DEFAULT] = {.strip_pixels_1_bit = 1 << 22,
                            .strip_pixels_8_bits = 1 << 20,
                            .strip_pixels_16_bits = 1 << 20,
                            .stats_interval = 64,
                            .samples_per_map_bit = 128,
                            .synthetic_flat_percent = 50,
                            .palette_colours = 4096,
                            .looks_for_jpeg = true},
    [LLIM_LEVEL_BEST] = {.strip_pixels_1_bit = 1 << 25,
                         .strip_pixels_8_bits = 1 << 20,
                         .strip_pixels_16_bits = 1 << 20,
                         .stats_interval = 64,
                         .samples_per_map_bit = 128,
                         .synthetic_flat_percent = 50,
                         .palette_colours = 16384,
                         .looks_for_jpeg = true},
};

const struct level_settings *llim_level_settings(llim_level level)
{
    assert((size_t)level < COUNT_OF(settings));
    return &settings[level];
}

/* ---- Traits ---- */

enum {
    DITHERED_CHANGES_PERCENT = 15, /* runs of under seven pixels, on average */

    /* A wavefront needs room to fill its lanes, and to pay for their stacks. */
    WAVEFRONT_MIN_WIDTH = 24,
    WAVEFRONT_MIN_HEIGHT = 8,
    WAVEFRONT_MIN_SAMPLES = 4096,
    THIN_ABOVE_SIDE = 4096,

    /* In photographs and scans under 30% is exact; in drawings and screens, mostly over 50%. */
    SYNTHETIC_EXACT_PERCENT = 33,
    DRAWN_EXACT_PERCENT = 50,
    REPETITIVE_PERCENT = 33,

    /* A radiograph on a blank ground is flat enough to pass for synthetic, but the rest is not. */
    NOISY_EXACT_PERCENT = 5,
    NOISY_MIN_NOISE = 48, /* of the samples that are not flat: three bits */

    /* Built-in frequencies cost about 3%, which a plane's own table costs at about this size. */
    SMALL_TONAL_MAX_SAMPLES = 6144,
    SMALL_TONAL_MAX_FLAT_PERCENT = 40,
    SMALL_TONAL_MAX_EXACT_PERCENT = 60, /* so few samples are often exact by chance */

    PARTLY_FLAT_PERCENT = 50,
    NEAR_ONE_BIT_PERCENT = 140,
    COSTLY_PERCENT = 75, /* of a bit a sample */
    HALVED_PERCENT = 48,

    PAPER_WHITE_PERCENT = 50,
    SPECKLED_MAX_NOISE = 24,
    SPECKLED_MAX_CHANGES_PERCENT = 65,
    SPECKLED_MIN_CHANGES = 16,
    /* Of the changes. Half are beside a speck, but in a noisy part of a blank plane all are both.
     */
    SPECKLED_MAX_BOTH_PERCENT = 72,
    SPECKLED_NEAR_PERCENT = 88, /* the changes from W and from further off are this alike */

    SHALLOW_MAX_DEPTH = 6,

    /* A block is small once a byte holds this many samples: an eighth of a bilevel plane's size. */
    SMALL_SAMPLES_PER_BYTE = 64
};

unsigned llim_bilevel_traits(struct bilevel_stats stats)
{
    return TRAIT_BILEVEL |
           (stats.changes_percent >= DITHERED_CHANGES_PERCENT ? TRAIT_DITHERED : 0U);
}

unsigned llim_gray_traits(const struct plane *plane, struct plane_stats stats, llim_level level)
{
    unsigned traits = TRAIT_GRAY;
    if (plane->width >= WAVEFRONT_MIN_WIDTH && plane->height >= WAVEFRONT_MIN_HEIGHT &&
        plane_samples(plane) >= WAVEFRONT_MIN_SAMPLES)
        traits |= TRAIT_WAVEFRONT;
    else if (MAX(plane->width, plane->height) > THIN_ABOVE_SIDE)
        traits |= TRAIT_THIN;
    if (stats.exact_percent >= SYNTHETIC_EXACT_PERCENT ||
        stats.flat_percent >= llim_level_settings(level)->synthetic_flat_percent)
        traits |= TRAIT_SYNTHETIC;
    if (stats.exact_percent < NOISY_EXACT_PERCENT &&
        100 * stats.noise > NOISY_MIN_NOISE * (100 - stats.flat_percent))
        traits |= TRAIT_NOISY;
    if (stats.repeats_percent >= REPETITIVE_PERCENT)
        traits |= TRAIT_REPETITIVE;
    if (plane_samples(plane) <= SMALL_TONAL_MAX_SAMPLES &&
        stats.exact_percent <= SMALL_TONAL_MAX_EXACT_PERCENT &&
        stats.flat_percent <= SMALL_TONAL_MAX_FLAT_PERCENT)
        traits |= TRAIT_SMALL_TONAL;
    if (stats.flat_percent >= PARTLY_FLAT_PERCENT)
        traits |= TRAIT_PARTLY_FLAT;
    if (plane_depth(plane) <= SHALLOW_MAX_DEPTH)
        traits |= TRAIT_SHALLOW;
    if (plane->type == SAMPLE_U8)
        traits |= TRAIT_BYTES;
    if (traits & TRAIT_BYTES && traits & TRAIT_PARTLY_FLAT &&
        stats.exact_percent >= DRAWN_EXACT_PERCENT)
        traits |= TRAIT_DRAWN;
    return traits;
}

bool llim_ground_matters(struct plane_stats stats, unsigned traits)
{
    return stats.noise <= SPECKLED_MAX_NOISE ||
           (traits & TRAIT_PARTLY_FLAT && !(traits & TRAIT_NOISY));
}

unsigned llim_ground_traits(struct ground_stats stats)
{
    const size_t fewer = MIN(stats.changes, stats.far_changes),
                 more = MAX(stats.changes, stats.far_changes);
    const bool speckled = fewer >= SPECKLED_MIN_CHANGES &&
                          100 * stats.both_changes <= SPECKLED_MAX_BOTH_PERCENT * fewer &&
                          100 * fewer >= SPECKLED_NEAR_PERCENT * more &&
                          100 * more <= SPECKLED_MAX_CHANGES_PERCENT * stats.samples;
    return (speckled ? TRAIT_SPECKLED : 0U) |
           (100 * stats.white > PAPER_WHITE_PERCENT * stats.samples ? TRAIT_PAPER : 0U);
}

unsigned llim_result_traits(const struct plane *plane, size_t first_bytes, size_t best_bytes)
{
    bool small = best_bytes > 0 && best_bytes <= plane_samples(plane) / SMALL_SAMPLES_PER_BYTE;
    bool near_one_bit =
        best_bytes > 0 && best_bytes <= plane_samples(plane) / 8 * NEAR_ONE_BIT_PERCENT / 100;
    bool costly = best_bytes > plane_samples(plane) / 8 * COSTLY_PERCENT / 100;
    bool halved = (uint64_t)best_bytes * 100 < (uint64_t)first_bytes * HALVED_PERCENT;
    return (small ? 0U : TRAIT_STILL_LARGE) | (near_one_bit ? TRAIT_NEAR_ONE_BIT : 0U) |
           (costly ? TRAIT_COSTLY : 0U) | (halved ? TRAIT_HALVED : 0U);
}
