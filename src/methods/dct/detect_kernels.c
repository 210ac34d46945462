/*
 * Tells whether a plane was once JPEG, and how. A grid is looked for, steps are estimated on it,
 * and a trial on some blocks decides. Only the encoder does this, so nothing here is fixed by the
 * format; the numbers are tuned.
 */
#include "methods/dct/grid.inc.h"
#include "methods/dct/steps.inc.h"

enum { TRIAL_BLOCKS = 48, MIN_NEAR_BLOCKS = 6, NEAR_MISFIT = 8 };

struct trial_result {
    unsigned near; /* the blocks that come near */
    uint32_t cost;
};

static struct trial_result try_history(const struct sample *samples, size_t count,
                                       const struct plane *plane,
                                       const struct jpeg_history *history)
{
    struct quantiser quantiser;
    struct trial_result result = {0};
    start_quantiser(&quantiser, history);
    for (size_t i = 0; i < count; i++) {
        struct observation seen;
        struct solution solution;
        observe(&seen, plane, &samples[i].place);
        recover_block(&solution, &seen, &quantiser);
        result.near += solution.misfit <= NEAR_MISFIT;
        result.cost += solution_cost(&solution, &seen);
    }
    return result;
}

/* Where every block is much clipped, no coefficient is known until all are. So each quality is
 * tried. */
static unsigned quality_by_trial(const struct survey *survey, const struct plane *plane,
                                 struct jpeg_history history)
{
    enum { BLOCKS = 6, MIN_QUALITY = 5 };
    struct sample samples[BLOCKS];
    size_t count = 0;
    for (unsigned unknown = 0; unknown < DCT_AREA && count < BLOCKS; unknown++)
        for (size_t i = 0; i < survey->count && count < BLOCKS; i++)
            if (survey->samples[i].unknown == unknown)
                samples[count++] = survey->samples[i];
    unsigned best = MAX_QUALITY;
    uint32_t best_cost = UINT32_MAX;
    for (unsigned quality = MIN_QUALITY; quality < MAX_QUALITY; quality++) {
        set_quality(&history, OF_LUMA, quality);
        const uint32_t cost = try_history(samples, count, plane, &history).cost;
        best = cost < best_cost ? quality : best;
        best_cost = MIN(cost, best_cost);
    }
    return best;
}

struct contest {
    const struct survey *survey;
    const struct plane *plane;
    struct jpeg_history best;
    struct trial_result result;
};

static void keep_better(struct contest *contest, const struct jpeg_history *other)
{
    if (other->precise == contest->best.precise &&
        memcmp(other->steps, contest->best.steps, sizeof other->steps) == 0)
        return;
    const struct trial_result result = try_history(
        contest->survey->samples, MIN(contest->survey->count, TRIAL_BLOCKS), contest->plane, other);
    if (result.cost < contest->result.cost) {
        contest->best = *other;
        contest->result = result;
    }
}

/* The usual steps of some quality, and then each frequency's own. The survey has been scored. */
static void try_likeliest_steps(struct contest *contest)
{
    struct jpeg_history other = contest->best;
    const unsigned quality = likeliest_quality(contest->survey);
    set_quality(&other, contest->survey->kind, quality);
    keep_better(contest, &other);
    choose_steps(contest->survey, quality, other.steps);
    keep_better(contest, &other);
}

/* Steps of 1 come near any block. */
static bool is_coarse(const uint8_t *steps)
{
    unsigned ones = 0;
    for (size_t i = 0; i < DCT_AREA; i++)
        ones += steps[i] == 1;
    return ones <= DCT_AREA * 3 / 4;
}

static void find_steps(struct jpeg_history *history, struct survey *survey,
                       const struct plane *plane)
{
    struct contest contest = {survey, plane, *history, {0, UINT32_MAX}};
    struct jpeg_history other = *history;
    score_samples(survey, plane);
    try_likeliest_steps(&contest);
    if (count_clean(survey) < FIRST_SAMPLES &&
        (contest.result.near < TRIAL_BLOCKS * 7 / 8 || !is_coarse(contest.best.steps))) {
        set_quality(&other, OF_LUMA, quality_by_trial(survey, plane, other));
        keep_better(&contest, &other);
    }
    if (contest.result.near < MIN_NEAR_BLOCKS || !is_coarse(contest.best.steps))
        return;
    other = contest.best;
    other.precise = true;
    keep_better(&contest, &other);
    *history = contest.best;
    history->found = true;
}

/* `grid` has only the place of one. */
static llim_status try_grid(struct jpeg_history *history, struct jpeg_history grid,
                            const struct plane *plane, const struct plane *doubts,
                            struct workspace *workspace)
{
    const unsigned mark = scratch_mark(workspace);
    struct survey *survey = new_survey(OF_LUMA, doubts, workspace);
    if (!survey)
        return LLIM_ERROR_MEMORY;
    take_samples(survey, plane, &grid, FIRST_SAMPLES);
    if (!was_changed(survey)) {
        take_samples(survey, plane, &grid, SAMPLE_BLOCKS);
        put_surest_first(survey, TRIAL_BLOCKS);
        find_steps(&grid, survey, plane);
    }
    if (grid.found)
        *history = grid;
    scratch_release(workspace, mark);
    return LLIM_OK;
}

/* Luma, which has `doubts`, is known to have had a grid even if none shows. */
static llim_status try_grids(struct jpeg_history *history, const struct plane *plane,
                             const struct plane *doubts, struct workspace *workspace)
{
    assert(plane->maxval == DCT_MAXVAL && !history->found);
    struct jpeg_history by_margins = {0}, by_smoothness = {0}, uncropped = {0};
    const bool has_margins = find_grid(plane, CLUE_MARGINS, &by_margins);
    if (has_margins)
        TRY(try_grid(history, by_margins, plane, doubts, workspace));
    if (history->found)
        return LLIM_OK;
    if (!find_grid(plane, CLUE_SMOOTHNESS, &by_smoothness))
        return doubts || has_fine_steps(plane, &uncropped)
                   ? try_grid(history, uncropped, plane, doubts, workspace)
                   : LLIM_OK;
    if (has_margins && by_margins.left == by_smoothness.left && by_margins.top == by_smoothness.top)
        return LLIM_OK;
    return try_grid(history, by_smoothness, plane, doubts, workspace);
}

static llim_status find_history(struct jpeg_history *history, const struct plane *plane,
                                struct workspace *workspace)
{
    return try_grids(history, plane, NULL, workspace);
}

/* Chroma has little detail to judge by, so the steps that are to be expected go first. */
static llim_status find_chroma_steps(struct jpeg_history *history, const struct plane *plane,
                                     const struct plane *doubts, const struct jpeg_history *luma,
                                     struct workspace *workspace)
{
    assert(plane->maxval == DCT_MAXVAL && history->found && luma->found);
    const unsigned mark = scratch_mark(workspace);
    struct survey *survey = new_survey(OF_CHROMA, doubts, workspace);
    if (!survey)
        return LLIM_ERROR_MEMORY;
    take_boldest_samples(survey, plane, history);
    put_surest_first(survey, TRIAL_BLOCKS);
    score_samples(survey, plane);
    struct contest contest = {survey, plane, *history, {0}};
    set_quality(&contest.best, OF_CHROMA, nearest_quality(luma->steps));
    contest.result =
        try_history(survey->samples, MIN(survey->count, TRIAL_BLOCKS), plane, &contest.best);
    keep_better(&contest, history);
    try_likeliest_steps(&contest);
    *history = contest.best;
    scratch_release(workspace, mark);
    return LLIM_OK;
}

DEFINE_KERNELS(detect_kernels) = {find_history, try_grids, find_chroma_steps};
