#include "methods/ycbcr/ycbcr.h"
#include "core/float_environment.h"

#include "core/hash.h"
#include "methods/ycbcr/colours.h"
#include "methods/ycbcr/scatter.h"

#include <stdlib.h>

llim_status llim_ycbcr_allocate(struct ycbcr *image, uint32_t width, uint32_t height,
                                struct workspace *workspace)
{
    for (size_t i = 0; i < COMPONENTS; i++) {
        image->planes[i] = describe_component(&image->sampling, i, width, height);
        TRY(llim_plane_allocate(&image->planes[i], workspace));
    }
    return LLIM_OK;
}

llim_status llim_unmix(struct unmixed *result, const struct plane *rows, uint32_t channels,
                       unsigned guess, struct workspace *workspace)
{
    const fenv_t saved = use_default_floats();
    const llim_status status =
        unmix_kernels_for(workspace->cpu)->unmix(result, rows, channels, guess, workspace);
    fesetenv(&saved);
    return status;
}

/* ---- A first look ---- */

/*
 * A pixel's tint is its red and blue, less its green. The conversion to RGB reaches only a quarter
 * of all tints, whatever the luma, so a few different ones tell. The numbers are tuned.
 */
enum {
    PIXELS_A_RUN = 2048,
    MIN_RUNS = 16,
    MAX_RUNS = 256,
    RUN_PIXELS = 8,
    MAX_GENTLE_CHANGE = 7,
    MIN_REACHED = 6,
    ENOUGH_REACHED = 48,
    REACHED_A_MISS = 4,
    SPARE_MISSES = 4, /* before giving up */
    TINT_HASH_BITS = 9
};

struct tints {
    bool seen[1 << TINT_HASH_BITS];
    unsigned reached, missed;
};

/* The few colours of a drawing or a posterised image could all be reached by chance. */
static bool is_gentle_change(const uint8_t *from, const uint8_t *to)
{
    const int change = abs(to[GREEN] - from[GREEN]);
    return change > 0 && change <= MAX_GENTLE_CHANGE;
}

static void count_tint(struct tints *tints, const uint8_t *pixel)
{
    const unsigned tint =
        (unsigned)(uint8_t)(pixel[RED] - pixel[GREEN]) << 8 | (uint8_t)(pixel[BLUE] - pixel[GREEN]);
    bool *seen = &tints->seen[hash_to_bits(tint, TINT_HASH_BITS)];
    if (tint == 0 || *seen || may_be_clipped(pixel))
        return;
    *seen = true;
    const struct triple source = to_ycbcr(pixel),
                        again =
                            to_rgb(source.of[LUMA], source.of[BLUE_CHROMA], source.of[RED_CHROMA]);
    const bool reached = again.of[RED] == pixel[RED] && again.of[GREEN] == pixel[GREEN] &&
                         again.of[BLUE] == pixel[BLUE];
    tints->reached += reached;
    tints->missed += !reached;
}

bool llim_has_jpeg_colours(const struct plane *rows, uint32_t channels)
{
    assert(rows->type == SAMPLE_U8 && channels >= COLOURS);
    const size_t width = rows->width / channels, run_pixels = MIN(width, RUN_PIXELS);
    const size_t runs = MIN(MAX(width * rows->height / PIXELS_A_RUN, MIN_RUNS), MAX_RUNS);
    struct tints tints = {0};
    for (size_t run = 0; run < runs && tints.reached < ENOUGH_REACHED; run++) {
        const struct spot spot = scattered_spot(run, width - run_pixels + 1, rows->height);
        const uint8_t *first = (const uint8_t *)plane_row(rows, spot.y) + spot.x * channels;
        for (size_t i = 1; i < run_pixels; i++)
            if (is_gentle_change(first + (i - 1) * channels, first + i * channels))
                count_tint(&tints, first + i * channels);
        if (tints.missed > SPARE_MISSES + tints.reached / REACHED_A_MISS)
            return false;
    }
    return tints.reached >= MAX(MIN_REACHED, REACHED_A_MISS * tints.missed);
}
