#include "methods/bilevel/prototypes.h"

#include "methods/bilevel/window.h"

#include <assert.h>

/* Tuned, and fixed by the format. */
enum {
    HALVING_MEMBERS = 60, /* the counts are halved here, so that a prototype can follow a change */
    /* Confidence rises by one as the members pass each of these. */
    FEW_MEMBERS = 1,
    SOME_MEMBERS = 3,
    MANY_MEMBERS = 9
};

/* The two ends are for members that all agree, and the shades between go by the share of black. */
enum {
    ALWAYS_WHITE = 1,
    ALWAYS_BLACK = (1 << SHADE_BITS) - 1,
    MIXED_SHADES = ALWAYS_BLACK - ALWAYS_WHITE - 1,
    SCALE_BITS = 8 /* of the reciprocal that saves a division for each pixel */
};

static void update_prototype(const struct hints *hints, const struct placement *placement)
{
    struct glyph box = hints->layout->glyphs[placement->glyph];
    struct prototype *prototype = &hints->prototypes[placement->glyph];
    const struct plane *plane = hints->plane;
    int32_t left = MAX(placement->x, 0),
            right = MIN(placement->x + box.width, (int32_t)plane->width);
    for (int32_t y = MAX(placement->y, 0); y < placement->y + box.height; y++) {
        const uint8_t *row = plane_row(plane, (size_t)y);
        uint8_t *black_counts = prototype->black_counts + (y - placement->y) * box.width;
        for (int32_t x = left; x < right; x++)
            black_counts[x - placement->x] += (uint8_t)get_bit(row, (size_t)x);
    }
    if (++prototype->members < HALVING_MEMBERS)
        return;
    prototype->members /= 2;
    /* Rounding toward the middle keeps a count that was mixed from seeming unanimous. */
    for (int32_t i = 0; i < box.width * box.height; i++)
        prototype->black_counts[i] = (uint8_t)((prototype->black_counts[i] +
                                                (prototype->black_counts[i] < prototype->members)) /
                                               2);
}

/* Where boxes overlap, the darker hint stays. */
static void paint_row(const struct hints *hints, const struct placement *placement, int32_t y,
                      uint8_t *restrict painted)
{
    struct glyph box = hints->layout->glyphs[placement->glyph];
    const struct prototype *prototype = &hints->prototypes[placement->glyph];
    unsigned members = prototype->members;
    if (members == 0 || y >= placement->y + box.height)
        return;
    unsigned confidence =
                 0U + (members > FEW_MEMBERS) + (members > SOME_MEMBERS) + (members > MANY_MEMBERS),
             scale = (MIXED_SHADES << SCALE_BITS) / members;
    const uint8_t *black_counts = prototype->black_counts + (y - placement->y) * box.width;
    int32_t left = MAX(placement->x, 0),
            right = MIN(placement->x + box.width, (int32_t)hints->plane->width);
    for (int32_t x = left; x < right; x++) {
        unsigned black = black_counts[x - placement->x];
        unsigned shade = black == members
                             ? ALWAYS_BLACK
                             : (unsigned)ALWAYS_WHITE + (black > 0) + (black * scale >> SCALE_BITS);
        painted[x] = (uint8_t)MAX(painted[x], shade << CONFIDENCE_BITS | confidence);
    }
}

void llim_hints_advance(struct hints *hints, int32_t y)
{
    assert(y >= 0 && (uint32_t)y < hints->plane->height);
    const struct layout *layout = hints->layout;
    for (; hints->begun < layout->placement_count; hints->begun++) {
        uint32_t index = (uint32_t)hints->order[hints->begun];
        if (layout->placements[index].y > y + HINT_LEAD)
            break;
        hints->active[hints->active_count++] = index;
    }
    size_t kept = 0;
    for (size_t i = 0; i < hints->active_count; i++) {
        const struct placement *placement = &layout->placements[hints->active[i]];
        if (placement->y + layout->glyphs[placement->glyph].height == y)
            update_prototype(hints, placement);
        else
            hints->active[kept++] = hints->active[i];
    }
    hints->active_count = kept;

    const size_t width = hints->plane->width;
    uint8_t *restrict painted = memset(hints->rows[0], 0, width), *restrict columns =
                                                                      hints->columns;
    memmove(hints->rows, hints->rows + 1, (HINT_LEAD + 1) * sizeof *hints->rows);
    hints->rows[HINT_LEAD + 1] = painted;
    for (size_t i = 0; i < hints->active_count; i++)
        paint_row(hints, &layout->placements[hints->active[i]], y + HINT_LEAD, painted);
    for (size_t x = 0; x < width; x += 8)
        store_le64(columns + x, (load_le64(columns + x) << 1 & EACH_BYTE(0xfe)) |
                                    (load_le64(painted + x) / HINT_BLACK & EACH_BYTE(1)));
}

llim_status llim_hints_start(struct hints *hints, const struct layout *layout,
                             const struct plane *plane, struct workspace *workspace)
{
    *hints = (struct hints){.layout = layout, .plane = plane};
    size_t cells = 0;
    for (size_t i = 0; i < layout->glyph_count; i++)
        cells += (size_t)(layout->glyphs[i].width * layout->glyphs[i].height);
    uint8_t *black_counts = llim_scratch_cleared(workspace, cells, 1);
    hints->prototypes = llim_scratch(workspace, layout->glyph_count, sizeof *hints->prototypes);
    hints->order = llim_scratch(workspace, layout->placement_count, sizeof *hints->order);
    hints->active = llim_scratch(workspace, layout->placement_count, sizeof *hints->active);
    hints->columns = new_line(plane->width, workspace);
    bool allocated =
        black_counts && hints->prototypes && hints->order && hints->active && hints->columns;
    for (size_t i = 0; i < COUNT_OF(hints->rows); i++) {
        hints->rows[i] = new_line(plane->width, workspace);
        allocated = allocated && hints->rows[i];
    }
    if (!allocated)
        return LLIM_ERROR_MEMORY;
    for (size_t i = 0; i < layout->glyph_count; i++) {
        hints->prototypes[i] = (struct prototype){black_counts, 0};
        black_counts += layout->glyphs[i].width * layout->glyphs[i].height;
    }
    for (size_t i = 0; i < layout->placement_count; i++)
        hints->order[i] = row_key(layout->placements[i].y, i);
    llim_sort_keys(hints->order, layout->placement_count);
    return LLIM_OK;
}
