/*
 * Codes a layout as lines of text. Each placement is relative to the last one's right edge and to
 * the baseline, so in print both differences are small. The format fixes all of this.
 */
#include "methods/bilevel/layout.h"

#include <stdlib.h>

static int compare_keys(const void *first, const void *second)
{
    uint64_t a = *(const uint64_t *)first, b = *(const uint64_t *)second;
    return (a > b) - (a < b);
}

void llim_sort_keys(uint64_t *keys, size_t count)
{
    qsort(keys, count, sizeof *keys, compare_keys);
}

struct models {
    struct counter starts_line, is_new;
    struct number_model sides[2], line_x, line_y, gaps, rises[2];
    struct counter glyphs[MAX_GLYPHS]; /* a binary tree */
    int32_t ascents[MAX_GLYPHS];       /* from each glyph's top down to the baseline */
};

struct pen {
    struct binary_coder *coder;
    struct models *models;
    bool decoding;
    int32_t line_x, x, baseline;
    size_t glyphs; /* met so far */
    uint64_t cells, area;
};

/* Returns base + the difference that is coded. */
static int32_t code_relative(struct pen *pen, struct number_model *model, int32_t base,
                             int32_t value)
{
    return base +
           unfold_sign(llim_code_number(pen->coder, model, fold_sign(value - base), pen->decoding));
}

/* Bits that would name a glyph not yet met are left out. */
static uint32_t code_known_glyph(struct pen *pen, uint32_t glyph)
{
    uint32_t first = 0;
    for (uint32_t half = MAX_GLYPHS / 2; half > 0; half /= 2)
        if (first + half < pen->glyphs &&
            code_counted(pen->coder, &pen->models->glyphs[first + half], glyph >= first + half,
                         pen->decoding))
            first += half;
    return first;
}

static bool code_new_glyph(struct pen *pen, struct glyph *glyph)
{
    struct models *models = pen->models;
    glyph->width = code_relative(pen, &models->sides[0], 0, glyph->width);
    glyph->height = code_relative(pen, &models->sides[1], 0, glyph->height);
    models->ascents[pen->glyphs++] = glyph->height;
    if (MIN(glyph->width, glyph->height) < 1 || MAX(glyph->width, glyph->height) > MAX_GLYPH_SIDE)
        return false;
    pen->cells += (uint64_t)(glyph->width * glyph->height);
    return pen->cells <= MAX_GLYPH_CELLS;
}

static void code_position(struct pen *pen, struct placement *placement, bool is_new)
{
    struct models *models = pen->models;
    int32_t *ascent = &models->ascents[placement->glyph];
    if (placement->starts_line) {
        pen->line_x = placement->x = code_relative(pen, &models->line_x, pen->line_x, placement->x);
        placement->y = code_relative(pen, &models->line_y, pen->baseline - *ascent, placement->y);
    } else {
        placement->x = code_relative(pen, &models->gaps, pen->x, placement->x);
        placement->y =
            code_relative(pen, &models->rises[is_new], pen->baseline - *ascent, placement->y);
    }
    /* A new glyph is taken to stand on the line; a known one shows where the line has drifted. */
    if (is_new && !placement->starts_line)
        *ascent = MIN(MAX(pen->baseline - placement->y, -MAX_GLYPH_SIDE), MAX_GLYPH_SIDE);
    pen->baseline = placement->y + *ascent;
}

static bool code_placement(struct pen *pen, const struct layout *layout,
                           struct placement *placement, const struct plane *plane)
{
    struct models *models = pen->models;
    placement->starts_line =
        code_counted(pen->coder, &models->starts_line, placement->starts_line, pen->decoding);
    bool is_new = pen->glyphs == 0 || code_counted(pen->coder, &models->is_new,
                                                   placement->glyph == pen->glyphs, pen->decoding);
    placement->glyph = is_new ? (uint32_t)pen->glyphs : code_known_glyph(pen, placement->glyph);
    if (is_new &&
        (pen->glyphs == MAX_GLYPHS || !code_new_glyph(pen, &layout->glyphs[placement->glyph])))
        return false;
    code_position(pen, placement, is_new);
    struct glyph glyph = layout->glyphs[placement->glyph];
    pen->x = placement->x + glyph.width;
    pen->area += (uint64_t)(glyph.width * glyph.height);
    return pen->x > 0 && placement->x < (int32_t)plane->width && placement->y > -glyph.height &&
           placement->y < (int32_t)plane->height && pen->area <= max_placed_area(plane) &&
           !binary_overrun(pen->coder);
}

llim_status llim_layout_code(struct layout *layout, const struct plane *plane,
                             struct binary_coder *coder, struct workspace *workspace, bool decoding)
{
    struct number_model count_model = {0};
    size_t count =
        llim_code_number(coder, &count_model, (uint32_t)layout->placement_count, decoding);
    if (count > MAX_PLACEMENTS)
        return LLIM_ERROR_DAMAGED;
    if (decoding) {
        *layout = (struct layout){.placement_count = count};
        layout->glyphs =
            llim_scratch_cleared(workspace, MIN(count, MAX_GLYPHS), sizeof *layout->glyphs);
        layout->placements = llim_scratch_cleared(workspace, count, sizeof *layout->placements);
    }
    unsigned mark = scratch_mark(workspace);
    struct pen pen = {.coder = coder,
                      .models = llim_scratch_cleared(workspace, count > 0, sizeof *pen.models),
                      .decoding = decoding};
    if (count > 0 && (!layout->glyphs || !layout->placements || !pen.models))
        return LLIM_ERROR_MEMORY;
    for (size_t i = 0; i < count; i++)
        if (!code_placement(&pen, layout, &layout->placements[i], plane))
            return LLIM_ERROR_DAMAGED;
    layout->glyph_count = pen.glyphs;
    scratch_release(workspace, mark);
    return LLIM_OK;
}
