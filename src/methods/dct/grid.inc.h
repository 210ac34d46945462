/*
 * Finds where a JPEG image's blocks lie, from windows of eight pixels in a sample of its rows and
 * columns. Every gray image is looked at, so the first look is brief. The numbers are tuned.
 *
 * Code to be included by detect_kernels.c alone.
 */
#ifndef LLIM_METHODS_DCT_GRID_INC_H
#define LLIM_METHODS_DCT_GRID_INC_H

#include "methods/dct/transform.inc.h"

/* What tells the windows that lie in one block from those that lie across two. */
enum clue {
    /* Most blocks have nothing of the highest frequency, and so no row or column of them has. */
    CLUE_SMOOTHNESS,
    /* On a page of pure white or black, faint specks fill each block that has ink, and end with it.
     */
    CLUE_MARGINS
};

enum {
    RUN = 64,          /* windows that are tested together */
    WINDOW_NOISE = 64, /* what rounding can make of the filter below, whose gain is 90 */
    MAX_SPECK = 32,
    PIXELS_A_RUN = 4096, /* in the first look */
    MIN_RUNS = 24,
    MAX_RUNS = 256,
    CLOSER_LOOK = 8, /* times as many runs, where the first leaves doubt */
    /* Evidence is in squared standard deviations. Lines of text give some downwards, too. */
    HINT = 1,
    ENOUGH_EVIDENCE = 6,
    STRONG_EVIDENCE = 24,
    GRID_MIN_WIDTH = RUN + 3 * DCT_SIDE,
    GRID_MIN_HEIGHT = 4 * DCT_SIDE
};

/* A window's pixels are `gap` apart. */
ALWAYS_INLINE bool is_rough(const uint8_t *at, size_t gap)
{
    const int16_t highest =
        (int16_t)(9 * (at[0] - at[7 * gap]) - 25 * (at[gap] - at[6 * gap]) +
                  38 * (at[2 * gap] - at[5 * gap]) - 44 * (at[3 * gap] - at[4 * gap]));
    return (uint16_t)(highest + WINDOW_NOISE) > 2 * WINDOW_NOISE;
}

static inline bool is_extreme(uint8_t pixel)
{
    return (uint8_t)(pixel + 1) < 2;
}

/* The specks next to a blank window. */
ALWAYS_INLINE uint8_t count_specks(const uint8_t *at, size_t gap)
{
    uint8_t differences = !is_extreme(at[0]);
    UNROLLED
    for (size_t i = 1; i < DCT_SIDE; i++)
        differences |= at[i * gap] ^ at[0];
    const uint8_t before = (uint8_t)((*(at - gap) ^ at[0]) - 1),
                  after = (uint8_t)((at[DCT_SIDE * gap] ^ at[0]) - 1);
    return (uint8_t)(((before < MAX_SPECK) + (after < MAX_SPECK)) & -(differences == 0));
}

ALWAYS_INLINE void test_windows(uint16_t *restrict counts, const uint8_t *first, size_t gap,
                                enum clue clue)
{
    for (size_t i = 0; i < RUN && clue == CLUE_SMOOTHNESS; i++)
        counts[i] = (uint16_t)(counts[i] + is_rough(first + i, gap));
    for (size_t i = 0; i < RUN && clue == CLUE_MARGINS; i++)
        counts[i] = (uint16_t)(counts[i] + count_specks(first + i, gap));
}

/* Runs are spread by the golden ratio across, and evenly down. They start on multiples of 8. */
static const uint8_t *start_of_run(const struct plane *plane, size_t run, size_t runs, bool down)
{
    const size_t width = plane->width - (GRID_MIN_WIDTH - DCT_SIDE),
                 height = plane->height - (GRID_MIN_HEIGHT - DCT_SIDE);
    const size_t x = DCT_SIDE + (size_t)((uint64_t)(uint32_t)(run * 0x9e3779b9U) * width >> 32),
                 y = DCT_SIDE + (2 * run + 1) * height / (2 * runs);
    return (const uint8_t *)plane_row(plane, down ? y - y % DCT_SIDE : y) + (x - x % DCT_SIDE);
}

/* Returns the evidence that the likeliest phase stands out from the next. */
static unsigned find_phase(const int32_t counts[DCT_SIDE], enum clue clue, unsigned *outside)
{
    const int32_t sign = clue == CLUE_MARGINS ? 1 : -1;
    unsigned phase = 0;
    for (unsigned i = 1; i < DCT_SIDE; i++)
        phase = sign * counts[i] > sign * counts[phase] ? i : phase;
    int64_t lead = INT32_MAX;
    for (unsigned i = 0; i < DCT_SIDE; i++)
        lead = i == phase ? lead : MIN(lead, abs(counts[i] - counts[phase]));
    *outside = -phase % DCT_SIDE;
    return (unsigned)(lead * lead / (counts[phase] + (sign > 0 ? 1 : lead + 1)));
}

static unsigned look_across(const struct plane *plane, enum clue clue, size_t runs,
                            unsigned *outside)
{
    uint16_t windows[RUN] = {0};
    int32_t counts[DCT_SIDE] = {0};
    for (size_t run = 0; run < runs; run++)
        test_windows(windows, start_of_run(plane, run, runs, false), 1, clue);
    for (size_t i = 0; i < RUN; i++)
        counts[i % DCT_SIDE] += windows[i];
    return find_phase(counts, clue, outside);
}

/* A run gives all its windows to one phase, so each place has eight runs. */
static unsigned look_down(const struct plane *plane, enum clue clue, size_t runs, unsigned *outside)
{
    uint16_t windows[DCT_SIDE][RUN] = {{0}};
    int32_t counts[DCT_SIDE] = {0};
    for (size_t place = 0; place < runs / DCT_SIDE; place++) {
        const uint8_t *first = start_of_run(plane, place, runs / DCT_SIDE, true);
        for (size_t phase = 0; phase < DCT_SIDE; phase++)
            test_windows(windows[phase], first + phase * plane->stride, plane->stride, clue);
    }
    for (size_t phase = 0; phase < DCT_SIDE; phase++)
        for (size_t i = 0; i < RUN; i++)
            counts[phase] += windows[phase][i];
    return find_phase(counts, clue, outside);
}

static bool follow_clue(const struct plane *plane, enum clue clue, size_t runs,
                        struct jpeg_history *history)
{
    /* Letters of a fixed width leave margins too. */
    const unsigned enough = clue == CLUE_MARGINS ? STRONG_EVIDENCE : ENOUGH_EVIDENCE;
    const unsigned across = look_across(plane, clue, runs, &history->left);
    if (across < HINT ||
        (across < enough && look_across(plane, clue, CLOSER_LOOK * runs, &history->left) < enough))
        return false;
    return look_down(plane, clue, runs, &history->top) >= STRONG_EVIDENCE ||
           look_down(plane, clue, CLOSER_LOOK * runs, &history->top) >= enough;
}

/* Says whether the clue shows a grid, and sets its place. */
static bool find_grid(const struct plane *plane, enum clue clue, struct jpeg_history *history)
{
    if (plane->width < GRID_MIN_WIDTH || plane->height < GRID_MIN_HEIGHT)
        return false;
    const size_t runs = MIN(MAX(plane_samples(plane) / PIXELS_A_RUN, MIN_RUNS), MAX_RUNS);
    if (clue == CLUE_SMOOTHNESS)
        return follow_clue(plane, clue, runs, history);
    size_t extremes = 0;
    for (size_t run = 0; run < runs; run++)
        extremes += is_extreme(*start_of_run(plane, run, runs, false));
    return extremes > runs / 4 && follow_clue(plane, clue, 2 * runs, history);
}

#endif
