/*
 * Looks for planes that an inverse DCT could have made, and that give the image's pixels. The
 * numbers are tuned.
 *
 * Quantising a block of the estimate mostly gives the true block. Where it does not, as where
 * colours were clipped, an MCU's blocks are searched together. Each has a target, from which it is
 * quantised, and the errors of the pixels that result are added to the targets. Those errors point
 * along the coefficients that are wrong, and pile up until these are rounded the other way.
 *
 * Code to be included by unmix_kernels.c alone.
 */
#ifndef LLIM_METHODS_YCBCR_FIT_INC_H
#define LLIM_METHODS_YCBCR_FIT_INC_H

#include "methods/ycbcr/misfit.inc.h"

struct fit {
    const struct plane *rows;
    uint32_t channels;
    const struct estimate *estimate;
    const struct ycbcr *image;
    const struct layout *layout;
    bool has_steps;
    struct quantiser quantisers[COMPONENTS]; /* if so */
    size_t columns, lines;                   /* of MCUs */
    const struct render_kernels *renderer;
    uint8_t *rendered; /* room for a row */
    bool *suspects;    /* for each MCU in a line */
};

/* How one pass over the MCUs goes. */
struct search {
    bool quantises;           /* if it has steps; or else it rounds each sample by itself */
    bool from_estimate;       /* targets start there, and not at the best samples so far */
    unsigned turns, patience; /* at most: in all, and with no gain */
};

/* ---- From targets to samples ---- */

/* Samples less LEVEL_SHIFT, as an MCU has them. */
struct targets {
    float of[MAX_MCU_SAMPLES];
};

static void aim_at(struct targets *restrict targets, const struct mcu *mcu,
                   const struct mcu_samples *samples)
{
    for (size_t i = 0; i < mcu->blocks * DCT_AREA; i++)
        targets->of[i] = (float)(samples->of[i] - LEVEL_SHIFT);
}

static void round_block(uint8_t *restrict samples, const float *targets)
{
    for (size_t i = 0; i < DCT_AREA; i++)
        samples[i] = clip_byte((int32_t)round_float(targets[i]) + LEVEL_SHIFT);
}

static void quantise_block(uint8_t *restrict samples, const float *targets,
                           const struct quantiser *quantiser)
{
    float coefficients[DCT_AREA];
    int32_t levels[DCT_AREA], rebuilt[DCT_AREA];
    transform(coefficients, targets, true);
    for (size_t i = 0; i < DCT_AREA; i++)
        levels[i] = (int32_t)round_float(coefficients[i] * quantiser->inverses[i]);
    inverse_dct(rebuilt, levels, quantiser->history);
    for (size_t i = 0; i < DCT_AREA; i++)
        samples[i] = (uint8_t)whole_pixel(rebuilt[i]);
}

/* Blocks that are certain stay as they are. */
static void follow_targets(struct mcu_samples *samples, const struct targets *targets,
                           const struct mcu *mcu, const struct fit *fit, bool quantises)
{
    for (size_t i = 0; i < mcu->blocks; i++) {
        if (mcu->certain[i])
            continue;
        if (quantises)
            quantise_block(samples->of + i * DCT_AREA, targets->of + i * DCT_AREA,
                           &fit->quantisers[mcu->places[i].component]);
        else
            round_block(samples->of + i * DCT_AREA, targets->of + i * DCT_AREA);
    }
}

/* Targets also drift to the samples, which moves them in the ways that no pixel can show. */
static void move_targets(struct targets *restrict targets, const struct mcu *mcu,
                         const struct mcu_samples *samples, const struct misfit *misfit)
{
    const float luma_gain = 0.6F, chroma_gain = 0.9F, drift = 0.1F;
    for (size_t block = 0; block < mcu->blocks; block++) {
        const float gain = block < mcu->luma_blocks ? luma_gain : chroma_gain;
        for (size_t i = block * DCT_AREA; i < (block + 1) * DCT_AREA; i++)
            targets->of[i] += gain * misfit->corrections[i] +
                              drift * ((float)(samples->of[i] - LEVEL_SHIFT) - targets->of[i]);
    }
}

/* ---- Passes ---- */

static void quantise_estimate(const struct fit *fit)
{
    for (size_t line = 0; line < fit->lines; line++) {
        for (size_t column = 0; column < fit->columns; column++) {
            struct mcu mcu;
            struct mcu_samples samples;
            struct targets targets;
            locate_mcu(&mcu, fit->layout, &fit->estimate->doubts, column, line);
            if (is_certain(&mcu))
                continue;
            load_samples(&samples, &mcu, &fit->estimate->image);
            aim_at(&targets, &mcu, &samples);
            follow_targets(&samples, &targets, &mcu, fit, true);
            store_samples(fit->image, &mcu, &samples);
        }
    }
}

/* Leaves the best samples that it finds in the image. */
static void search_mcu(const struct fit *fit, const struct mcu *mcu, const struct search *search)
{
    struct mcu_view view;
    struct mcu_samples samples, start;
    struct misfit misfit;
    struct targets targets;
    view_mcu(&view, mcu, fit->rows, fit->image);
    load_samples(&samples, mcu, fit->image);
    measure_misfit(&misfit, mcu, &view, &samples);
    load_samples(&start, mcu, search->from_estimate ? &fit->estimate->image : fit->image);
    aim_at(&targets, mcu, &start);
    uint32_t least = misfit.total;
    for (unsigned turn = 0, end = search->patience; turn < end && least > 0; turn++) {
        move_targets(&targets, mcu, &samples, &misfit);
        follow_targets(&samples, &targets, mcu, fit, search->quantises && fit->has_steps);
        measure_misfit(&misfit, mcu, &view, &samples);
        if (misfit.total < least) {
            least = misfit.total;
            end = MIN(turn + search->patience, search->turns);
            store_samples(fit->image, mcu, &samples);
        }
    }
}

/* Marks the MCUs of a line that have a wrong pixel. By rows, that is quicker than their misfits. */
static void find_suspects(const struct fit *fit, size_t line)
{
    const struct layout *layout = fit->layout;
    const size_t height = mcu_side(layout->sampling.down), size = fit->rows->width;
    const size_t mcu_bytes = mcu_side(layout->sampling.across) * fit->channels,
                 outside = (size_t)layout->left * fit->channels;
    const size_t end_row = MIN((line + 1) * height - layout->top, fit->rows->height);
    memset(fit->suspects, 0, fit->columns * sizeof *fit->suspects);
    for (size_t y = MAX(line * height, layout->top) - layout->top; y < end_row; y++) {
        const uint8_t *actual = plane_row(fit->rows, y);
        memcpy(fit->rendered, actual, size); /* for any fourth channel */
        fit->renderer->render_row(fit->rendered, fit->channels, fit->image, y);
        if (memcmp(fit->rendered, actual, size) == 0)
            continue;
        for (size_t column = 0, first = 0; column < fit->columns; column++) {
            const size_t end = MIN((column + 1) * mcu_bytes - outside, size);
            fit->suspects[column] |=
                memcmp(fit->rendered + first, actual + first, end - first) != 0;
            first = end;
        }
    }
}

static void search_image(const struct fit *fit, const struct search *search)
{
    for (size_t line = 0; line < fit->lines; line++) {
        find_suspects(fit, line);
        for (size_t column = 0; column < fit->columns; column++) {
            if (!fit->suspects[column])
                continue;
            struct mcu mcu;
            locate_mcu(&mcu, fit->layout, &fit->estimate->doubts, column, line);
            if (!is_certain(&mcu))
                search_mcu(fit, &mcu, search);
        }
    }
}

/* The result has its histories, and planes of the estimate's sizes to fill. */
static llim_status fit_planes(const struct unmixed *result, const struct estimate *estimate,
                              const struct layout *layout, const struct plane *rows,
                              struct workspace *workspace)
{
    /*
     * The second pass has better neighbours than the first had. The last gives up on the inverse
     * DCT, since a wrong sample costs less in its plane than in three colours.
     */
    static const struct search searches[] = {
        {.quantises = true, .from_estimate = true, .turns = 16, .patience = 6},
        {.quantises = true, .turns = 12, .patience = 6},
        {.turns = 8, .patience = 4}};
    const uint32_t width = estimate->doubts.width;
    struct fit fit = {.rows = rows,
                      .channels = rows->width / width,
                      .estimate = estimate,
                      .image = &result->image,
                      .layout = layout,
                      .has_steps = result->histories[LUMA].found,
                      .columns = divide_up(layout->left + width, mcu_side(layout->sampling.across)),
                      .lines =
                          divide_up(layout->top + rows->height, mcu_side(layout->sampling.down)),
                      .renderer = render_kernels_for(workspace->cpu)};
    fit.rendered = llim_scratch(workspace, rows->width, 1);
    fit.suspects = llim_scratch(workspace, fit.columns, sizeof *fit.suspects);
    if (!fit.rendered || !fit.suspects)
        return LLIM_ERROR_MEMORY;
    for (size_t i = 0; i < COMPONENTS; i++) {
        llim_plane_copy(&result->image.planes[i], &estimate->image.planes[i]);
        if (fit.has_steps)
            start_quantiser(&fit.quantisers[i], &result->histories[i]);
    }
    if (fit.has_steps)
        quantise_estimate(&fit);
    for (size_t i = 0; i < COUNT_OF(searches); i++)
        search_image(&fit, &searches[i]);
    return LLIM_OK;
}

#endif
