/*
 * Finds how chroma was sampled, and where its blocks lie. Each layout is tried on some windows: the
 * true one describes them with the fewest coefficients. The numbers are tuned.
 *
 * Code to be included by unmix_kernels.c alone.
 */
#ifndef LLIM_METHODS_YCBCR_LAYOUT_INC_H
#define LLIM_METHODS_YCBCR_LAYOUT_INC_H

#include "methods/dct/float_transform.inc.h"
#include "methods/ycbcr/estimate.inc.h"
#include "methods/ycbcr/scatter.h"

#include <math.h>

/* An MCU, JPEG's minimum coded unit, is a block of each chroma plane and the luma blocks on it. */
enum { MAX_MCU_SIDE = 2 * DCT_SIDE, MAX_MCU_AREA = MAX_MCU_SIDE * MAX_MCU_SIDE };

struct layout {
    struct sampling sampling;
    unsigned left, top; /* the first MCU's columns and rows of pixels that are outside the image */
};

static inline size_t mcu_side(struct chroma_axis axis)
{
    return (size_t)DCT_SIDE << axis.halved;
}

enum {
    WINDOW_SIDE = MAX_MCU_SIDE,
    SITE_SIDE = WINDOW_SIDE + DCT_SIDE, /* so that it holds a window of any layout */
    SITES = 32,
    SITE_VISITS = 192
};

/* It starts on a corner of the luma's blocks. */
struct site {
    struct spot spot;
    unsigned merit;
};

/* Chroma must vary both ways to tell anything, and clipping blurs what it tells. */
static unsigned site_merit(const struct estimate *estimate, struct spot spot)
{
    enum { GAP = 4, MAX_CHANGE = 3, HALVING_DOUBTS = 2 };
    unsigned across = 0, down = 0, doubts = 0;
    for (size_t y = spot.y + GAP; y < spot.y + SITE_SIDE; y += GAP) {
        for (size_t i = BLUE_CHROMA; i < COMPONENTS; i++) {
            const uint8_t *row = plane_row(&estimate->image.planes[i], y),
                          *above = plane_row(&estimate->image.planes[i], y - GAP);
            for (size_t x = spot.x + GAP; x < spot.x + SITE_SIDE; x += GAP) {
                across += (unsigned)MIN(abs(row[x] - row[x - GAP]), MAX_CHANGE);
                down += (unsigned)MIN(abs(row[x] - above[x]), MAX_CHANGE);
            }
        }
        for (size_t x = spot.x; x < spot.x + SITE_SIDE; x++)
            doubts += ((const uint8_t *)plane_row(&estimate->doubts, y))[x];
    }
    return (across + down + 2 * MIN(across, down)) * SITE_SIDE * SITE_SIDE /
           (HALVING_DOUBTS + doubts);
}

/* Fills `sites`, which start as zeros, with the best first. Those with no merit are no sites. */
static void choose_sites(struct site *sites, const struct estimate *estimate,
                         const struct jpeg_history *luma)
{
    const size_t x = -luma->left % DCT_SIDE, y = -luma->top % DCT_SIDE;
    const size_t width = estimate->doubts.width, height = estimate->doubts.height;
    if (width < x + SITE_SIDE || height < y + SITE_SIDE)
        return;
    const size_t columns = (width - x - SITE_SIDE) / DCT_SIDE + 1,
                 lines = (height - y - SITE_SIDE) / DCT_SIDE + 1;
    for (size_t visit = 0; visit < MIN(SITE_VISITS, columns * lines); visit++) {
        const struct spot block = scattered_spot(visit, columns, lines);
        struct site site = {{x + block.x * DCT_SIDE, y + block.y * DCT_SIDE}, 0};
        site.merit = site_merit(estimate, site.spot);
        for (size_t i = 0; i < SITES; i++) {
            if (site.merit > sites[i].merit) {
                const struct site displaced = sites[i];
                sites[i] = site;
                site = displaced;
            }
        }
    }
}

/* In sixteenths of a bit, roughly. What is within the noise of rounding is free. */
static uint32_t block_cost(const struct plane *plane, size_t column, size_t row)
{
    enum { PRESENCE_COST = 48 };
    const float noise = 1.75F;
    float samples[DCT_AREA], coefficients[DCT_AREA];
    for (size_t y = 0; y < DCT_SIDE; y++) {
        const uint8_t *first =
            (const uint8_t *)plane_row(plane, row * DCT_SIDE + y) + column * DCT_SIDE;
        for (size_t x = 0; x < DCT_SIDE; x++)
            samples[y * DCT_SIDE + x] = first[x];
    }
    transform(coefficients, samples, true);
    uint32_t cost = PRESENCE_COST;
    for (size_t i = 1; i < DCT_AREA; i++)
        cost += fabsf(coefficients[i]) > noise ? PRESENCE_COST : 0;
    return cost;
}

/* An estimate of interpolated samples is sometimes off by 1; one of repeated ones never is. */
static uint32_t error_cost(int magnitude, bool smooth, bool doubtful)
{
    enum { SLIP_COST = 8, DOUBTFUL_COST = 40, ERROR_COST = 128, MAX_CLIPPING = 2 };
    if (doubtful)
        return magnitude > MAX_CLIPPING ? DOUBTFUL_COST : 0;
    return magnitude == 0 ? 0 : magnitude == 1 && smooth ? SLIP_COST : ERROR_COST;
}

/* Of what upsampling does not give back, away from the window's edge. */
static uint32_t upsampling_cost(const struct plane *window, const struct plane *doubts,
                                const struct plane *samples, const struct sampling *sampling)
{
    uint32_t cost = 0;
    for (size_t y = 1; y + 1 < WINDOW_SIDE; y++) {
        const uint8_t *own = plane_row(samples, y >> sampling->down.halved),
                      *actual = plane_row(window, y), *doubtful = plane_row(doubts, y),
                      *beside = plane_row(doubts, y ^ 1);
        uint8_t pixels[2 * WINDOW_SIDE]; /* half would do, but GCC cannot tell */
        upsample_run(pixels, own, own + other_row(sampling, y % 2) * (ptrdiff_t)samples->stride,
                     samples->width, sampling, y % 2);
        for (size_t x = 1; x + 1 < WINDOW_SIDE; x++)
            cost += error_cost(abs(pixels[x] - actual[x]), sampling->smooth,
                               doubtful[x] | doubtful[x ^ 1] | beside[x] | beside[x ^ 1]);
    }
    return cost;
}

static struct plane window_at(const struct plane *plane, struct spot spot)
{
    struct plane window = *plane;
    window.data = (uint8_t *)plane_row(plane, spot.y) + spot.x;
    window.width = window.height = WINDOW_SIDE;
    return window;
}

static uint32_t window_cost(const struct estimate *estimate, size_t component, struct spot spot,
                            struct sampling sampling)
{
    sampling.across.odd = sampling.down.odd = false; /* a window starts with an MCU */
    const struct plane window = window_at(&estimate->image.planes[component], spot),
                       doubts = window_at(&estimate->doubts, spot);
    uint8_t memory[1 + WINDOW_SIDE * WINDOW_SIDE + 1] = {0}; /* upsampling reads one beyond */
    const struct plane samples = {.data = memory + 1,
                                  .stride = WINDOW_SIDE,
                                  .width = count_chroma(sampling.across, WINDOW_SIDE),
                                  .height = count_chroma(sampling.down, WINDOW_SIDE)};
    int16_t sums[WINDOW_SIDE];
    downsample(&samples, &window, &sampling, sums);
    uint32_t cost = upsampling_cost(&window, &doubts, &samples, &sampling);
    for (size_t row = 0; row < samples.height / DCT_SIDE; row++)
        for (size_t column = 0; column < samples.width / DCT_SIDE; column++)
            cost += block_cost(&samples, column, row);
    return cost;
}

/* From a site to its first MCU; or, where there is no grid, at least to a sample's first pixel. */
static size_t window_offset(size_t from_first_mcu, struct chroma_axis axis)
{
    const size_t offset = -from_first_mcu % mcu_side(axis);
    return offset % DCT_SIDE == 0 ? offset : offset % 2;
}

/* It stops once the cost reaches `limit`. */
static uint32_t layout_cost(const struct layout *layout, const struct site *sites,
                            const struct estimate *estimate, uint32_t limit)
{
    uint32_t cost = 0;
    for (size_t i = 0; i < SITES && sites[i].merit > 0 && cost < limit; i++) {
        struct spot spot = sites[i].spot;
        spot.x += window_offset(spot.x + layout->left, layout->sampling.across);
        spot.y += window_offset(spot.y + layout->top, layout->sampling.down);
        cost += window_cost(estimate, BLUE_CHROMA, spot, layout->sampling) +
                window_cost(estimate, RED_CHROMA, spot, layout->sampling);
    }
    return cost;
}

/* An axis is halved with its MCUs starting where luma's blocks do, or shifted; or it is not. */
enum axis_choice { IN_STEP, SHIFTED, NOT_HALVED, AXIS_CHOICES };

/* Returns how much of the first MCU is outside. With no grid, only a shift of a pixel matters. */
static unsigned choose_axis(struct chroma_axis *axis, enum axis_choice choice, bool has_grid,
                            unsigned luma_outside)
{
    const unsigned shift = has_grid ? DCT_SIDE : 1;
    const unsigned outside = luma_outside + (choice == SHIFTED ? shift : 0);
    *axis = (struct chroma_axis){choice != NOT_HALVED, choice != NOT_HALVED && outside % 2};
    return outside;
}

/* Each choice is smooth or not, except for the last, which halves nothing. */
enum { LAYOUTS = 2 * AXIS_CHOICES * AXIS_CHOICES - 1 };

/* The commonest is first, so that it wins if there is nothing to go by. */
static struct layout layout_at(unsigned index, const struct jpeg_history *luma)
{
    struct layout layout;
    struct sampling *sampling = &layout.sampling;
    layout.left = choose_axis(&sampling->across, index / 2 / AXIS_CHOICES, luma->found, luma->left);
    layout.top = choose_axis(&sampling->down, index / 2 % AXIS_CHOICES, luma->found, luma->top);
    sampling->smooth = index % 2 == 0 && is_subsampled(sampling);
    return layout;
}

/* A layout is in the running while it costs less than this. */
static uint32_t close_to(uint32_t least_cost)
{
    enum { MARGIN_DIVISOR = 12 };
    return least_cost + least_cost / MARGIN_DIVISOR;
}

/*
 * Fills `layouts` with the likeliest, and then any that are close behind it. Returns how many. The
 * estimate has chroma for every pixel.
 */
static unsigned find_layouts(struct layout layouts[MAX_GUESSES], const struct estimate *estimate,
                             const struct jpeg_history *luma)
{
    struct site sites[SITES] = {0};
    choose_sites(sites, estimate, luma);
    uint32_t costs[LAYOUTS], limit = UINT32_MAX;
    for (unsigned i = 0; i < LAYOUTS; i++) {
        const struct layout layout = layout_at(i, luma);
        costs[i] = layout_cost(&layout, sites, estimate, limit);
        limit = MIN(limit, close_to(costs[i]));
    }
    unsigned count = 0;
    for (; count < MAX_GUESSES; count++) {
        unsigned best = 0;
        for (unsigned i = 1; i < LAYOUTS; i++)
            best = costs[i] < costs[best] ? i : best;
        if (count > 0 && costs[best] >= limit)
            break;
        layouts[count] = layout_at(best, luma);
        costs[best] = UINT32_MAX;
    }
    return count;
}

#endif
