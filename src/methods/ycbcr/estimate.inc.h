/*
 * What the pixels say of the planes, each pixel by itself. Luma is exact where nothing was clipped,
 * and so is chroma unless it was interpolated.
 *
 * Code to be included by unmix_kernels.c alone.
 */
#ifndef LLIM_METHODS_YCBCR_ESTIMATE_INC_H
#define LLIM_METHODS_YCBCR_ESTIMATE_INC_H

#include "methods/ycbcr/downsample.inc.h"

struct estimate {
    struct ycbcr image;
    struct plane doubts;        /* 1 for each pixel that may have been clipped, and otherwise 0 */
    struct plane chroma_doubts; /* the like for each sample of chroma */
};

ALWAYS_INLINE void convert_row(uint8_t *restrict luma, uint8_t *restrict cb, uint8_t *restrict cr,
                               uint8_t *restrict doubts, const uint8_t *pixels, size_t width,
                               size_t channels)
{
    for (size_t x = 0; x < width; x++) {
        const uint8_t *pixel = pixels + x * channels;
        const struct triple colour = to_ycbcr(pixel);
        doubts[x] = may_be_clipped(pixel);
        luma[x] = (uint8_t)colour.of[LUMA];
        cb[x] = (uint8_t)colour.of[BLUE_CHROMA];
        cr[x] = (uint8_t)colour.of[RED_CHROMA];
    }
}

/* Its planes are in scratch memory, and have a sample for each pixel. */
static llim_status start_estimate(struct estimate *estimate, const struct plane *rows,
                                  uint32_t channels, struct workspace *workspace)
{
    const uint32_t width = rows->width / channels;
    const struct plane *planes = estimate->image.planes;
    *estimate = (struct estimate){0};
    TRY(llim_ycbcr_allocate(&estimate->image, width, rows->height, workspace));
    estimate->doubts = planes[LUMA];
    TRY(llim_plane_allocate(&estimate->doubts, workspace));
    estimate->chroma_doubts = estimate->doubts;
    for (size_t y = 0; y < rows->height; y++) {
        uint8_t *luma = plane_row(&planes[LUMA], y), *cb = plane_row(&planes[BLUE_CHROMA], y),
                *cr = plane_row(&planes[RED_CHROMA], y), *doubts = plane_row(&estimate->doubts, y);
        if (channels == COLOURS)
            convert_row(luma, cb, cr, doubts, plane_row(rows, y), width, COLOURS);
        else
            convert_row(luma, cb, cr, doubts, plane_row(rows, y), width, MAX_CHANNELS);
    }
    return LLIM_OK;
}

static llim_status shrink_plane(struct plane *plane, const struct sampling *sampling,
                                struct workspace *workspace)
{
    const struct plane full = *plane;
    plane->width = count_chroma(sampling->across, full.width);
    plane->height = count_chroma(sampling->down, full.height);
    TRY(llim_plane_allocate(plane, workspace));
    const unsigned mark = scratch_mark(workspace);
    int16_t *sums = llim_scratch(workspace, full.width, sizeof *sums);
    if (!sums)
        return LLIM_ERROR_MEMORY;
    downsample(plane, &full, sampling, sums);
    scratch_release(workspace, mark);
    return LLIM_OK;
}

static llim_status shrink_chroma(struct estimate *estimate, struct sampling sampling,
                                 struct workspace *workspace)
{
    estimate->image.sampling = sampling;
    if (!is_subsampled(&sampling))
        return LLIM_OK;
    TRY(shrink_plane(&estimate->image.planes[BLUE_CHROMA], &sampling, workspace));
    TRY(shrink_plane(&estimate->image.planes[RED_CHROMA], &sampling, workspace));
    sampling.smooth = false; /* so that a doubt stays 0 or 1 */
    return shrink_plane(&estimate->chroma_doubts, &sampling, workspace);
}

#endif
