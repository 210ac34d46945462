#include "methods/levels.h"
#include "support.h"

enum { OF_RESULTS = TRAIT_STILL_LARGE | TRAIT_NEAR_ONE_BIT | TRAIT_HALVED | TRAIT_COSTLY };

static bool implies(unsigned traits, unsigned cause, unsigned present, unsigned absent)
{
    return !(traits & cause) || ((present & ~traits) == 0 && (absent & traits) == 0);
}

/* Every set of traits that llim_preprocess can give, and a few more. */
static bool is_possible(unsigned traits)
{
    const unsigned kinds = TRAIT_CONSTANT | TRAIT_BILEVEL | TRAIT_DITHERED;
    if (!(traits & TRAIT_GRAY))
        return traits == TRAIT_CONSTANT || (traits & ~TRAIT_DITHERED) == TRAIT_BILEVEL;
    return !(traits & (kinds | OF_RESULTS)) && implies(traits, TRAIT_THIN, 0, TRAIT_WAVEFRONT) &&
           implies(traits, TRAIT_SMALL_TONAL, 0, TRAIT_PARTLY_FLAT) &&
           implies(traits, TRAIT_DRAWN, TRAIT_SYNTHETIC | TRAIT_BYTES | TRAIT_PARTLY_FLAT,
                   TRAIT_NOISY);
}

static method_set candidates_after(llim_level level, unsigned traits)
{
    method_set set = 0;
    const struct method *method;
    for (size_t row = 0; (method = llim_next_candidate(level, traits, &row).method);) {
        if (set >> method->id & 1)
            ck_abort_msg("%s is tried twice on traits %x", method->name, traits);
        if (!(traits & TRAIT_BILEVEL || method->takes & TAKES_SAMPLES))
            ck_abort_msg("%s cannot code gray", method->name);
        set |= (method_set)1 << method->id;
    }
    return set;
}

static method_set candidates_for(llim_level level, unsigned traits)
{
    return candidates_after(level, traits | TRAIT_STILL_LARGE | TRAIT_COSTLY);
}

START_TEST(every_plane_has_a_candidate_and_the_best_level_has_all_the_defaults)
{
    for (unsigned traits = 0; traits < 2 * TRAIT_SPECKLED; traits++) {
        if (!is_possible(traits))
            continue;
        const unsigned at_first = traits | TRAIT_STILL_LARGE;
        const method_set by_default = candidates_for(LLIM_LEVEL_DEFAULT, traits);
        if (!candidates_after(LLIM_LEVEL_FAST, at_first) ||
            !candidates_after(LLIM_LEVEL_DEFAULT, at_first) ||
            by_default & ~candidates_for(LLIM_LEVEL_BEST, traits))
            ck_abort_msg("a candidate is missing for traits %x", traits);
    }
}
END_TEST

static bool tries_recall(llim_level level, struct plane_stats stats)
{
    const struct plane plane = {.width = 1000, .height = 1000, .maxval = 4095, .type = SAMPLE_U16};
    return candidates_for(level, llim_gray_traits(&plane, stats, level)) >> METHOD_RECALL & 1;
}

START_TEST(noise_on_a_blank_ground_is_not_coded_twice)
{
    const struct plane_stats radiograph = {.noise = 28, .flat_percent = 74, .exact_percent = 2},
                             smooth_text = {.noise = 28, .flat_percent = 74, .exact_percent = 17},
                             contours = {.noise = 1, .flat_percent = 89};
    ck_assert(!tries_recall(LLIM_LEVEL_DEFAULT, radiograph));
    ck_assert(tries_recall(LLIM_LEVEL_FAST, radiograph) &&
              tries_recall(LLIM_LEVEL_BEST, radiograph));
    ck_assert(tries_recall(LLIM_LEVEL_DEFAULT, smooth_text) &&
              tries_recall(LLIM_LEVEL_DEFAULT, contours));
}
END_TEST

START_TEST(only_small_tiles_of_continuous_tone_get_built_in_frequencies)
{
    const struct plane tile = {.width = 64, .height = 64, .maxval = 255, .type = SAMPLE_U8},
                       larger = {.width = 128, .height = 64, .maxval = 255, .type = SAMPLE_U8};
    const struct plane_stats photo = {.noise = 30, .flat_percent = 2, .exact_percent = 40},
                             text = {.noise = 20, .flat_percent = 70, .exact_percent = 55};
    const llim_level level = LLIM_LEVEL_DEFAULT;
    const method_set own_frequencies = 1 << METHOD_WAVE | 1 << METHOD_PATCH;
    const unsigned traits = llim_gray_traits(&tile, photo, level);
    ck_assert_uint_eq(candidates_for(level, traits), 1 << METHOD_EDDY);
    ck_assert(candidates_for(LLIM_LEVEL_BEST, traits) >> METHOD_EDDY & 1);
    ck_assert_uint_eq(candidates_for(level, llim_gray_traits(&tile, text, level)),
                      1 << METHOD_PATCH);
    ck_assert_uint_eq(candidates_for(level, llim_gray_traits(&larger, photo, level)),
                      own_frequencies);
}
END_TEST

static bool is_speckled(unsigned noisy_columns, unsigned one_speck_in)
{
    enum { WIDTH = 1000, HEIGHT = 16 };
    static uint8_t samples[WIDTH * HEIGHT];
    uint32_t state = 1;
    for (size_t i = 0; i < COUNT_OF(samples); i++) {
        state = state * 1664525 + 1013904223;
        samples[i] =
            (uint8_t)(i % WIDTH < noisy_columns ? state >> 24 : (state >> 16) % one_speck_in == 1);
    }
    const struct plane plane = {.data = samples,
                                .stride = WIDTH,
                                .width = WIDTH,
                                .height = HEIGHT,
                                .maxval = 255,
                                .type = SAMPLE_U8};
    return llim_ground_traits(llim_ground_stats(&plane, 1)) & TRAIT_SPECKLED;
}

START_TEST(specks_are_told_from_a_noisy_part_of_a_blank_plane)
{
    ck_assert(is_speckled(0, 5) && is_speckled(0, 50));
    ck_assert(!is_speckled(300, 1) && !is_speckled(0, 1));
}
END_TEST

DEFINE_TESTS(levels)
{
    tcase_add_test(tests, specks_are_told_from_a_noisy_part_of_a_blank_plane);
    tcase_add_test(tests, every_plane_has_a_candidate_and_the_best_level_has_all_the_defaults);
    tcase_add_test(tests, noise_on_a_blank_ground_is_not_coded_twice);
    tcase_add_test(tests, only_small_tiles_of_continuous_tone_get_built_in_frequencies);
}
