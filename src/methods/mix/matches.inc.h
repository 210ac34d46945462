/*
 * The match model: the two earlier places whose templates are most like the present one, exactly or
 * not. As in the PatchMatch algorithm, a sample tries the distances that served its neighbours, so
 * a letter that is recognised once is followed to its end. Hash tables propose new places.
 *
 * Code to be included by mix_kernels.c alone.
 */
#ifndef LLIM_METHODS_MIX_MATCHES_INC_H
#define LLIM_METHODS_MIX_MATCHES_INC_H

#include "methods/mix/template.inc.h"

/* Tuned, and fixed by the format. */
enum { MATCHES = 2, MATCH_KEYS = 3, PLACES_A_KEY = 2, NO_MATCH_COST = 1 << 20 };

/* How far back in the copy of the plane each match is, the better first; 0 for none. */
struct distances {
    uint32_t of[MATCHES];
};

/* Where a key was last seen, the latest first; as 1 + the sample's number, or 0. */
struct places {
    uint32_t of[PLACES_A_KEY];
};

struct match {
    uint32_t distance;
    unsigned cost;
};

struct search {
    struct match best[MATCHES];
    struct places *places[MATCH_KEYS];

    const uint8_t *here;
    uint32_t place; /* as in struct places */
    ptrdiff_t width;
    int excluded; /* a value that the sample is not, or -1 */
    uint8_t samples[TEMPLATE_SIDE * TEMPLATE_SIDE];
};

ALWAYS_INLINE void copy_template(uint8_t *samples, const uint8_t *here, ptrdiff_t width)
{
    FOR_EACH_ROW (r)
        memcpy(samples + r * TEMPLATE_SIDE, template_row(here, width, r), TEMPLATE_SIDE);
}

/* A weighted sum of absolute differences. */
ALWAYS_INLINE unsigned match_cost(const struct search *search, uint32_t distance)
{
    static const int16_t weights[TEMPLATE_SIDE * TEMPLATE_SIDE] = {
        1, 1, 1,  1,  5,  5, 21, 21, //
        5, 5, 21, 21, 21, 5, 5,  1,  //
        5, 5, 5,  21, 5,  5, 5,  1,  //
        1, 5, 5,  5,  5,  5, 1,  1,  //
        1, 1, 1,  1,  1,  1, 1,  1,  //
        1, 1, 1,  1,  1,  1, 1,  1,  //
        1, 1, 1,  1,  1,  1, 1,  1,  //
        1, 1, 1,  1,  1,  1, 1,  1,
    };
    uint8_t others[COUNT_OF(weights)];
    copy_template(others, search->here - distance, search->width);
    int cost = 0;
    for (size_t i = 0; i < COUNT_OF(weights); i++) {
        const uint8_t a = search->samples[i], b = others[i];
        cost += weights[i] * (int16_t)(uint8_t)(MAX(a, b) - MIN(a, b));
    }
    return (unsigned)cost;
}

/* The second match is the best of those that give another value than the first. */
ALWAYS_INLINE void try_match(struct search *search, uint32_t distance)
{
    struct match *best = search->best;
    const uint8_t *here = search->here;
    if (distance == 0 || distance == best[0].distance || distance == best[1].distance ||
        *(here - distance) == search->excluded)
        return;
    const struct match match = {distance, match_cost(search, distance)};
    const bool differs = *(here - distance) != *(here - best[0].distance);
    if (match.cost < best[0].cost) {
        best[1] = differs ? best[0] : best[1];
        best[0] = match;
    } else if (match.cost < best[1].cost && differs) {
        best[1] = match;
    }
}

/* One key is exact; the others leave out low bits, so as to find what is only alike. */
ALWAYS_INLINE void find_places(struct search *search, const struct surroundings *around,
                               struct places *table, unsigned bits)
{
    static const struct {
        struct window window;
        uint8_t sample_mask;
    } keys[MATCH_KEYS] = {{{4, 3, -3, 3}, 0xff}, {{3, 3, -2, 2}, 0xc0}, {{2, 2, -1, 1}, 0xf0}};
    UNROLLED
    for (size_t k = 0; k < MATCH_KEYS; k++) {
        const uint64_t hash = hash_window(around, keys[k].window, keys[k].sample_mask);
        search->places[k] = table + (k << bits) + (hash >> (64 - bits));
        __builtin_prefetch(search->places[k]);
    }
}

/* `above` points to the distances of N, which have those of W before them and NE after. */
NEVER_INLINE void find_matches(struct search *search, const struct distances *above)
{
    copy_template(search->samples, search->here, search->width);
    search->best[0] = search->best[1] = (struct match){0, NO_MATCH_COST};
    const uint32_t inherited[] = {above[-1].of[0], above[0].of[0], above[-1].of[1], above[1].of[0]};
    for (size_t i = 0; i < COUNT_OF(inherited); i++)
        try_match(search, inherited[i]);
    if (search->best[0].cost == 0)
        return;
    try_match(search, above[0].of[1]);
    for (size_t k = 0; k < MATCH_KEYS; k++)
        for (size_t i = 0; i < PLACES_A_KEY; i++)
            if (search->places[k]->of[i])
                try_match(search, search->place - search->places[k]->of[i]);
}

ALWAYS_INLINE void remember_place(const struct search *search)
{
    UNROLLED
    for (size_t k = 0; k < MATCH_KEYS; k++)
        *search->places[k] = (struct places){{search->place, search->places[k]->of[0]}};
}

#endif
