/*
 * The blocks of one MCU, and their samples.
 *
 * Code to be included by unmix_kernels.c alone.
 */
#ifndef LLIM_METHODS_YCBCR_MCU_INC_H
#define LLIM_METHODS_YCBCR_MCU_INC_H

#include "methods/ycbcr/layout.inc.h"

enum {
    CHROMA_PLANES = COMPONENTS - 1,
    MAX_MCU_BLOCKS = MAX_MCU_AREA / DCT_AREA + CHROMA_PLANES,
    MAX_MCU_SAMPLES = MAX_MCU_BLOCKS * DCT_AREA
};

/* Where a block is in its plane. It may be outside, in part or in whole. */
struct mcu_block {
    size_t component;
    ptrdiff_t x, y;
};

struct mcu {
    struct sampling sampling;
    size_t luma_blocks, blocks;
    struct mcu_block places[MAX_MCU_BLOCKS]; /* luma's by rows, then Cb's and Cr's */
    bool certain[MAX_MCU_BLOCKS];            /* the block's estimate is exact */
};

/* Block by block. */
struct mcu_samples {
    uint8_t of[MAX_MCU_SAMPLES];
};

/* What is outside the plane repeats the nearest that is inside. */
static void fetch_block(uint8_t *restrict block, const struct plane *plane,
                        const struct mcu_block *place)
{
    for (size_t y = 0; y < DCT_SIDE; y++)
        fetch_run(block + y * DCT_SIDE, plane, place->x, place->y + (ptrdiff_t)y, DCT_SIDE);
}

static bool has_doubts(const struct plane *doubts, const struct mcu_block *place)
{
    uint8_t block[DCT_AREA];
    fetch_block(block, doubts, place);
    uint64_t any = 0;
    for (size_t y = 0; y < DCT_SIDE; y++)
        any |= load_le64(block + y * DCT_SIDE);
    return any != 0;
}

static void locate_mcu(struct mcu *mcu, const struct layout *layout, const struct plane *doubts,
                       size_t column, size_t row)
{
    const struct chroma_axis across = layout->sampling.across, down = layout->sampling.down;
    const ptrdiff_t x = (ptrdiff_t)(column * mcu_side(across)) - (ptrdiff_t)layout->left,
                    y = (ptrdiff_t)(row * mcu_side(down)) - (ptrdiff_t)layout->top;
    size_t count = 0;
    for (ptrdiff_t v = 0; v <= down.halved; v++)
        for (ptrdiff_t u = 0; u <= across.halved; u++)
            mcu->places[count++] = (struct mcu_block){LUMA, x + u * DCT_SIDE, y + v * DCT_SIDE};
    mcu->luma_blocks = count;
    for (size_t i = BLUE_CHROMA; i < COMPONENTS; i++)
        mcu->places[count++] = (struct mcu_block){i, (x + across.odd) / (1 + across.halved),
                                                  (y + down.odd) / (1 + down.halved)};
    mcu->blocks = count;
    mcu->sampling = layout->sampling;
    bool chroma_is_certain = !layout->sampling.smooth;
    for (size_t i = 0; i < mcu->luma_blocks; i++) {
        mcu->certain[i] = !has_doubts(doubts, &mcu->places[i]);
        chroma_is_certain &= mcu->certain[i];
    }
    mcu->certain[count - 2] = mcu->certain[count - 1] = chroma_is_certain;
}

/* Its chroma is certain only if all of it is. */
static bool is_certain(const struct mcu *mcu)
{
    return mcu->certain[mcu->blocks - 1];
}

static void load_samples(struct mcu_samples *samples, const struct mcu *mcu,
                         const struct ycbcr *image)
{
    for (size_t i = 0; i < mcu->blocks; i++)
        fetch_block(samples->of + i * DCT_AREA, &image->planes[mcu->places[i].component],
                    &mcu->places[i]);
}

/* Of the blocks that are not certain. */
static void store_samples(const struct ycbcr *image, const struct mcu *mcu,
                          const struct mcu_samples *samples)
{
    for (size_t i = 0; i < mcu->blocks; i++) {
        if (mcu->certain[i])
            continue;
        const struct mcu_block *place = &mcu->places[i];
        const struct plane *plane = &image->planes[place->component];
        const ptrdiff_t left = MAX(-place->x, 0),
                        right = MIN((ptrdiff_t)plane->width - place->x, DCT_SIDE),
                        end = MIN((ptrdiff_t)plane->height - place->y, DCT_SIDE);
        for (ptrdiff_t y = MAX(-place->y, 0); y < end && left < right; y++) {
            uint8_t *to = (uint8_t *)plane_row(plane, (size_t)(place->y + y)) + (place->x + left);
            const uint8_t *from = samples->of + i * DCT_AREA + y * DCT_SIDE + left;
            if (right - left == DCT_SIDE)
                memcpy(to, from, DCT_SIDE);
            else
                memcpy(to, from, (size_t)(right - left));
        }
    }
}

#endif
