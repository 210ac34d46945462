/*
 * Finds a block's quantised coefficients, its levels, again from its pixels. Only the encoder does
 * this, so nothing here is fixed by the format; the numbers are tuned.
 *
 * Rounding the pixels moved each coefficient by about 0.3, so rounding it to its step mostly gives
 * its level. Two things can go wrong. Where a pixel was clipped, or is outside the plane, its value
 * is unknown: it is then taken from the levels so far, and those from the pixels, in turns. And
 * with a step of 1 or 2, some levels come out wrong: the pixels that then differ point to those.
 *
 * Code to be included by the dct method's kernels alone.
 */
#ifndef LLIM_METHODS_DCT_RECOVER_INC_H
#define LLIM_METHODS_DCT_RECOVER_INC_H

#include "methods/dct/float_transform.inc.h"

#include <math.h>

/* ---- A block's pixels ---- */

/* Further than any pixel was from its range before it was clipped. */
#define UNBOUNDED 1024.0F

struct observation {
    int32_t pixels[DCT_AREA];           /* those outside the plane repeat the nearest inside */
    int32_t inside[DCT_AREA];           /* all ones, or 0 */
    float min[DCT_AREA], max[DCT_AREA]; /* of what each may have been, less LEVEL_SHIFT */
    unsigned unknown;                   /* how many are clipped or outside */
    int32_t contrast;                   /* the largest less the least */
};

NEVER_INLINE void observe(struct observation *restrict seen, const struct plane *plane,
                          const struct block_place *place)
{
    uint8_t bytes[DCT_AREA];
    memset(seen->inside, 0xff, sizeof seen->inside);
    for (size_t y = 0; y < DCT_SIDE && is_whole(place); y++)
        memcpy(bytes + y * DCT_SIDE, block_row(plane, place, y), DCT_SIDE);
    for (size_t i = 0; i < DCT_AREA && !is_whole(place); i++) {
        const size_t x = MIN(MAX(i % DCT_SIDE, place->left), place->right - 1),
                     y = MIN(MAX(i / DCT_SIDE, place->top), place->end - 1);
        bytes[i] = block_row(plane, place, y)[x - place->left];
        seen->inside[i] = -(y * DCT_SIDE + x == i);
    }
    int32_t least = DCT_MAXVAL, largest = 0, unknown = 0;
    for (size_t i = 0; i < DCT_AREA; i++) {
        const int32_t pixel = bytes[i], outside = !seen->inside[i];
        const int32_t low = outside | (pixel == 0), high = outside | (pixel == DCT_MAXVAL);
        seen->pixels[i] = pixel;
        seen->min[i] = (float)(pixel - LEVEL_SHIFT) - (float)low * UNBOUNDED;
        seen->max[i] = (float)(pixel - LEVEL_SHIFT) + (float)high * UNBOUNDED;
        unknown += low | high;
        least = MIN(least, pixel);
        largest = MAX(largest, pixel);
    }
    seen->unknown = (unsigned)unknown;
    seen->contrast = largest - least;
}

/* ---- Levels ---- */

/* Even when it has been mended, a level's distance from any prediction can be coded. */
enum { MAX_TRIES = 4, MAX_LEVEL = MAX_COEFFICIENT / 2 - MAX_TRIES };

struct solution {
    int32_t levels[DCT_AREA];
    int32_t rebuilt[DCT_AREA]; /* from inverse_dct */
    uint32_t misfit;           /* the sum of the remainders' magnitudes */
};

ALWAYS_INLINE int32_t remainder_at(const struct observation *seen, const struct solution *solution,
                                   size_t i)
{
    return (seen->pixels[i] - whole_pixel(solution->rebuilt[i])) & seen->inside[i];
}

static inline void rebuild(struct solution *solution, const struct observation *seen,
                           const struct quantiser *quantiser)
{
    inverse_dct(solution->rebuilt, solution->levels, quantiser->history);
    uint32_t misfit = 0;
    for (size_t i = 0; i < DCT_AREA; i++)
        misfit += (uint32_t)abs(remainder_at(seen, solution, i));
    solution->misfit = misfit;
}

static inline void quantise(struct solution *solution, const float *coefficients,
                            const struct observation *seen, const struct quantiser *quantiser)
{
    for (size_t i = 0; i < DCT_AREA; i++)
        solution->levels[i] = clamp_int(
            (int32_t)round_float(coefficients[i] * quantiser->inverses[i]), -MAX_LEVEL, MAX_LEVEL);
    rebuild(solution, seen, quantiser);
}

/* Roughly, in sixteenths of a bit. */
static inline uint32_t value_cost(int32_t value)
{
    return log2_sixteenths(1 + 3 * (uint32_t)abs(value));
}

static inline uint32_t solution_cost(const struct solution *solution,
                                     const struct observation *seen)
{
    uint32_t remainders = 0, levels = 0;
    for (size_t i = 0; i < DCT_AREA && solution->misfit > 0; i++)
        remainders += value_cost(remainder_at(seen, solution, i));
    for (size_t i = 1; i < DCT_AREA; i++)
        levels += value_cost(solution->levels[i]);
    return remainders + levels * 3 / 2;
}

/* ---- Unknown pixels ---- */

/* How the turns go. */
struct schedule {
    unsigned turns;
    float first_step; /* only coefficients with so large a step are rounded at first */
    float cooling;    /* that threshold's factor at each turn */
    float momentum;
};

/*
 * Rounding a coefficient whose step is small beside its error would fix it at a wrong level. So
 * those stay as they are, until the coarser ones have pinned the unknown pixels down.
 */
NEVER_INLINE void find_unknown(float *restrict coefficients, const struct observation *seen,
                               const struct quantiser *quantiser, const struct schedule *schedule)
{
    float pixels[DCT_AREA], latest[DCT_AREA], rounded[DCT_AREA], rebuilt[DCT_AREA];
    for (size_t i = 0; i < DCT_AREA; i++)
        pixels[i] = latest[i] = (float)(seen->pixels[i] - LEVEL_SHIFT);
    float threshold = schedule->first_step;
    for (unsigned turn = 0; turn < schedule->turns; turn++) {
        for (size_t i = 0; i < DCT_AREA; i++) {
            const float error =
                round_float(coefficients[i] * quantiser->inverses[i]) * quantiser->steps[i] -
                coefficients[i];
            const float trust = MIN(quantiser->steps[i] / threshold, 1.0F);
            rounded[i] = coefficients[i] + error * (trust * trust) * (trust * trust);
        }
        transform(rebuilt, rounded, false);
        for (size_t i = 0; i < DCT_AREA; i++) {
            const float next = MIN(MAX(rebuilt[i], seen->min[i]), seen->max[i]);
            pixels[i] = MIN(MAX(next + schedule->momentum * (next - latest[i]), seen->min[i]),
                            seen->max[i]);
            latest[i] = next;
        }
        transform(coefficients, pixels, true);
        threshold *= schedule->cooling;
    }
}

/* ---- Levels that were rounded the wrong way ---- */

/* Moves the likeliest levels by 1, one at a time, and keeps each move that helps. */
NEVER_INLINE void mend_levels(struct solution *solution, const float *coefficients,
                              const struct observation *seen, const struct quantiser *quantiser)
{
    const float remainders_weight = 0.8F, min_doubt = 0.4F; /* in steps */
    float remainders[DCT_AREA], doubts[DCT_AREA];
    bool stale = true;
    for (unsigned tries = MAX_TRIES; tries > 0 && solution->misfit > 0; tries--) {
        if (stale) {
            for (size_t i = 0; i < DCT_AREA; i++)
                remainders[i] = (float)remainder_at(seen, solution, i);
            transform(doubts, remainders, true);
            for (size_t i = 0; i < DCT_AREA; i++)
                doubts[i] =
                    (coefficients[i] + doubts[i] * remainders_weight) * quantiser->inverses[i] -
                    (float)solution->levels[i];
        }
        size_t worst = 0;
        for (size_t i = 1; i < DCT_AREA; i++)
            worst = fabsf(doubts[i]) > fabsf(doubts[worst]) ? i : worst;
        if (fabsf(doubts[worst]) < min_doubt)
            return;
        struct solution moved;
        memcpy(moved.levels, solution->levels, sizeof moved.levels);
        moved.levels[worst] += doubts[worst] > 0 ? 1 : -1;
        rebuild(&moved, seen, quantiser);
        doubts[worst] = 0;
        stale = moved.misfit < solution->misfit;
        if (stale)
            *solution = moved;
    }
}

static inline void transform_pixels(float *coefficients, const struct observation *seen)
{
    float pixels[DCT_AREA];
    for (size_t i = 0; i < DCT_AREA; i++)
        pixels[i] = (float)(seen->pixels[i] - LEVEL_SHIFT);
    transform(coefficients, pixels, true);
}

NEVER_INLINE void recover_block(struct solution *solution, const struct observation *seen,
                                const struct quantiser *quantiser)
{
    /* A quick one does for most blocks. */
    static const struct schedule schedules[] = {{6, 40, 0.75F, 0.7F}, {24, 40, 0.92F, 0.75F}};
    const size_t attempts = seen->unknown == 0 ? 0 : COUNT_OF(schedules);
    float first[DCT_AREA], coefficients[DCT_AREA];
    transform_pixels(first, seen);
    quantise(solution, first, seen, quantiser);
    if (attempts == 0)
        mend_levels(solution, first, seen, quantiser);
    for (size_t i = 0; i < attempts && solution->misfit > 0; i++) {
        struct solution other;
        memcpy(coefficients, first, sizeof first);
        find_unknown(coefficients, seen, quantiser, &schedules[i]);
        quantise(&other, coefficients, seen, quantiser);
        mend_levels(&other, coefficients, seen, quantiser);
        if (other.misfit < solution->misfit)
            *solution = other;
    }
}

#endif
