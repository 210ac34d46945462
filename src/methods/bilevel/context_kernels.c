/*
 * Each of three templates picks a number from a table, and their sum is the pixel's log-odds. All
 * three then take a step against the error. That mixes as well as weighted counters do, at half the
 * work.
 */
#include "methods/bilevel/context.h"

#include "entropy/logistic.h"
#include "methods/bilevel/window.h"

enum { SMALL_BITS = 12, MEDIUM_BITS = 14, LARGE_BITS = 17, MIN_STRETCH = 3 };

struct model {
    int16_t large[1 << LARGE_BITS], medium[1 << MEDIUM_BITS], small[1 << SMALL_BITS];
    struct stretch_model stretches;
    struct logistic logistic;
};

/* The row's own pixels go in last, so that the cache line is known a pixel early. */
ALWAYS_INLINE size_t large_line(uint64_t window)
{
    return hash_window(window & TEMPLATE(3, 4, 4, 5, 5, 5, 4, 4), LARGE_BITS);
}

ALWAYS_INLINE bool code_pixel(struct binary_coder *coder, struct model *model, uint64_t window,
                              size_t line, uint64_t recent, bool pixel, bool decoding)
{
    int16_t *small =
        &model->small[hash_window(window & TEMPLATE(0, 0, 1, 1, 2, 1, 1, 0), SMALL_BITS) ^
                      (recent & 3)];
    int16_t *medium =
        &model->medium[hash_window(window & TEMPLATE(0, 1, 2, 3, 3, 3, 2, 1), MEDIUM_BITS) ^
                       (recent & 7)];
    int16_t *large = &model->large[line ^ (recent & 31)];
    int from_small = *small, from_medium = *medium, from_large = *large;
    unsigned chance = chance_within(&model->logistic, from_small + from_medium + from_large);
    pixel = code_bit(coder, chance, pixel, decoding);
    int error = (pixel << 16) - (int)chance;
    int step = (error + 64) >> 7;
    *small = (int16_t)(from_small + step);
    *medium = (int16_t)(from_medium + step);
    *large = (int16_t)(from_large + ((error + 32) >> 6));
    return pixel;
}

ALWAYS_INLINE void code_row(struct binary_coder *coder, struct model *model,
                            struct row_history history, bool decoding)
{
    uint64_t recent = 0;
    size_t line = large_line(window_at(history.columns, 0)), blank_end = 0;
    for (size_t x = 0; x < history.width;) {
        uint64_t window = window_at(history.columns, x);
        size_t most =
            blank_stretch(&history, x, window, recent, (struct blankness){2, 2, 2}, &blank_end);
        if (most >= MIN_STRETCH) {
            size_t length =
                code_stretch(coder, &model->stretches, &history, x, most, recent & 1, decoding);
            recent = -(recent & 1) ^ (length < most);
            x += length + (length < most);
            line = large_line(window_at(history.columns, x));
            continue;
        }
        size_t next_line = large_line(window_at(history.columns, x + 1));
        __builtin_prefetch(&model->large[next_line]);
        bool pixel = code_pixel(coder, model, window, line, recent, history.row[x], decoding);
        if (decoding)
            history.row[x] = pixel;
        recent = 2 * recent + pixel;
        line = next_line;
        x++;
    }
}

ALWAYS_INLINE llim_status code_plane(const struct plane *plane, struct binary_coder *shared,
                                     struct workspace *workspace, bool decoding)
{
    struct row_history history;
    TRY(start_history(&history, plane->width, workspace));
    struct model *model = llim_scratch_cleared(workspace, 1, sizeof *model);
    if (!model)
        return LLIM_ERROR_MEMORY;

    llim_logistic_init(&model->logistic);
    struct binary_coder coder = *shared; /* a copy, which stores cannot alias */
    for (size_t y = 0; y < plane->height && !binary_overrun(&coder); y++) {
        begin_row(&history, plane, y, decoding);
        code_row(&coder, model, history, decoding);
        end_row(&history, plane, y, decoding);
    }
    *shared = coder;
    return LLIM_OK;
}

static llim_status encode(const struct plane *plane, struct binary_coder *coder,
                          struct workspace *workspace)
{
    return code_plane(plane, coder, workspace, false);
}

static llim_status decode(const struct plane *plane, struct binary_coder *coder,
                          struct workspace *workspace)
{
    return code_plane(plane, coder, workspace, true);
}

DEFINE_KERNELS(context_kernels) = {encode, decode};
