/* Turns a page into a layout: clusters its components, and links the useful ones into lines. */
#include "methods/bilevel/clusters.h"

#include <stdlib.h>

enum { NONE = -1 };

/* The encoder's heuristics, which the format does not fix. */
enum {
    MAX_ADVANCE = 300, /* in pixels; a placement further right of the last starts a new line */
    PIXELS_PER_PLACEMENT = 32 /* at least, which bounds the memory for a page of specks */
};

struct link {
    struct placement placement; /* names a cluster, not yet a glyph */
    int32_t next;               /* in its line */
};

struct page {
    struct clusters clusters;
    struct link *links;
    size_t count;
};

static struct cluster *cluster_of(const struct page *page, const struct link *link)
{
    return &page->clusters.all[link->placement.glyph];
}

static llim_status cluster_components(struct page *page, size_t max_count,
                                      const struct plane *plane, struct workspace *workspace)
{
    struct component_finder finder;
    TRY(llim_components_start(&finder, plane, workspace));
    struct component *component = llim_scratch(workspace, 1, sizeof *component);
    if (!component)
        return LLIM_ERROR_MEMORY;
    while (page->count < max_count && llim_components_next(&finder, component))
        page->count +=
            llim_clusters_add(&page->clusters, component, &page->links[page->count].placement);
    return LLIM_OK;
}

static void keep_useful(struct page *page, const struct plane *plane)
{
    size_t kept = 0;
    uint64_t area = 0;
    for (size_t i = 0; i < page->count; i++) {
        const struct link *link = &page->links[i];
        struct cluster *cluster = cluster_of(page, link);
        cluster->glyph = NONE;
        int32_t x = link->placement.x, y = link->placement.y;
        bool touches = x > -cluster->box.width && y > -cluster->box.height &&
                       x < (int32_t)plane->width && y < (int32_t)plane->height;
        if (cluster->bits_saved <= 0 || !touches)
            continue;
        area += (uint64_t)(cluster->box.width * cluster->box.height);
        if (area <= max_placed_area(plane))
            page->links[kept++] = *link;
    }
    page->count = kept;
}

/* A total order, so that every qsort gives the same result. */
static int compare_columns(const void *first, const void *second)
{
    const struct placement *a = first, *b = second;
    if (a->x != b->x)
        return a->x < b->x ? -1 : 1;
    return a->y != b->y ? (a->y < b->y ? -1 : 1) : (a->glyph > b->glyph) - (a->glyph < b->glyph);
}

/* From left to right, each follows the last that covered one of its rows and still ends a line. */
static void link_lines(struct page *page, int32_t *last_in_row, int32_t height)
{
    for (int32_t y = 0; y < height; y++)
        last_in_row[y] = NONE;
    for (int32_t i = 0; i < (int32_t)page->count; i++) {
        struct link *link = &page->links[i];
        int32_t top = MAX(link->placement.y, 0),
                bottom = MIN(link->placement.y + cluster_of(page, link)->box.height, height);
        int32_t before = NONE;
        for (int32_t y = top; y < bottom; y++) {
            int32_t other = last_in_row[y];
            if (other > before && page->links[other].next == NONE)
                before = other;
            last_in_row[y] = i;
        }
        link->next = NONE;
        link->placement.starts_line =
            before == NONE || link->placement.x - page->links[before].placement.x > MAX_ADVANCE;
        if (!link->placement.starts_line)
            page->links[before].next = i;
    }
}

static void list_line(struct layout *layout, const struct page *page, int32_t first)
{
    for (int32_t i = first; i != NONE; i = page->links[i].next) {
        struct cluster *cluster = cluster_of(page, &page->links[i]);
        if (cluster->glyph == NONE) {
            cluster->glyph = (int32_t)layout->glyph_count;
            layout->glyphs[layout->glyph_count++] = cluster->box;
        }
        struct placement *placement = &layout->placements[layout->placement_count++];
        *placement = page->links[i].placement;
        placement->glyph = (uint32_t)cluster->glyph;
    }
}

static llim_status list_lines(struct layout *layout, const struct page *page,
                              struct workspace *workspace)
{
    uint64_t *starts = llim_scratch(workspace, page->count, sizeof *starts);
    if (!starts)
        return LLIM_ERROR_MEMORY;
    size_t lines = 0;
    for (size_t i = 0; i < page->count; i++)
        if (page->links[i].placement.starts_line)
            starts[lines++] = row_key(page->links[i].placement.y, i);
    llim_sort_keys(starts, lines);
    for (size_t i = 0; i < lines; i++)
        list_line(layout, page, (int32_t)(starts[i] & UINT32_MAX));
    return LLIM_OK;
}

llim_status llim_layout_search(struct layout *layout, const struct plane *plane,
                               struct workspace *workspace)
{
    size_t max_count = MIN(plane_samples(plane) / PIXELS_PER_PLACEMENT, MAX_PLACEMENTS);
    *layout = (struct layout){0};
    layout->glyphs = llim_scratch(workspace, MAX_GLYPHS, sizeof *layout->glyphs);
    layout->placements = llim_scratch(workspace, max_count, sizeof *layout->placements);
    unsigned mark = scratch_mark(workspace);
    struct page page = {.links = llim_scratch(workspace, max_count, sizeof *page.links)};
    int32_t *last_in_row = llim_scratch(workspace, plane->height, sizeof *last_in_row);
    if (!layout->glyphs || !layout->placements || !page.links || !last_in_row)
        return LLIM_ERROR_MEMORY;
    TRY(llim_clusters_start(&page.clusters, plane, workspace));
    TRY(cluster_components(&page, max_count, plane, workspace));
    keep_useful(&page, plane);
    qsort(page.links, page.count, sizeof *page.links, compare_columns);
    link_lines(&page, last_in_row, (int32_t)plane->height);
    TRY(list_lines(layout, &page, workspace));
    scratch_release(workspace, mark);
    return LLIM_OK;
}
