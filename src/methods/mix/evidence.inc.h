/*
 * What the models know of the sample in hand, and which values it has turned out not to be.
 *
 * Code to be included by mix_kernels.c alone.
 */
#ifndef LLIM_METHODS_MIX_EVIDENCE_INC_H
#define LLIM_METHODS_MIX_EVIDENCE_INC_H

#include "methods/mix/model.inc.h"

/* Tuned: an area is 16 x 32 samples. */
enum { AREA_WIDTH_BITS = 4, AREA_HEIGHT_BITS = 5 };

struct evidence {
    struct surroundings around;
    struct search search;
    int w, n, nw, ne, ww, nn, matched[MATCHES];
    unsigned cost_classes[MATCHES], surprise_class;
    uint64_t area;
    unsigned surprise; /* of its own decisions so far */

    /* These are needed only if the shortcut does not settle it. */
    struct followers followers;
    struct predictions predictions;
    unsigned scale_class;
    unsigned ruled_out_count;
    int ruled_out[MAX_RULED_OUT];
    group ruled_out_masses[MAX_RULED_OUT];
    group mass_left;
};

ALWAYS_INLINE void read_neighbours(struct evidence *evidence, const struct model *model)
{
    const uint8_t *here = here_in(model), *above = here - model->width;
    const uint8_t *surprises = model->surprises + model->x;
    load_template(&evidence->around, here, model->width);
    evidence->w = here[-1];
    evidence->ww = here[-2];
    evidence->nw = above[-1];
    evidence->n = above[0];
    evidence->ne = above[1];
    evidence->nn = above[-model->width];
    evidence->area =
        pair((uint64_t)model->y >> AREA_HEIGHT_BITS, (unsigned)model->x >> AREA_WIDTH_BITS);
    evidence->surprise_class =
        MIN(bit_width(surprises[1] / 2U + surprises[0] + surprises[-1]), SURPRISE_CLASSES - 1);
    evidence->surprise = 0;
}

/* `excluded` is a value that the sample is known not to be, or -1. */
ALWAYS_INLINE void gather_matches(struct evidence *evidence, const struct model *model,
                                  int excluded)
{
    struct search *search = &evidence->search;
    search->here = here_in(model);
    search->place = (uint32_t)(search->here - model->samples) + 1;
    search->width = model->width;
    search->excluded = excluded;
    read_neighbours(evidence, model);
    /* The tables' lines arrive while the inherited matches are tried. */
    find_places(search, &evidence->around, model->places, model->table_bits - FEWER_PLACE_BITS);
    hash_neighbourhoods(&evidence->followers, &evidence->around, evidence->area,
                        model->follower_lists, model->table_bits);
    find_matches(search, model->distances + model->x);
    const int fallbacks[MATCHES] = {evidence->w, evidence->n};
    UNROLLED
    for (size_t i = 0; i < MATCHES; i++) {
        const struct match *match = &search->best[i];
        evidence->matched[i] = match->distance ? *(search->here - match->distance) : fallbacks[i];
        evidence->cost_classes[i] = MIN(bit_width(match->cost), COST_CLASSES - 1);
    }
}

ALWAYS_INLINE void gather_the_rest(struct evidence *evidence, const struct model *model)
{
    predict(&evidence->predictions, &evidence->search, model->errors + model->x);
    evidence->scale_class =
        MIN(half_octaves((unsigned)(4 * evidence->predictions.blend_scale)), SCALE_CLASSES - 1);
    look_up_followers(&evidence->followers, model->follower_lists);
    evidence->ruled_out_count = 0;
    FOR_EACH_PART (p)
        evidence->mass_left.part[p] = splat(2);
}

ALWAYS_INLINE int blended_value(const struct evidence *evidence)
{
    return (int)(evidence->predictions.centres.lane[BLEND] + 0.5F);
}

ALWAYS_INLINE void masses_of(group *masses, const struct evidence *evidence, int value)
{
    FOR_EACH_PART (p)
        masses->part[p] = mass_between(&evidence->predictions, p, value, value + 1);
}

ALWAYS_INLINE void rule_out(struct evidence *evidence, int value, const group *masses)
{
    assert(evidence->ruled_out_count < MAX_RULED_OUT);
    rule_out_follower(&evidence->followers, value);
    evidence->ruled_out[evidence->ruled_out_count] = value;
    evidence->ruled_out_masses[evidence->ruled_out_count++] = *masses;
    FOR_EACH_PART (p)
        evidence->mass_left.part[p] -= masses->part[p];
}

/* Into follower_counts, by how often each answer has followed. */
ALWAYS_INLINE ints follower_index(size_t p, ints which_case, ints of_one, ints of_zero)
{
    return ((which_case * GROUP + lane_numbers(p)) * COUNT_CLASSES + class_of_count(of_one)) *
               COUNT_CLASSES +
           class_of_count(of_zero);
}

/* A lane with no followers for either answer has no opinion. */
ALWAYS_INLINE void look_up_follower_counts(const struct model *model, struct counted *counted,
                                           group *logits)
{
    look_up_counts(counted, model->tables->follower_counts, logits);
    FOR_EACH_PART (p) {
        const ints classes = counted->indexes.part[p] & (COUNT_CLASSES * COUNT_CLASSES - 1);
        logits->part[p] = blend(classes == 0, splat(0), logits->part[p]);
    }
}

#endif
