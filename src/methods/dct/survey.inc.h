/*
 * Takes a sample of a plane's blocks, and tells whether they look quantised. The numbers are tuned.
 *
 * Code to be included by detect_kernels.c alone.
 */
#ifndef LLIM_METHODS_DCT_SURVEY_INC_H
#define LLIM_METHODS_DCT_SURVEY_INC_H

#include "methods/dct/recover.inc.h"

enum {
    MIN_CONTRAST = 8,
    FIRST_SAMPLES = 32,
    SAMPLE_BLOCKS = 384,
    MAX_VISITS = 3072,
    STEP_CHOICES = DCT_MAX_STEP + 1
};

/* What a block's high frequencies suggest. */
enum look {
    LOOKS_CLIPPED,   /* nothing, since it is */
    LOOKS_QUANTISED, /* many are 0, but for the noise of rounding */
    LOOKS_CHANGED,   /* they have somewhat more noise */
    LOOKS_OTHER,
    LOOKS
};

struct sample {
    struct block_place place;
    unsigned unknown;  /* its pixels that are clipped or in doubt */
    unsigned doubtful; /* those in doubt alone */
    enum look look;
};

/* A gray image is luma. */
enum plane_kind { OF_LUMA, OF_CHROMA };

struct survey {
    enum plane_kind kind;
    const struct plane *doubts; /* as find_history takes them */
    struct sample samples[MAX_VISITS];
    size_t count, visits;
    int32_t min_contrast, max_contrast;   /* of the blocks that are taken */
    size_t looks[LOOKS];                  /* how many samples have each */
    float scores[DCT_AREA][STEP_CHOICES]; /* each step's likelihood, as a logarithm */
    float unquantised[DCT_AREA];          /* the like for a step of 1, which fits anything */
    float logs[STEP_CHOICES], inverses[STEP_CHOICES];
};

/* In scratch memory; or NULL. */
static struct survey *new_survey(enum plane_kind kind, const struct plane *doubts,
                                 struct workspace *workspace)
{
    struct survey *survey = llim_scratch(workspace, 1, sizeof *survey);
    if (survey) {
        survey->kind = kind;
        survey->doubts = doubts;
        survey->count = survey->visits = 0;
        survey->min_contrast = MIN_CONTRAST;
        survey->max_contrast = DCT_MAXVAL;
        memset(survey->looks, 0, sizeof survey->looks);
    }
    return survey;
}

static size_t count_clean(const struct survey *survey)
{
    return survey->count - survey->looks[LOOKS_CLIPPED];
}

static enum look look_at(const struct observation *seen)
{
    /* Squares, in hundredths. Rounding alone gives a mean of 8. */
    enum { MAX_SMALL = 200, MIN_ROUNDING = 2, MAX_ROUNDING = 9, MAX_CHANGED = 35, MIN_COUNT = 12 };
    if (seen->unknown > 0)
        return LOOKS_CLIPPED;
    float coefficients[DCT_AREA];
    transform_pixels(coefficients, seen);
    int32_t count = 0, sum = 0;
    for (size_t i = 0; i < DCT_AREA; i++) {
        const int32_t square = (int32_t)(100 * coefficients[i] * coefficients[i]);
        const int32_t small = (i % DCT_SIDE + i / DCT_SIDE >= DCT_SIDE - 2) & (square < MAX_SMALL);
        count += small;
        sum += square & -small;
    }
    if (count < MIN_COUNT || sum < count * MIN_ROUNDING || sum > count * MAX_CHANGED)
        return LOOKS_OTHER;
    return sum <= count * MAX_ROUNDING ? LOOKS_QUANTISED : LOOKS_CHANGED;
}

/* Of a whole block's pixels, those in doubt that are not clipped. */
static unsigned count_doubtful(const struct survey *survey, const struct block_place *place,
                               const struct observation *seen)
{
    unsigned count = 0;
    for (size_t y = 0; y < DCT_SIDE && survey->doubts; y++) {
        const uint8_t *doubts = block_row(survey->doubts, place, y);
        const int32_t *pixels = seen->pixels + y * DCT_SIDE;
        for (size_t x = 0; x < DCT_SIDE; x++)
            count += doubts[x] & (pixels[x] > 0) & (pixels[x] < DCT_MAXVAL);
    }
    return count;
}

/* Adds whole blocks with some detail, from all over the plane, until so many are not clipped. */
static void take_samples(struct survey *survey, const struct plane *plane,
                         const struct jpeg_history *history, size_t wanted)
{
    enum { STRIDE = 7919 }; /* a prime */
    const size_t columns = count_blocks(plane->width, history->left),
                 blocks = columns * count_blocks(plane->height, history->top);
    for (; survey->visits < MIN(blocks, MAX_VISITS) && count_clean(survey) < wanted;
         survey->visits++) {
        const size_t index = survey->visits * (blocks % STRIDE ? STRIDE : 1) % blocks;
        const struct block_place place = place_of(plane, history, index % columns, index / columns);
        struct observation seen;
        observe(&seen, plane, &place);
        if (!is_whole(&place) || seen.contrast < survey->min_contrast ||
            seen.contrast > survey->max_contrast)
            continue;
        const unsigned doubtful = count_doubtful(survey, &place, &seen);
        const enum look look = doubtful > 0 ? LOOKS_CLIPPED : look_at(&seen);
        assert(survey->count < MAX_VISITS); /* no block is taken twice */
        survey->samples[survey->count++] =
            (struct sample){place, seen.unknown + doubtful, doubtful, look};
        survey->looks[look]++;
    }
}

/* Most blocks of chroma are too faint to show more than a few steps. Those are the last resort. */
static void take_boldest_samples(struct survey *survey, const struct plane *plane,
                                 const struct jpeg_history *history)
{
    enum { WANTED = 64 };
    static const uint8_t contrasts[] = {24, 10, 4};
    for (size_t i = 0; i < COUNT_OF(contrasts); i++) {
        survey->visits = 0;
        survey->min_contrast = contrasts[i];
        take_samples(survey, plane, history, WANTED);
        survey->max_contrast = contrasts[i] - 1;
    }
}

/* Brings to the front so many samples with the fewest pixels in doubt. */
static void put_surest_first(struct survey *survey, size_t wanted)
{
    struct sample *samples = survey->samples;
    for (size_t i = 0; i < MIN(wanted, survey->count); i++) {
        size_t surest = i;
        for (size_t j = i + 1; j < survey->count && samples[surest].doubtful > 0; j++)
            surest = samples[j].doubtful < samples[surest].doubtful ? j : surest;
        const struct sample displaced = samples[i];
        samples[i] = samples[surest];
        samples[surest] = displaced;
    }
}

/* A JPEG image that has since been changed still shows its grid, but is not worth the search. */
static bool was_changed(const struct survey *survey)
{
    return survey->looks[LOOKS_CHANGED] > MAX(survey->looks[LOOKS_QUANTISED], FIRST_SAMPLES / 4);
}

/* Returns how many of its pixels are clipped. */
static unsigned transform_block(float *coefficients, const struct plane *plane,
                                const struct block_place *place)
{
    struct observation seen;
    observe(&seen, plane, place);
    transform_pixels(coefficients, &seen);
    return seen.unknown;
}

/*
 * At the highest qualities blocks keep all frequencies, and show no grid. But if the image was not
 * cropped, its high frequencies have a gap between 0 and the first step, where noise would have
 * none.
 */
static bool has_fine_steps(const struct plane *plane, const struct jpeg_history *history)
{
    enum { BLOCKS = 8, MIN_BLOCKS = 3, MIN_PLANE_BLOCKS = 256, MIN_OF_EACH = 4, ZEROS_A_STRAY = 4 };
    const size_t columns = plane->width / DCT_SIDE, rows = plane->height / DCT_SIDE;
    unsigned with_gap = 0;
    for (size_t i = 0; i < BLOCKS && columns * rows >= MIN_PLANE_BLOCKS; i++) {
        const struct block_place place =
            place_of(plane, history, (2 * (3 * i % BLOCKS) + 1) * columns / (2 * BLOCKS),
                     (2 * i + 1) * rows / (2 * BLOCKS));
        float coefficients[DCT_AREA];
        if (transform_block(coefficients, plane, &place) > 0)
            continue;
        unsigned zeros = 0, strays = 0, large = 0;
        for (size_t j = DCT_AREA / 2; j < DCT_AREA; j++) {
            const float size = fabsf(coefficients[j]);
            zeros += (size > 0.05F) & (size < 0.5F); /* a drawing's are exact */
            strays += (size > 0.75F) & (size < 1.25F);
            large += size > 1.5F;
        }
        with_gap += MIN(zeros, large) >= MAX(MIN_OF_EACH, ZEROS_A_STRAY * strays);
    }
    return with_gap >= MIN_BLOCKS;
}

#endif
