/*
 * Clustering is greedy, in one pass. A component is compared with recently used clusters of about
 * its size, with their centroids aligned, and joins the nearest if that is near enough; otherwise
 * it starts a cluster. Each cluster keeps running sums along its rows, so a comparison takes a step
 * for each run and not for each pixel. The format fixes nothing here.
 */
#include "methods/bilevel/clusters.h"

#include <stdlib.h>

/* Heuristics that bound the search. */
enum {
    SIZE_TOLERANCE = 2,         /* the pixels by which look-alikes may differ in width and height */
    AREA_TOLERANCE_DIVISOR = 3, /* and in area, by a third */
    MAX_TRIED_PER_SIZE = 24,    /* clusters */
    FINALISTS = 4,              /* that are tried again, a pixel off in each direction */
    MAX_MEMBERS = 64,           /* that go into a cluster's mean */
    CELLS_PER_PIXEL = 2         /* of the plane: the memory for all clusters' sums */
};
_Static_assert(UINT16_MAX >= MAX_MEMBERS * MAX_GLYPH_SIDE, "a row's running sum must fit");

/* Fixed-point units. */
enum {
    PIXEL_DISTANCE = 256, /* the distance of one wrong pixel */
    SUBPIXEL_BITS = 4,    /* of a centroid */
    SUBPIXELS = 1 << SUBPIXEL_BITS
};

/* Costs, found by tuning on scans. A component's outline stands for its cost with no prototype. */
enum {
    MIN_OUTLINE = 20,           /* a smaller component is left to the templates */
    DISTANCE_PER_OUTLINE = 176, /* the distance allowed for each unit of outline */
    DISTANCE_PER_BIT = 96,      /* the distance to spare that saves a bit */
    GLYPH_BITS = 20,            /* to send a box and its first placement */
    PLACEMENT_BITS = 4          /* to send each later one */
};

struct match {
    struct cluster *cluster;
    int32_t x, y;
    int64_t distance;
};

static struct cluster **size_list(const struct clusters *clusters, int32_t width, int32_t height)
{
    return &clusters->by_size[(height - 1) * MAX_GLYPH_SIDE + width - 1];
}

llim_status llim_clusters_start(struct clusters *clusters, const struct plane *plane,
                                struct workspace *workspace)
{
    *clusters = (struct clusters){.cells_left =
                                      MIN(CELLS_PER_PIXEL * plane_samples(plane), MAX_GLYPH_CELLS)};
    clusters->all = llim_scratch(workspace, MAX_GLYPHS, sizeof *clusters->all);
    clusters->by_size = llim_scratch_cleared(workspace, (size_t)MAX_GLYPH_SIDE * MAX_GLYPH_SIDE,
                                             sizeof(struct cluster *));
    clusters->cells = llim_scratch(workspace, clusters->cells_left, sizeof *clusters->cells);
    return clusters->all && clusters->by_size && clusters->cells ? LLIM_OK : LLIM_ERROR_MEMORY;
}

/* A run's part of the box at (x, y): its row of sums, or NULL, and its columns there. */
static inline uint16_t *clip_run(const struct match *match, struct run *run)
{
    struct glyph box = match->cluster->box;
    int32_t row = run->y - match->y;
    run->start = MIN(MAX(run->start - match->x, 0), box.width);
    run->end = MIN(MAX(run->end - match->x, 0), box.width);
    return row >= 0 && row < box.height ? match->cluster->sums + row * (box.width + 1) : NULL;
}

/* The squared distance from the component to the mean of the members. */
static void measure_distance(struct match *match, const struct component *component)
{
    int64_t overlap = 0, members = match->cluster->members;
    for (size_t i = 0; i < component->run_count; i++) {
        struct run run = component->runs[i];
        const uint16_t *sums = clip_run(match, &run);
        overlap += sums ? sums[run.end] - sums[run.start] : 0;
    }
    match->distance =
        PIXEL_DISTANCE * (int64_t)component->area -
        PIXEL_DISTANCE * (2 * overlap * members - match->cluster->squares) / (members * members);
    /* Few members have noise of their own, which will average out: so scale by m / (m + 1/2). */
    match->distance = match->distance * (4 * members) / (4 * members + 2);
}

static void add_member(const struct match *match, const struct component *component)
{
    struct cluster *cluster = match->cluster;
    if (cluster->members == MAX_MEMBERS)
        return;
    cluster->members++;
    for (size_t i = 0; i < component->run_count; i++) {
        struct run run = component->runs[i];
        uint16_t *sums = clip_run(match, &run);
        if (!sums)
            continue;
        cluster->squares += 2 * (sums[run.end] - sums[run.start]) + run.end - run.start;
        for (int32_t x = run.start + 1; x <= cluster->box.width; x++)
            sums[x] = (uint16_t)(sums[x] + MIN(x, run.end) - run.start);
    }
}

/* The centroid, in subpixels from the component's corner. */
static void find_center(const struct component *component, int32_t *x, int32_t *y)
{
    int64_t sum_x = 0, sum_y = 0;
    for (size_t i = 0; i < component->run_count; i++) {
        struct run run = component->runs[i];
        sum_x +=
            SUBPIXELS / 2 * (run.end - run.start) * (run.start + run.end - 2 * component->left);
        sum_y += SUBPIXELS * (run.end - run.start) * (run.y - component->top);
    }
    *x = (int32_t)(sum_x / component->area);
    *y = (int32_t)(sum_y / component->area);
}

static void rank_finalist(struct match *finalists, struct match match)
{
    size_t rank = FINALISTS;
    for (; rank > 0 &&
           (!finalists[rank - 1].cluster || match.distance < finalists[rank - 1].distance);
         rank--)
        if (rank < FINALISTS)
            finalists[rank] = finalists[rank - 1];
    if (rank < FINALISTS)
        finalists[rank] = match;
}

/* `probe` describes the component as a cluster of its own would. */
static void find_finalists(const struct clusters *clusters, const struct component *component,
                           const struct cluster *probe, struct match *finalists)
{
    const int32_t span = 2 * SIZE_TOLERANCE + 1;
    for (int32_t i = 0; i < span * span; i++) {
        int32_t width = probe->box.width + i % span - SIZE_TOLERANCE,
                height = probe->box.height + i / span - SIZE_TOLERANCE;
        if (MIN(width, height) < 1 || MAX(width, height) > MAX_GLYPH_SIDE)
            continue;
        struct cluster *cluster = *size_list(clusters, width, height);
        for (size_t tried = 0; cluster && tried < MAX_TRIED_PER_SIZE;
             tried++, cluster = cluster->next) {
            if (AREA_TOLERANCE_DIVISOR * abs(cluster->area - component->area) > component->area)
                continue;
            struct match match = {
                cluster,
                component->left - CLUSTER_MARGIN +
                    ((probe->center_x - cluster->center_x + SUBPIXELS / 2) >> SUBPIXEL_BITS),
                component->top - CLUSTER_MARGIN +
                    ((probe->center_y - cluster->center_y + SUBPIXELS / 2) >> SUBPIXEL_BITS),
                0};
            measure_distance(&match, component);
            rank_finalist(finalists, match);
        }
    }
}

static struct match find_best(const struct clusters *clusters, const struct component *component,
                              const struct cluster *probe)
{
    struct match finalists[FINALISTS] = {{0}};
    find_finalists(clusters, component, probe, finalists);
    struct match best = finalists[0];
    for (size_t i = 0; i < FINALISTS && finalists[i].cluster; i++) {
        for (int32_t shift = 0; shift < 9; shift++) {
            struct match match = finalists[i];
            match.x += shift % 3 - 1;
            match.y += shift / 3 - 1;
            measure_distance(&match, component);
            if (match.distance < best.distance)
                best = match;
        }
    }
    return best;
}

static void move_to_front(const struct clusters *clusters, struct cluster *cluster)
{
    struct cluster **list = size_list(clusters, cluster->box.width, cluster->box.height),
                   **link = list;
    while (*link != cluster)
        link = &(*link)->next;
    *link = cluster->next;
    cluster->next = *list;
    *list = cluster;
}

static struct cluster *new_cluster(struct clusters *clusters, const struct cluster *probe)
{
    size_t cells = ((size_t)probe->box.width + 1) * (size_t)probe->box.height;
    if (clusters->count == MAX_GLYPHS || cells > clusters->cells_left)
        return NULL;
    struct cluster *cluster = &clusters->all[clusters->count++];
    struct cluster **list = size_list(clusters, probe->box.width, probe->box.height);
    *cluster = *probe;
    cluster->sums = memset(clusters->cells, 0, cells * sizeof *clusters->cells);
    cluster->next = *list;
    *list = cluster;
    clusters->cells += cells;
    clusters->cells_left -= cells;
    return cluster;
}

bool llim_clusters_add(struct clusters *clusters, const struct component *component,
                       struct placement *placement)
{
    struct cluster probe = {
        .box = {component->right - component->left + 2 * CLUSTER_MARGIN,
                component->bottom - component->top + 2 * CLUSTER_MARGIN},
        .first_bottom = component->bottom + CLUSTER_MARGIN,
        .bits_saved = -GLYPH_BITS,
        .area = component->area,
    };
    /* Half the true outline, roughly. */
    int64_t outline = (int64_t)component->run_count + component->right - component->left;
    if (outline < MIN_OUTLINE || MAX(probe.box.width, probe.box.height) > MAX_GLYPH_SIDE ||
        component->run_count == MAX_RUNS)
        return false;
    find_center(component, &probe.center_x, &probe.center_y);
    struct match match = find_best(clusters, component, &probe);
    int64_t saving = match.cluster ? outline * DISTANCE_PER_OUTLINE - match.distance : 0;
    if (saving > 0) {
        move_to_front(clusters, match.cluster);
        match.cluster->bits_saved +=
            (match.y >= match.cluster->first_bottom ? saving / DISTANCE_PER_BIT : 0) -
            PLACEMENT_BITS;
    } else {
        match = (struct match){new_cluster(clusters, &probe), component->left - CLUSTER_MARGIN,
                               component->top - CLUSTER_MARGIN, 0};
    }
    if (!match.cluster)
        return false;
    add_member(&match, component);
    *placement =
        (struct placement){match.x, match.y, (uint32_t)(match.cluster - clusters->all), false};
    return true;
}
