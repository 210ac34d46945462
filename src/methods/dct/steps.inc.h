/*
 * Estimates each frequency's step of quantisation from a sample of blocks: it is the one on whose
 * multiples the coefficients most likely lie. The numbers are tuned.
 *
 * Code to be included by detect_kernels.c alone.
 */
#ifndef LLIM_METHODS_DCT_STEPS_INC_H
#define LLIM_METHODS_DCT_STEPS_INC_H

#include "methods/dct/survey.inc.h"

#include <float.h>
#include <limits.h>

/* A coefficient is either within the noise of a multiple of the step, or an outlier. */
static void score_block(struct survey *survey, const float *coefficients, float noise,
                        float log_noise)
{
    const float outlier = -2.5F, spread = 0.5F / (noise * noise), gauss = 0.919F + log_noise;
    for (size_t i = 0; i < DCT_AREA; i++) {
        const float value = fabsf(coefficients[i]);
        if (value < 2.6F * noise)
            continue;
        /* Every step has 0 as a multiple, and smooth blocks are noisier than most. */
        const float as_zero = MAX(MIN(1 - value * value * spread / 12, 0.0F), outlier);
        /* That is what all steps well above the value score, so only the difference is added. */
        const size_t steps = MIN(round_up((size_t)(value + 3 * noise) + 1, DCT_SIDE), STEP_CHOICES);
        float *scores = survey->scores[i];
        for (size_t step = 0; step < steps; step++) {
            const float level = round_float(value * survey->inverses[step]);
            const float error = value - level * (float)(int32_t)step;
            const float fit = survey->logs[step] - gauss - error * error * spread;
            scores[step] += (level > 0 ? MAX(fit, outlier) : as_zero) - as_zero;
        }
        survey->unquantised[i] -= as_zero;
    }
}

static float natural_log(uint32_t value)
{
    return (float)log2_sixteenths(value) * (0.6931F / 16) + 0.04F;
}

/*
 * Takes the least clipped blocks, whose coefficients are the least blurred. Where many may not have
 * been JPEG at all, it takes only those that look so.
 */
static void score_samples(struct survey *survey, const struct plane *plane)
{
    enum { MAX_UNKNOWN = 16, ENOUGH_BLOCKS = 128 };
    const bool choosy = survey->looks[LOOKS_QUANTISED] >= FIRST_SAMPLES &&
                        survey->looks[LOOKS_OTHER] > survey->looks[LOOKS_QUANTISED] / 4;
    /* In hundredths. Chroma is smooth, so its errors of rounding go together. */
    const uint32_t min_noise = survey->kind == OF_LUMA ? 33 : 70;
    memset(survey->scores, 0, sizeof survey->scores);
    memset(survey->unquantised, 0, sizeof survey->unquantised);
    for (uint32_t step = 0; step < STEP_CHOICES; step++) {
        survey->logs[step] = natural_log(MAX(step, 1));
        survey->inverses[step] = 1 / (float)MAX(step, 1);
    }
    for (unsigned unknown = 0, used = 0; unknown <= MAX_UNKNOWN && used < ENOUGH_BLOCKS;
         unknown++) {
        const uint32_t hundredths = MAX(unknown ? 50 + 25 * unknown : 0, min_noise);
        for (size_t i = 0; i < survey->count; i++) {
            if (survey->samples[i].unknown != unknown ||
                (choosy && survey->samples[i].look != LOOKS_QUANTISED))
                continue;
            float coefficients[DCT_AREA];
            transform_block(coefficients, plane, &survey->samples[i].place);
            score_block(survey, coefficients, (float)hundredths / 100,
                        natural_log(hundredths) - 4.605F);
            used++;
        }
    }
    for (size_t i = 0; i < DCT_AREA; i++)
        survey->scores[i][1] = survey->unquantised[i];
}

enum { MAX_QUALITY = 100 };

/* Tables K.1 and K.2 of ITU-T T.81, which most encoders scale by a quality as libjpeg does. */
static unsigned usual_step(enum plane_kind kind, size_t place, unsigned quality)
{
    static const uint8_t luma[DCT_AREA] = {
        16, 11, 10, 16, 24,  40,  51,  61,  12, 12, 14, 19, 26,  58,  60,  55,
        14, 13, 16, 24, 40,  57,  69,  56,  14, 17, 22, 29, 51,  87,  80,  62,
        18, 22, 37, 56, 68,  109, 103, 77,  24, 35, 55, 64, 81,  104, 113, 92,
        49, 64, 78, 87, 103, 121, 120, 101, 72, 92, 95, 98, 112, 100, 103, 99};
    static const uint8_t chroma[DCT_AREA] = {
        17, 18, 24, 47, 99, 99, 99, 99, 18, 21, 26, 66, 99, 99, 99, 99, 24, 26, 56, 99, 99, 99,
        99, 99, 47, 66, 99, 99, 99, 99, 99, 99, 99, 99, 99, 99, 99, 99, 99, 99, 99, 99, 99, 99,
        99, 99, 99, 99, 99, 99, 99, 99, 99, 99, 99, 99, 99, 99, 99, 99, 99, 99, 99, 99};
    const unsigned percent = quality < 50 ? 5000 / quality : 200 - 2 * quality;
    const unsigned base = (kind == OF_LUMA ? luma : chroma)[place];
    return MIN(MAX((base * percent + 50) / 100, 1), DCT_MAX_STEP);
}

static unsigned likeliest_quality(const struct survey *survey)
{
    unsigned best = 0;
    float best_score = -FLT_MAX;
    for (unsigned quality = 1; quality <= MAX_QUALITY; quality++) {
        float score = 0;
        for (size_t i = 0; i < DCT_AREA; i++)
            score += survey->scores[i][usual_step(survey->kind, i, quality)];
        best = score > best_score ? quality : best;
        best_score = MAX(score, best_score);
    }
    return best;
}

/* Returns 0 unless the samples say enough. */
static unsigned likeliest_step(const float *scores, unsigned usual)
{
    enum { USUAL_BONUS = 3, MIN_SCORE = 4 };
    unsigned best = usual;
    float best_score = scores[usual] + USUAL_BONUS;
    for (unsigned step = 1; step < STEP_CHOICES; step++) {
        best = scores[step] > best_score ? step : best;
        best_score = MAX(scores[step], best_score);
    }
    return scores[best] >= MIN_SCORE ? best : 0;
}

/* A frequency that is seldom used gets the usual step if most others have, or else its neighbours'.
 */
static void choose_steps(const struct survey *survey, unsigned quality, uint8_t *steps)
{
    size_t usual = 0, unusual = 0;
    for (size_t i = 0; i < DCT_AREA; i++) {
        steps[i] = (uint8_t)likeliest_step(survey->scores[i], usual_step(survey->kind, i, quality));
        usual += steps[i] == usual_step(survey->kind, i, quality) && steps[i] > 1;
        unusual += steps[i] != usual_step(survey->kind, i, quality) && steps[i] > 1;
    }
    for (size_t i = 0; i < DCT_AREA; i++) {
        const unsigned above = i >= DCT_SIDE ? steps[i - DCT_SIDE] : 1,
                       before = i % DCT_SIDE ? steps[i - 1] : 1;
        if (steps[i] == 0)
            steps[i] = (uint8_t)(usual > unusual ? usual_step(survey->kind, i, quality)
                                                 : MAX(above, before));
    }
}

static void set_quality(struct jpeg_history *history, enum plane_kind kind, unsigned quality)
{
    for (size_t i = 0; i < DCT_AREA; i++)
        history->steps[i] = (uint8_t)usual_step(kind, i, quality);
}

/* The quality whose usual steps are most like a luma plane's. */
static unsigned nearest_quality(const uint8_t *steps)
{
    unsigned best = 0, best_distance = UINT_MAX;
    for (unsigned quality = 1; quality <= MAX_QUALITY; quality++) {
        unsigned distance = 0;
        for (size_t i = 0; i < DCT_AREA; i++)
            distance += (unsigned)abs((int)usual_step(OF_LUMA, i, quality) - steps[i]);
        best = distance < best_distance ? quality : best;
        best_distance = MIN(distance, best_distance);
    }
    return best;
}

#endif
