#include "methods/bilevel/guide.h"

#include "methods/bilevel/canvas.h"

/* At this many members a look's counts are halved, so that it can follow a change. */
enum { MAX_MEMBERS = 60 };

static void learn_look(const struct guide *guide, const struct placement *placement)
{
    struct glyph box = guide->layout->glyphs[placement->glyph];
    struct look *look = &guide->looks[placement->glyph];
    const struct plane *plane = guide->plane;
    int32_t left = MAX(placement->x, 0),
            right = MIN(placement->x + box.width, (int32_t)plane->width);
    for (int32_t y = MAX(placement->y, 0); y < placement->y + box.height; y++) {
        const uint8_t *row = plane_row(plane, (size_t)y);
        uint8_t *blacks = look->blacks + (y - placement->y) * box.width;
        for (int32_t x = left; x < right; x++)
            blacks[x - placement->x] += (uint8_t)get_bit(row, (size_t)x);
    }
    if (++look->members < MAX_MEMBERS)
        return;
    look->members /= 2;
    for (int32_t i = 0; i < box.width * box.height; i++)
        look->blacks[i] = (uint8_t)((look->blacks[i] + (look->blacks[i] < look->members)) / 2);
}

/* Where boxes overlap, the darker hint stays. */
static void paint_row(const struct guide *guide, const struct placement *placement, int32_t y,
                      uint8_t *restrict hints)
{
    struct glyph box = guide->layout->glyphs[placement->glyph];
    const struct look *look = &guide->looks[placement->glyph];
    unsigned members = look->members;
    if (members == 0 || y >= placement->y + box.height)
        return;
    unsigned trust = 0U + (members > 1) + (members > 3) + (members > 9),
             scale = (13 << 8) / members;
    const uint8_t *blacks = look->blacks + (y - placement->y) * box.width;
    int32_t left = MAX(placement->x, 0),
            right = MIN(placement->x + box.width, (int32_t)guide->plane->width);
    for (int32_t x = left; x < right; x++) {
        unsigned black = blacks[x - placement->x];
        unsigned shade = black == members ? 15 : 1U + (black > 0) + (black * scale >> 8);
        hints[x] = (uint8_t)MAX(hints[x], shade << TRUST_BITS | trust);
    }
}

void llim_guide_advance(struct guide *guide, int32_t y)
{
    const struct layout *layout = guide->layout;
    for (; guide->begun < layout->placement_count; guide->begun++) {
        uint32_t index = (uint32_t)guide->order[guide->begun];
        if (layout->placements[index].y > y + GUIDE_LEAD)
            break;
        guide->active[guide->active_count++] = index;
    }
    size_t kept = 0;
    for (size_t i = 0; i < guide->active_count; i++) {
        const struct placement *placement = &layout->placements[guide->active[i]];
        if (placement->y + layout->glyphs[placement->glyph].height == y)
            learn_look(guide, placement);
        else
            guide->active[kept++] = guide->active[i];
    }
    guide->active_count = kept;

    const size_t width = guide->plane->width;
    uint8_t *restrict hints = memset(guide->hints[0], 0, width), *restrict columns = guide->columns;
    memmove(guide->hints, guide->hints + 1, (GUIDE_LEAD + 1) * sizeof *guide->hints);
    guide->hints[GUIDE_LEAD + 1] = hints;
    for (size_t i = 0; i < guide->active_count; i++)
        paint_row(guide, &layout->placements[guide->active[i]], y + GUIDE_LEAD, hints);
    for (size_t x = 0; x < width; x += 8)
        store_le64(columns + x, (load_le64(columns + x) << 1 & EACH_BYTE(0xfe)) |
                                    (load_le64(hints + x) / HINT_BLACK & EACH_BYTE(1)));
}

llim_status llim_guide_start(struct guide *guide, const struct layout *layout,
                             const struct plane *plane, struct workspace *workspace)
{
    *guide = (struct guide){.layout = layout, .plane = plane};
    size_t cells = 0;
    for (size_t i = 0; i < layout->glyph_count; i++)
        cells += (size_t)(layout->glyphs[i].width * layout->glyphs[i].height);
    uint8_t *blacks = llim_scratch_cleared(workspace, cells, 1);
    guide->looks = llim_scratch(workspace, layout->glyph_count, sizeof *guide->looks);
    guide->order = llim_scratch(workspace, layout->placement_count, sizeof *guide->order);
    guide->active = llim_scratch(workspace, layout->placement_count, sizeof *guide->active);
    guide->columns = new_line(plane->width, workspace);
    bool allocated = blacks && guide->looks && guide->order && guide->active && guide->columns;
    for (size_t i = 0; i < COUNT_OF(guide->hints); i++) {
        guide->hints[i] = new_line(plane->width, workspace);
        allocated = allocated && guide->hints[i];
    }
    if (!allocated)
        return LLIM_ERROR_MEMORY;
    for (size_t i = 0; i < layout->glyph_count; i++) {
        guide->looks[i] = (struct look){blacks, 0};
        blacks += layout->glyphs[i].width * layout->glyphs[i].height;
    }
    for (size_t i = 0; i < layout->placement_count; i++)
        guide->order[i] = row_key(layout->placements[i].y, i);
    llim_sort_keys(guide->order, layout->placement_count);
    return LLIM_OK;
}
