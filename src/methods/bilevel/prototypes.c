#include "methods/bilevel/prototypes.h"

#include "methods/bilevel/window.h"

/* At this many members a look's counts are halved, so that it can follow a change. */
enum { MAX_MEMBERS = 60 };

static void learn_look(const struct hints *hints, const struct placement *placement)
{
    struct glyph box = hints->layout->glyphs[placement->glyph];
    struct prototype *prototype = &hints->prototypes[placement->glyph];
    const struct plane *plane = hints->plane;
    int32_t left = MAX(placement->x, 0),
            right = MIN(placement->x + box.width, (int32_t)plane->width);
    for (int32_t y = MAX(placement->y, 0); y < placement->y + box.height; y++) {
        const uint8_t *row = plane_row(plane, (size_t)y);
        uint8_t *blacks = prototype->blacks + (y - placement->y) * box.width;
        for (int32_t x = left; x < right; x++)
            blacks[x - placement->x] += (uint8_t)get_bit(row, (size_t)x);
    }
    if (++prototype->members < MAX_MEMBERS)
        return;
    prototype->members /= 2;
    for (int32_t i = 0; i < box.width * box.height; i++)
        prototype->blacks[i] =
            (uint8_t)((prototype->blacks[i] + (prototype->blacks[i] < prototype->members)) / 2);
}

/* Where boxes overlap, the darker hint stays. */
static void paint_row(const struct hints *hints, const struct placement *placement, int32_t y,
                      uint8_t *restrict rows)
{
    struct glyph box = hints->layout->glyphs[placement->glyph];
    const struct prototype *prototype = &hints->prototypes[placement->glyph];
    unsigned members = prototype->members;
    if (members == 0 || y >= placement->y + box.height)
        return;
    unsigned trust = 0U + (members > 1) + (members > 3) + (members > 9),
             scale = (13 << 8) / members;
    const uint8_t *blacks = prototype->blacks + (y - placement->y) * box.width;
    int32_t left = MAX(placement->x, 0),
            right = MIN(placement->x + box.width, (int32_t)hints->plane->width);
    for (int32_t x = left; x < right; x++) {
        unsigned black = blacks[x - placement->x];
        unsigned shade = black == members ? 15 : 1U + (black > 0) + (black * scale >> 8);
        rows[x] = (uint8_t)MAX(rows[x], shade << CONFIDENCE_BITS | trust);
    }
}

void llim_hints_advance(struct hints *hints, int32_t y)
{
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
            learn_look(hints, placement);
        else
            hints->active[kept++] = hints->active[i];
    }
    hints->active_count = kept;

    const size_t width = hints->plane->width;
    uint8_t *restrict rows = memset(hints->rows[0], 0, width), *restrict columns = hints->columns;
    memmove(hints->rows, hints->rows + 1, (HINT_LEAD + 1) * sizeof *hints->rows);
    hints->rows[HINT_LEAD + 1] = rows;
    for (size_t i = 0; i < hints->active_count; i++)
        paint_row(hints, &layout->placements[hints->active[i]], y + HINT_LEAD, rows);
    for (size_t x = 0; x < width; x += 8)
        store_le64(columns + x, (load_le64(columns + x) << 1 & EACH_BYTE(0xfe)) |
                                    (load_le64(rows + x) / HINT_BLACK & EACH_BYTE(1)));
}

llim_status llim_hints_start(struct hints *hints, const struct layout *layout,
                             const struct plane *plane, struct workspace *workspace)
{
    *hints = (struct hints){.layout = layout, .plane = plane};
    size_t cells = 0;
    for (size_t i = 0; i < layout->glyph_count; i++)
        cells += (size_t)(layout->glyphs[i].width * layout->glyphs[i].height);
    uint8_t *blacks = llim_scratch_cleared(workspace, cells, 1);
    hints->prototypes = llim_scratch(workspace, layout->glyph_count, sizeof *hints->prototypes);
    hints->order = llim_scratch(workspace, layout->placement_count, sizeof *hints->order);
    hints->active = llim_scratch(workspace, layout->placement_count, sizeof *hints->active);
    hints->columns = new_line(plane->width, workspace);
    bool allocated = blacks && hints->prototypes && hints->order && hints->active && hints->columns;
    for (size_t i = 0; i < COUNT_OF(hints->rows); i++) {
        hints->rows[i] = new_line(plane->width, workspace);
        allocated = allocated && hints->rows[i];
    }
    if (!allocated)
        return LLIM_ERROR_MEMORY;
    for (size_t i = 0; i < layout->glyph_count; i++) {
        hints->prototypes[i] = (struct prototype){blacks, 0};
        blacks += layout->glyphs[i].width * layout->glyphs[i].height;
    }
    for (size_t i = 0; i < layout->placement_count; i++)
        hints->order[i] = row_key(layout->placements[i].y, i);
    llim_sort_keys(hints->order, layout->placement_count);
    return LLIM_OK;
}
