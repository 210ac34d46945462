#include "methods/strategy.h"

#include "methods/plane_stats.h"
#include "methods/stored.h"
#include "methods/wave/grid.h"

llim_status llim_strategy_check(const struct strategy *strategy, const llim_image *image,
                                struct error *error)
{
    const struct method *method = strategy->named.method;
    if (method && image->kind != LLIM_BILEVEL && !(method->takes & TAKES_SAMPLES))
        return llim_fail(error, LLIM_ERROR_METHOD,
                         "method %s codes only bilevel images; for gray ones use bitplane",
                         method->name);
    return LLIM_OK;
}

bool llim_strategy_refers_back(const struct strategy *strategy)
{
    const struct method *method = strategy->named.method;
    return !method ||
           (method->wants_previous_image && method->wants_previous_image(strategy->named.values));
}

/* ---- Strips ---- */

/* Small strips stay in cache and share out among threads; tall ones give a model time to learn. */
static size_t strip_pixels(const struct strategy *strategy, const llim_image *image)
{
    bool bilevel = image->kind == LLIM_BILEVEL;
    const struct method *named = strategy->named.method;
    if (named ? !named->adapts_slowly : strategy->level == LLIM_LEVEL_FAST)
        return bilevel ? 1 << 22 : 1 << (image->maxval > UINT8_MAX ? 18 : 19);
    bool best = named ? named == &llim_method_glyph : strategy->level == LLIM_LEVEL_BEST;
    if (bilevel)
        return best ? 1 << 25 : 1 << 22;
    return 1 << 20;
}

uint32_t llim_strategy_strip_rows(const struct strategy *strategy, const llim_image *image)
{
    enum { MAX_BYTES = 8 << 20, MAX_ROWS = 1 << 16 };
    size_t rows = MIN(strip_pixels(strategy, image) / image->width, MAX_ROWS);
    /* Even strips are better than full ones and a remnant, and whole bands keep every lane busy. */
    size_t strips = MAX((image->height + rows / 2) / MAX(rows, 1), 1);
    rows = round_up(divide_up(image->height, strips), BAND_ROWS);
    rows = MIN(rows, MAX(MAX_BYTES / llim_row_bytes(image), 1));
    return (uint32_t)MIN(rows, image->height);
}

/* ---- Trying methods ---- */

/* The smallest block so far runs from `start` to the end of `out`. */
struct contest {
    struct block_source source;
    struct workspace *workspace;
    struct buffer *out;
    size_t start;
};

static size_t best_size(const struct contest *contest)
{
    return contest->out->size - contest->start;
}

static llim_status enter(struct contest *contest, const struct method *method)
{
    struct buffer *out = contest->out;
    struct method_choice choice = llim_method_defaults(method);
    size_t size = best_size(contest);
    TRY(llim_block_encode(&choice, &contest->source, contest->workspace, out));
    llim_buffer_keep_shorter(out, contest->start, size);
    return LLIM_OK;
}

/* Fax codes are short for long white runs, and glyphs are looked for in black. */
static llim_status enter_bilevel(struct contest *contest, llim_level level)
{
    const struct plane *plane = &contest->source.planes[0];
    struct bilevel_stats stats = llim_bilevel_stats(plane);
    if (stats.black > 50)
        TRY(llim_block_invert(&contest->source, contest->workspace));
    if (level != LLIM_LEVEL_FAST) {
        TRY(enter(contest, &llim_method_context));
        return level == LLIM_LEVEL_BEST ? enter(contest, &llim_method_glyph) : LLIM_OK;
    }
    /* Fax codes expand a halftone, in which the colour changes every few pixels. */
    if (stats.changes < 15)
        TRY(enter(contest, &llim_method_fax));
    bool poor = best_size(contest) == 0 || best_size(contest) > plane_samples(plane) / 64;
    return poor ? enter(contest, &llim_method_lz) : LLIM_OK;
}

/* A wavefront needs room to fill its lanes, and to pay for their stacks. */
static bool suits_wavefront(const struct plane *plane)
{
    return plane->width >= 24 && plane->height >= 8 && plane_samples(plane) >= 4096;
}

/* In photographs and scans under 30% is exact; in drawings and screens, mostly over 50%. */
static bool is_synthetic(struct plane_stats stats, llim_level level)
{
    return stats.exact >= 33 || stats.flat >= (level == LLIM_LEVEL_FAST ? 70 : 50);
}

static llim_status enter_gray(struct contest *contest, llim_level level, struct plane_stats stats)
{
    bool synthetic = is_synthetic(stats, level);
    if (level == LLIM_LEVEL_FAST)
        TRY(enter(contest, synthetic ? &llim_method_recall : &llim_method_ripple));
    else
        TRY(enter(contest, &llim_method_wave));
    if (synthetic)
        return level == LLIM_LEVEL_FAST ? LLIM_OK : enter(contest, &llim_method_recall);
    /* A texture, or a photograph that is tiled. */
    return stats.repeats >= 33 ? enter(contest, &llim_method_lz) : LLIM_OK;
}

/*
 * These follow the default level's methods, on the same strips, so the best level is never larger.
 * A long thin plane would leave nearly all of neural's lanes idle.
 */
static llim_status enter_slow_gray(struct contest *contest, struct plane_stats stats)
{
    const struct plane *plane = &contest->source.planes[0];
    if (suits_wavefront(plane) && is_synthetic(stats, LLIM_LEVEL_BEST))
        TRY(enter(contest, &llim_method_screen));
    bool thin = !suits_wavefront(plane) && MAX(plane->width, plane->height) > 4096;
    return thin ? LLIM_OK : enter(contest, &llim_method_neural);
}

/* ---- Preparing a plane ---- */

/* Sets *survey to that of the plane less the reference that it returns. */
static enum reference choose_reference(const struct plane *plane,
                                       const struct references *references, size_t row_step,
                                       struct plane_stats *stats)
{
    enum reference best = NO_REFERENCE;
    *stats = llim_plane_stats(plane, NULL, row_step);
    for (enum reference kind = PREVIOUS_PLANE; kind < REFERENCE_KINDS; kind++) {
        if (!references->of[kind])
            continue;
        struct plane_stats rival = llim_plane_stats(plane, references->of[kind], row_step);
        if (rival.noise < stats->noise) {
            *stats = rival;
            best = kind;
        }
    }
    return best;
}

/* Finds the better map for every `map_step`th row, and says whether it is worth having. */
static llim_status find_map(struct value_map *map, bool *pays, const struct plane *plane,
                            size_t map_step, size_t row_step, llim_level level,
                            struct workspace *workspace)
{
    TRY(llim_value_map_find(map, plane, map_step, workspace));
    *pays = map->count <= 2;
    if (*pays)
        return LLIM_OK;
    struct value_map even;
    TRY(llim_value_map_even_out(&even, map, workspace));
    int64_t profit = llim_value_map_profit(map, plane, row_step);
    int64_t even_profit =
        even.count == map->count ? profit : llim_value_map_profit(&even, plane, row_step);
    /* Uneven gaps bend every slope, so they must earn a little more. */
    profit -= even.count == map->count ? 0 : (int64_t)plane_samples(plane) / 16;
    if (even_profit > profit)
        *map = even;
    *pays = MAX(profit, even_profit) >
            (int64_t)plane_samples(plane) / (level == LLIM_LEVEL_FAST ? 4 : 128);
    return LLIM_OK;
}

/* Some rows have more gaps than the whole, so they can rule a map out without a full pass. */
static llim_status choose_map(struct value_map *map, bool *chosen, const struct plane *plane,
                              size_t row_step, llim_level level, struct workspace *workspace)
{
    unsigned mark = scratch_mark(workspace);
    TRY(find_map(map, chosen, plane, row_step / 4 | 1, row_step, level, workspace));
    scratch_release(workspace, mark);
    return *chosen ? find_map(map, chosen, plane, 1, row_step, level, workspace) : LLIM_OK;
}

static llim_status encode_samples(struct contest *contest, llim_level level,
                                  const struct plane *plane, const struct references *references)
{
    size_t row_step = llim_stats_row_step(
        plane, plane_samples(plane) / (level == LLIM_LEVEL_FAST ? 128 : 64) + 1024);
    struct value_map map;
    bool mapped;
    TRY(choose_map(&map, &mapped, plane, row_step, level, contest->workspace));
    bool two_valued = mapped && map.count <= 2;
    struct plane_stats stats = {0};
    enum reference reference = NO_REFERENCE;
    if (!two_valued && plane->width >= 3 && plane->height >= 2)
        reference = choose_reference(plane, references, row_step, &stats);
    TRY(llim_block_prepare(&contest->source, plane, references, reference, mapped ? &map : NULL,
                           contest->workspace));
    if (two_valued)
        return map.count == 1 ? enter(contest, &llim_method_stored) : enter_bilevel(contest, level);
    if (suits_wavefront(plane))
        TRY(enter_gray(contest, level, stats));
    else
        TRY(enter(contest, level == LLIM_LEVEL_FAST ? &llim_method_ljpeg : &llim_method_screen));
    return level == LLIM_LEVEL_BEST ? enter_slow_gray(contest, stats) : LLIM_OK;
}

llim_status llim_strategy_encode(const struct strategy *strategy, const struct plane *plane,
                                 const struct references *references, struct workspace *workspace,
                                 struct buffer *out)
{
    struct contest contest = {.workspace = workspace, .out = out, .start = out->size};
    struct block_source bare;
    bool asked = strategy->named.method && llim_strategy_refers_back(strategy) &&
                 references->of[PREVIOUS_IMAGE];
    TRY(llim_block_prepare(&bare, plane, references, asked ? PREVIOUS_IMAGE : NO_REFERENCE, NULL,
                           workspace));
    if (strategy->named.method)
        return llim_block_encode(&strategy->named, &bare, workspace, out);

    unsigned mark = scratch_mark(workspace);
    contest.source = bare;
    TRY(plane->type == SAMPLE_BIT ? enter_bilevel(&contest, strategy->level)
                                  : encode_samples(&contest, strategy->level, plane, references));
    scratch_release(workspace, mark);
    contest.source = bare;
    return best_size(&contest) > stored_bytes(plane) ? enter(&contest, &llim_method_stored)
                                                     : LLIM_OK;
}
