/*
 * The search is an autocorrelation. Short segments of rows, spread over the plane, are compared
 * with the pixels at every offset within reach, and the offsets with the fewest mismatches win.
 */
#include "methods/bilevel/halftone.h"

#include <stdlib.h>

enum {
    SPAN = 2 * AT_MAX_OFFSET + 1, /* the columns within reach */
    SEGMENT = 56 /* the whole bytes of pixels that one 64-bit load gives, at any column */
};

/* The encoder's heuristics, which the format does not fix. */
enum {
    MAX_SEGMENTS = 4096, /* about as many are looked at, whatever the plane's size */
    BUSY_CHANGES = 2,    /* in a segment */
    VERY_BUSY_CHANGES = 20,
    DITHERED_ONE_IN = 50,      /* a plane is dithered if more of its segments are very busy */
    NEAR_DISTANCE_SQUARED = 5, /* pixels this near are in the fixed templates already */
    MIN_PERIOD = 3,
    COMMON_PERIOD = 16,
    /* A screen is regular if some far pixel has under this share of a neighbour's mismatches. */
    PERIODIC_HALVES = 3,
    /* A halftone with more of its segments busy leaves too little text to search for glyphs. */
    EVERYWHERE_THIRDS = 2
};

/* SEGMENT pixels from column `x`, at the top of the word. At least 64 follow there. */
static uint64_t segment_at(const struct plane *plane, size_t x, size_t y)
{
    return load_be64((const uint8_t *)plane_row(plane, y) + x / 8) << x % 8 & ~UINT64_C(0xff);
}

/* How often the colour changes, along the row or down to it, whichever is less. */
static int count_changes(const struct plane *plane, size_t x, size_t y)
{
    uint64_t segment = segment_at(plane, x, y);
    return MIN(__builtin_popcountll(segment ^ segment << 1),
               __builtin_popcountll(segment ^ segment_at(plane, x, y - 1)));
}

static void compare_segment(uint32_t mismatches[][SPAN], const struct plane *plane, size_t x,
                            size_t y)
{
    uint64_t segment = segment_at(plane, x, y);
    for (size_t up = 0; up <= AT_MAX_OFFSET; up++)
        for (size_t column = 0; column < SPAN; column++)
            mismatches[up][column] += (uint32_t)__builtin_popcountll(
                segment ^ segment_at(plane, x + column - AT_MAX_OFFSET, y - up));
}

static bool is_at_candidate(int32_t right, int32_t up)
{
    return (up > 0 || right < 0) && right * right + up * up > NEAR_DISTANCE_SQUARED;
}

static void choose_at_pixels(struct halftone *halftone, uint32_t mismatches[][SPAN])
{
    for (size_t i = 0; i < AT_PIXELS; i++) {
        struct at_pixel best = {0, AT_MAX_OFFSET};
        for (int32_t up = 0; up <= AT_MAX_OFFSET; up++)
            for (int32_t right = -AT_MAX_OFFSET; right <= AT_MAX_OFFSET; right++)
                if (is_at_candidate(right, up) &&
                    mismatches[up][right + AT_MAX_OFFSET] <
                        mismatches[best.up][best.right + AT_MAX_OFFSET])
                    best = (struct at_pixel){right, up};
        halftone->at[i] = best;
        mismatches[best.up][best.right + AT_MAX_OFFSET] = UINT32_MAX;
    }
}

/* A multiple of the true period serves too, so take one near the commonest. */
static uint32_t choose_period(uint32_t mismatches[][SPAN])
{
    uint32_t best = 1;
    uint64_t min_sum = UINT64_MAX;
    for (uint32_t period = MIN_PERIOD; period <= AT_MAX_OFFSET; period++) {
        uint64_t sum =
            (uint64_t)mismatches[period][AT_MAX_OFFSET] + mismatches[0][AT_MAX_OFFSET - period];
        if (sum < min_sum) {
            min_sum = sum;
            best = period;
        }
    }
    return best * MAX(COMMON_PERIOD / best, 1);
}

/* In a regular screen, a pixel a period away predicts about as well as an adjacent one. */
static bool is_periodic(uint32_t mismatches[][SPAN])
{
    uint64_t adjacent = MAX(mismatches[1][AT_MAX_OFFSET], mismatches[0][AT_MAX_OFFSET - 1]);
    for (size_t up = MIN_PERIOD; up <= AT_MAX_OFFSET; up++)
        for (size_t right = MIN_PERIOD; right <= AT_MAX_OFFSET; right++)
            if (2 * (uint64_t)mismatches[up][AT_MAX_OFFSET + right] < PERIODIC_HALVES * adjacent)
                return true;
    return false;
}

void llim_halftone_find(struct halftone *halftone, const struct plane *plane)
{
    *halftone = (struct halftone){.period = 1};
    if (plane->width < 2 * AT_MAX_OFFSET + 64 || plane->height <= AT_MAX_OFFSET)
        return;
    size_t across = (plane->width - 2 * AT_MAX_OFFSET - 64) / SEGMENT + 1,
           segments = across * (plane->height - AT_MAX_OFFSET);
    size_t step = segments / MAX_SEGMENTS | 1, busy = 0, very_busy = 0;
    uint32_t mismatches[AT_MAX_OFFSET + 1][SPAN] = {{0}};
    for (size_t i = 0; i < segments; i += step) {
        size_t x = AT_MAX_OFFSET + i % across * SEGMENT, y = AT_MAX_OFFSET + i / across;
        int changes = count_changes(plane, x, y);
        busy += changes >= BUSY_CHANGES;
        very_busy += changes >= VERY_BUSY_CHANGES;
        /* Comparing is most of the work, so only every other busy segment is compared. */
        if (changes >= BUSY_CHANGES && busy % 2 == 0)
            compare_segment(mismatches, plane, x, y);
    }
    /* Dense text is busy in half its segments, but hardly ever very busy. */
    bool dithered = DITHERED_ONE_IN * very_busy * step > segments;
    halftone->present = dithered || is_periodic(mismatches);
    halftone->everywhere = halftone->present && 3 * busy * step > EVERYWHERE_THIRDS * segments;
    halftone->period = choose_period(mismatches);
    choose_at_pixels(halftone, mismatches);
}

bool llim_halftone_is_valid(const struct halftone *halftone)
{
    for (size_t i = 0; i < AT_PIXELS; i++) {
        struct at_pixel at = halftone->at[i];
        if (abs(at.right) > AT_MAX_OFFSET || at.up < 0 || at.up > AT_MAX_OFFSET ||
            (at.up == 0 && at.right >= 0))
            return false;
    }
    return halftone->period >= 1 && halftone->period <= AT_MAX_OFFSET;
}

bool llim_halftone_code(struct halftone *halftone, struct binary_coder *coder, bool decoding)
{
    halftone->present = code_bit(coder, PROBABILITY_HALF, halftone->present, decoding);
    if (!halftone->present)
        return true;
    struct number_model model = {0};
    halftone->period = 1 + llim_code_number(coder, &model, halftone->period - 1, decoding);
    for (size_t i = 0; i < AT_PIXELS; i++) {
        struct at_pixel *at = &halftone->at[i];
        at->right = unfold_sign(llim_code_number(coder, &model, fold_sign(at->right), decoding));
        at->up = (int32_t)llim_code_number(coder, &model, (uint32_t)at->up, decoding);
    }
    return llim_halftone_is_valid(halftone);
}
