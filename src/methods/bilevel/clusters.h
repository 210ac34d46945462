/* Sorts components into clusters of look-alikes. Each is compared with a bounded number. */
#ifndef LLIM_METHODS_BILEVEL_CLUSTERS_H
#define LLIM_METHODS_BILEVEL_CLUSTERS_H

#include "methods/bilevel/components.h"
#include "methods/bilevel/layout.h"

/* The room around the first member, in a cluster's box. */
enum { CLUSTER_MARGIN = 1 };

struct cluster {
    struct glyph box;
    int32_t first_bottom; /* of the first member's box; its prototype is unknown above there */
    int64_t bits_saved;   /* roughly, the bits that its members save */
    int32_t glyph;        /* its number in the layout, for the caller to set */

    int32_t members;            /* that are in `sums` */
    int32_t area;               /* of the first */
    int32_t center_x, center_y; /* of the first, in sixteenths */
    int64_t squares;            /* the sum over cells of the square of their black members */
    uint16_t *sums;             /* for each row, the running sums of those, from a leading 0 */
    struct cluster *next;       /* of the same size, most recently joined first */
};

struct clusters {
    struct cluster *all;
    size_t count;
    struct cluster **by_size;
    uint16_t *cells; /* that are left, for sums */
    size_t cells_left;
};

llim_status llim_clusters_start(struct clusters *clusters, const struct plane *plane,
                                struct workspace *workspace);

/* Joins or starts a cluster, and says where its box lies. False if it is no use as a glyph. */
bool llim_clusters_add(struct clusters *clusters, const struct component *component,
                       struct placement *placement);

#endif
