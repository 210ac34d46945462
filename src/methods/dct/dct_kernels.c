/* Codes a plane's blocks in row order: each one's mode, its levels, and what they leave. */
#include "methods/dct/coefficients.inc.h"
#include "methods/dct/pixels.inc.h"
#include "methods/dct/recover.inc.h"

/* Learning slows as blocks with some detail go by. Tuned, and fixed by the format. */
enum { MIN_RATE = 50, EXTRA_RATE = 700, HALVING_BLOCKS = 450 };

enum block_mode {
    MODE_EXACT,     /* its levels give its pixels */
    MODE_REMAINDER, /* they come near */
    MODE_PLAIN,     /* it has none */
    MODES
};

/* ---- The encoder's choice ---- */

static enum block_mode choose_mode(const struct solution *solution, const struct observation *seen)
{
    enum { SURELY_NEAR = 16, PREDICTED = (DCT_SIDE - 1) * (DCT_SIDE - 1) };
    if (solution->misfit <= SURELY_NEAR)
        return solution->misfit == 0 ? MODE_EXACT : MODE_REMAINDER;
    const uint32_t with_levels = solution_cost(solution, seen);
    uint32_t plain = 0;
    for (size_t i = 0; i < DCT_AREA; i++) {
        const int32_t *at = seen->pixels + i;
        if (i % DCT_SIDE > 0 && i > DCT_SIDE)
            plain += value_cost(*at - median_prediction(at[-1], at[-DCT_SIDE], at[-DCT_SIDE - 1]));
    }
    return with_levels * PREDICTED < plain * DCT_AREA ? MODE_REMAINDER : MODE_PLAIN;
}

/* A page's blank blocks are all alike, so the latest is remembered. */
struct finder {
    struct quantiser quantiser;
    int32_t blank_value; /* or -1 */
    struct solution blank;
    enum block_mode blank_mode;
};

static bool is_blank(const struct plane *plane, const struct block_place *place, int32_t value)
{
    if (value < 0 || !is_whole(place))
        return false;
    uint64_t differences = 0;
    for (size_t y = 0; y < DCT_SIDE; y++)
        differences |=
            load_le64(block_row(plane, place, y)) ^ (uint64_t)value * (UINT64_MAX / UINT8_MAX);
    return differences == 0;
}

NEVER_INLINE enum block_mode find_levels(struct finder *finder, struct solution *solution,
                                         const struct plane *plane, const struct block_place *place)
{
    if (is_blank(plane, place, finder->blank_value)) {
        *solution = finder->blank;
        return finder->blank_mode;
    }
    struct observation seen;
    observe(&seen, plane, place);
    recover_block(solution, &seen, &finder->quantiser);
    const enum block_mode mode = choose_mode(solution, &seen);
    if (seen.contrast == 0 && is_whole(place)) {
        finder->blank_value = seen.pixels[0];
        finder->blank = *solution;
        finder->blank_mode = mode;
    }
    return mode;
}

/* ---- Blocks ---- */

ALWAYS_INLINE size_t modes_row(const struct block_state *block)
{
    return MODE_ROWS + (size_t)block->above->mode * MODES + block->before->mode;
}

/* Levels that are wrong tend to be many, or to make pixels that must be clipped. */
ALWAYS_INLINE bool code_has_remainder(struct value_coder *coder, const struct block_state *block,
                                      const int32_t *rebuilt, bool has_remainder, bool decoding)
{
    uint32_t clipped = 0;
    for (size_t i = 0; i < DCT_AREA; i++)
        clipped += (uint32_t)(rebuilt[i] >> PIXEL_FRACTION_BITS) - 1 >= DCT_MAXVAL - 1;
    const struct rows rows = {{modes_row(block), MODE_ROWS + SCALES + last_class(block->own->last),
                               MODE_ROWS + 2 * SCALES + scale_of(clipped)}};
    return code_slot(coder, &rows, 1, has_remainder, decoding);
}

static inline void store_block(const struct plane *plane, const struct block_place *place,
                               const int32_t *rebuilt)
{
    uint8_t bytes[DCT_AREA];
    for (size_t i = 0; i < DCT_AREA; i++)
        bytes[i] = (uint8_t)whole_pixel(rebuilt[i]);
    for (size_t y = place->top; y < place->end; y++) {
        if (is_whole(place))
            memcpy(block_row(plane, place, y), bytes + y * DCT_SIDE, DCT_SIDE);
        else
            memcpy(block_row(plane, place, y), bytes + y * DCT_SIDE + place->left,
                   place->right - place->left);
    }
}

/* Returns whether the block was valid. */
ALWAYS_INLINE bool code_block(struct value_coder *coder, const struct dct_job *job,
                              struct finder *finder, struct block_state *block,
                              const struct block_place *place, bool decoding)
{
    struct solution solution;
    enum block_mode mode = MODE_PLAIN;
    if (job->history.found && !decoding)
        mode = find_levels(finder, &solution, job->plane, place);
    if (!job->history.found ||
        code_in_row(coder, modes_row(block), 0, mode == MODE_PLAIN, decoding)) {
        block->own->mode = MODE_PLAIN;
        return code_plain(coder, job->plane, place, decoding);
    }
    if (decoding)
        memset(solution.levels, 0, sizeof solution.levels);
    code_levels(coder, block, solution.levels, decoding);
    if (decoding)
        inverse_dct(solution.rebuilt, solution.levels, &job->history);
    if (code_has_remainder(coder, block, solution.rebuilt, mode == MODE_REMAINDER, decoding)) {
        block->own->mode = MODE_REMAINDER;
        return code_remainders(coder, job->plane, place, solution.rebuilt, decoding);
    }
    if (decoding)
        store_block(job->plane, place, solution.rebuilt);
    return true;
}

ALWAYS_INLINE llim_status code_plane(struct dct_job *job, struct workspace *workspace,
                                     bool decoding)
{
    const struct plane *plane = job->plane;
    assert(!job->history.found || plane->maxval == DCT_MAXVAL);
    const size_t columns = count_blocks(plane->width, job->history.left),
                 rows = count_blocks(plane->height, job->history.top);
    /* Two rows in turn, each after a summary of zeros for what lies outside. */
    struct block_summary *summaries =
        llim_scratch_cleared(workspace, 2 * (1 + columns), sizeof *summaries);
    struct value_coder coder = {job->coder, llim_scratch_cleared(workspace, 1, sizeof *coder.model),
                                0};
    if (!summaries || !coder.model)
        return LLIM_ERROR_MEMORY;
    llim_logistic_init(&coder.model->logistic);
    size_t learnt = 0;
    struct finder finder = {.blank_value = -1};
    if (job->history.found && !decoding)
        start_quantiser(&finder.quantiser, &job->history);
    for (size_t row = 0; row < rows; row++) {
        struct block_summary *own = summaries + row % 2 * (1 + columns) + 1;
        const struct block_summary *above = summaries + (row + 1) % 2 * (1 + columns) + 1;
        for (size_t column = 0; column < columns; column++, own++, above++) {
            const struct block_place place = place_of(plane, &job->history, column, row);
            struct block_state block = {above, own - 1, own, job->history.steps, {0}, {0}, {0}};
            *own = (struct block_summary){0};
            coder.rate =
                (int32_t)(MIN_RATE + EXTRA_RATE * HALVING_BLOCKS / (HALVING_BLOCKS + learnt));
            if (!code_block(&coder, job, &finder, &block, &place, decoding) ||
                (decoding && binary_overrun(&coder.coder)))
                return LLIM_ERROR_DAMAGED;
            learnt += own->last > 0 || own->mode != MODE_EXACT;
        }
    }
    job->coder = coder.coder;
    return LLIM_OK;
}

static llim_status encode(struct dct_job *job, struct workspace *workspace)
{
    return code_plane(job, workspace, false);
}

static llim_status decode(struct dct_job *job, struct workspace *workspace)
{
    return code_plane(job, workspace, true);
}

DEFINE_KERNELS(dct_kernels) = {encode, decode};
