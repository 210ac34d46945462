/*
 * Works back from RGB pixels to the planes that a JPEG decoder had. Only the encoder does this, so
 * nothing here is fixed by the format.
 *
 * 1. Each pixel is converted to YCbCr (estimate.inc.h).
 * 2. The luma shows the grid of blocks, and the chroma how it was sampled (layout.inc.h).
 * 3. The chroma is brought back to its own size (downsample.inc.h), and shows its steps.
 * 4. These estimates are changed until they give the pixels (fit.inc.h).
 */
#include "methods/ycbcr/fit.inc.h"

/* Either all three planes have a history, or none has. */
static llim_status find_chroma_histories(struct jpeg_history *histories,
                                         const struct estimate *estimate,
                                         const struct layout *layout, struct workspace *workspace)
{
    for (size_t i = BLUE_CHROMA; i < COMPONENTS && histories[LUMA].found; i++) {
        histories[i] = histories[i - 1];
        histories[i].left = layout->left >> layout->sampling.across.halved;
        histories[i].top = layout->top >> layout->sampling.down.halved;
        TRY(detect_kernels_for(workspace->cpu)
                ->find_chroma_steps(&histories[i], &estimate->image.planes[i],
                                    &estimate->chroma_doubts, &histories[LUMA], workspace));
    }
    return LLIM_OK;
}

static llim_status unmix(struct unmixed *result, const struct plane *rows, uint32_t channels,
                         unsigned guess, struct workspace *workspace)
{
    assert(rows->maxval == DCT_MAXVAL && (channels == COLOURS || channels == MAX_CHANNELS));
    /* The result must outlast the estimate, so it gets room for any sampling. */
    *result = (struct unmixed){0};
    TRY(llim_ycbcr_allocate(&result->image, rows->width / channels, rows->height, workspace));
    const unsigned mark = scratch_mark(workspace);

    struct estimate estimate;
    TRY(start_estimate(&estimate, rows, channels, workspace));
    TRY(detect_kernels_for(workspace->cpu)
            ->find_luma_history(&result->histories[LUMA], &estimate.image.planes[LUMA],
                                &estimate.doubts, workspace));
    struct layout layouts[MAX_GUESSES];
    result->guesses = find_layouts(layouts, &estimate, &result->histories[LUMA]);
    assert(guess < result->guesses);
    const struct layout layout = layouts[guess];
    TRY(shrink_chroma(&estimate, layout.sampling, workspace));
    TRY(find_chroma_histories(result->histories, &estimate, &layout, workspace));

    result->image.sampling = layout.sampling;
    for (size_t i = BLUE_CHROMA; i < COMPONENTS; i++) {
        uint8_t *room = result->image.planes[i].data;
        result->image.planes[i] = estimate.image.planes[i];
        result->image.planes[i].data = room;
    }
    TRY(fit_planes(result, &estimate, &layout, rows, workspace));
    scratch_release(workspace, mark);
    return LLIM_OK;
}

DEFINE_KERNELS(unmix_kernels) = {unmix};
