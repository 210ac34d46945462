/*
 * Each choice is estimated from a few rows, and made once for all the candidates: coding the plane
 * both ways would double the time. As in levels.c, the numbers are heuristics.
 */
#include "methods/preprocess.h"

#include "methods/levels.h"

enum {
    EXTRA_STATS_SAMPLES = 1024, /* beyond the level's share, which is too few in a small plane */
    MAP_TRIAL_DENSITY = 4,      /* a trial map reads this many times the rows that statistics do */
    /* Uneven gaps bend every slope, so such a map must save one more bit for this many samples. */
    UNEVEN_MAP_SAMPLES_PER_BIT = 16,
    /* Fax codes are short for long white runs, and glyphs are looked for in black. */
    INVERT_ABOVE_BLACK_PERCENT = 50
};

/* Sets *stats to those of the plane less the reference that it returns. */
static enum reference choose_reference(const struct plane *plane,
                                       const struct references *references, size_t row_step,
                                       enum cpu cpu, struct plane_stats *stats)
{
    enum reference best = NO_REFERENCE;
    *stats = llim_plane_stats(plane, NULL, row_step, cpu);
    for (enum reference kind = PREVIOUS_PLANE; kind < REFERENCE_KINDS; kind++) {
        if (!references->of[kind])
            continue;
        struct plane_stats other = llim_plane_stats(plane, references->of[kind], row_step, cpu);
        if (other.noise < stats->noise) {
            *stats = other;
            best = kind;
        }
    }
    return best;
}

/* Finds the better map for every `map_step`th row, and says whether it is worth having. */
static llim_status find_map(struct value_map *map, bool *worthwhile, const struct plane *plane,
                            size_t map_step, size_t row_step, llim_level level,
                            struct workspace *workspace)
{
    TRY(llim_value_map_find(map, plane, map_step, workspace));
    *worthwhile = map->count <= 2;
    if (*worthwhile)
        return LLIM_OK;
    struct value_map even;
    TRY(llim_value_map_even_out(&even, map, workspace));
    const int64_t samples = (int64_t)plane_samples(plane);
    int64_t gain = llim_value_map_gain(map, plane, row_step);
    if (even.count != map->count) {
        int64_t even_gain = llim_value_map_gain(&even, plane, row_step);
        gain -= samples / UNEVEN_MAP_SAMPLES_PER_BIT;
        if (even_gain > gain || (gain > 0 && llim_value_map_roughens(map, plane, row_step))) {
            gain = even_gain;
            *map = even;
        }
    }
    *worthwhile = gain > samples / llim_level_settings(level)->samples_per_map_bit;
    return LLIM_OK;
}

/* Some rows have more gaps than the whole, so they can rule a map out without a full pass. */
static llim_status choose_map(struct value_map *map, bool *chosen, const struct plane *plane,
                              size_t row_step, llim_level level, struct workspace *workspace)
{
    unsigned mark = scratch_mark(workspace);
    TRY(find_map(map, chosen, plane, row_step / MAP_TRIAL_DENSITY | 1, row_step, level, workspace));
    scratch_release(workspace, mark);
    return *chosen ? find_map(map, chosen, plane, 1, row_step, level, workspace) : LLIM_OK;
}

/* `map` has two values, or is NULL for a plane that is bilevel already. */
static llim_status preprocess_bilevel(struct preprocessed *result, const struct plane *plane,
                                      const struct references *references,
                                      const struct value_map *map, struct workspace *workspace)
{
    TRY(llim_block_prepare(&result->source, plane, references, NO_REFERENCE, map, workspace));
    struct bilevel_stats stats = llim_bilevel_stats(&result->source.planes[0]);
    result->traits = llim_bilevel_traits(stats);
    return stats.black_percent > INVERT_ABOVE_BLACK_PERCENT
               ? llim_block_invert(&result->source, workspace)
               : LLIM_OK;
}

llim_status llim_preprocess(struct preprocessed *result, const struct plane *plane,
                            const struct references *references, llim_level level,
                            struct workspace *workspace)
{
    if (plane->type == SAMPLE_BIT)
        return preprocess_bilevel(result, plane, references, NULL, workspace);

    size_t row_step = llim_stats_row_step(
        plane,
        plane_samples(plane) / llim_level_settings(level)->stats_interval + EXTRA_STATS_SAMPLES);
    bool mapped;
    TRY(choose_map(&result->map, &mapped, plane, row_step, level, workspace));
    const struct value_map *map = mapped ? &result->map : NULL;
    if (map && map->count == 2)
        return preprocess_bilevel(result, plane, references, map, workspace);

    enum reference reference = NO_REFERENCE;
    if (map && map->count == 1) {
        result->traits = TRAIT_CONSTANT;
    } else {
        struct plane_stats stats = {0};
        if (plane->width >= STATS_MIN_WIDTH && plane->height >= STATS_MIN_HEIGHT)
            reference = choose_reference(plane, references, row_step, workspace->cpu, &stats);
        result->traits = llim_gray_traits(plane, stats, level);
        result->traits |= map && map->count <= UINT8_MAX + 1 ? TRAIT_BYTES : 0U;
        if (reference == NO_REFERENCE && llim_ground_matters(stats, result->traits))
            result->traits |= llim_ground_traits(llim_ground_stats(plane, row_step));
        /* Even a map that was not chosen has counted the values of some rows. */
        result->traits |= result->map.count <= FEW_VALUES ? TRAIT_FEW_VALUES : 0U;
    }
    return llim_block_prepare(&result->source, plane, references, reference, map, workspace);
}
