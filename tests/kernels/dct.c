/* The dct method's kernels, on planes that have been through a plain model of JPEG. */
#include "methods/dct/dct.h"
#include "kernels/harness.h"

#include <math.h>

static void transform_lines(double *block, size_t along, size_t across, bool forward)
{
    for (size_t line = 0; line < DCT_SIDE; line++) {
        double *values = block + line * across, sums[DCT_SIDE] = {0};
        for (size_t u = 0; u < DCT_SIDE; u++) {
            for (size_t x = 0; x < DCT_SIDE; x++) {
                const double basis =
                    u ? cos((double)((2 * x + 1) * u) * M_PI / 16) / 2 : sqrt(0.125);
                sums[forward ? u : x] += basis * values[(forward ? x : u) * along];
            }
        }
        for (size_t i = 0; i < DCT_SIDE; i++)
            values[i * along] = sums[i];
    }
}

static void quantise_block(const struct plane *plane, size_t x, size_t y, const uint8_t *steps)
{
    double block[DCT_AREA];
    uint8_t *first = (uint8_t *)plane_row(plane, y) + x;
    for (size_t row = 0; row < DCT_SIDE; row++)
        for (size_t i = 0; i < DCT_SIDE; i++)
            block[row * DCT_SIDE + i] = first[row * plane->stride + i] - 128;
    transform_lines(block, 1, DCT_SIDE, true);
    transform_lines(block, DCT_SIDE, 1, true);
    for (size_t i = 0; i < DCT_AREA; i++)
        block[i] = round(block[i] / steps[i]) * steps[i];
    transform_lines(block, 1, DCT_SIDE, false);
    transform_lines(block, DCT_SIDE, 1, false);
    for (size_t i = 0; i < DCT_AREA; i++)
        first[i / DCT_SIDE * plane->stride + i % DCT_SIDE] =
            (uint8_t)fmin(fmax(round(block[i]) + 128, 0), DCT_MAXVAL);
}

/* The blocks at the edges are left as they were. */
static struct plane once_jpeg(struct trial *trial, struct jpeg_history *history)
{
    const struct plane source =
        random_plane(trial, &(struct plane_limits){.max_width = 170, .max_height = 70});
    struct plane plane = {.stride = source.width,
                          .width = source.width,
                          .height = source.height,
                          .maxval = DCT_MAXVAL,
                          .type = SAMPLE_U8};
    plane.data = take_memory(trial, plane_samples(&plane));
    for (size_t y = 0; y < plane.height; y++)
        for (size_t x = 0; x < plane.width; x++)
            set_sample(plane_row(&plane, y), x,
                       get_sample(plane_row(&source, y), x, source.type == SAMPLE_U16) *
                           DCT_MAXVAL / source.maxval,
                       false);
    *history = (struct jpeg_history){.found = true};
    history->left = pick(trial, DCT_SIDE);
    history->top = pick(trial, DCT_SIDE);
    history->precise = pick(trial, 2) == 0;
    const size_t coarseness = 4 - pick(trial, 4);
    for (size_t i = 0; i < DCT_AREA; i++)
        history->steps[i] = (uint8_t)(1 + coarseness * (i / DCT_SIDE + i % DCT_SIDE));
    for (size_t y = -history->top % DCT_SIDE; y + DCT_SIDE <= plane.height; y += DCT_SIDE)
        for (size_t x = -history->left % DCT_SIDE; x + DCT_SIDE <= plane.width; x += DCT_SIDE)
            quantise_block(&plane, x, y, history->steps);
    return plane;
}

static void check_find_history(struct trial *trial)
{
    struct jpeg_history made;
    const struct plane plane = once_jpeg(trial, &made);
    while (next_run(trial)) {
        struct jpeg_history history = {0};
        llim_status status;
        TIMED(
            trial,
            status =
                detect_kernels_for(trial->cpu)->find_history(&history, &plane, &trial->workspace));
        require_ok(trial, status);
        same_number(trial, "found", history.found);
        same_number(trial, "place", history.left * DCT_SIDE + history.top);
        same_number(trial, "precise", history.precise);
        same_bytes(trial, "steps", history.steps, sizeof history.steps);
    }
}

static struct cursor encode(struct trial *trial, const struct plane *plane,
                            const struct jpeg_history *history)
{
    struct binary_stream stream;
    struct dct_job job = {plane, *history, llim_binary_start_encoding(&stream, &trial->code)};
    llim_status status;
    TIMED(trial, status = dct_kernels_for(trial->cpu)->encode(&job, &trial->workspace));
    require_ok(trial, status);
    require_ok(trial, llim_binary_finish_encoding(job.coder));
    return cursor_over(trial->code.data, trial->code.size);
}

static void check_encode(struct trial *trial)
{
    struct jpeg_history history;
    const struct plane plane = once_jpeg(trial, &history);
    while (next_run(trial)) {
        const struct cursor code = encode(trial, &plane, &history);
        same_bytes(trial, "code", code.next, code.left);
    }
}

static void check_decode(struct trial *trial)
{
    struct jpeg_history history;
    const struct plane plane = once_jpeg(trial, &history);
    const struct cursor code = maybe_mangle(trial, encode(trial, &plane, &history));
    while (next_run(trial)) {
        const struct plane decoded = take_plane(trial, &plane);
        struct binary_stream stream;
        struct dct_job job = {&decoded, history,
                              llim_binary_start_decoding(&stream, take_code(trial, code))};
        llim_status status;
        TIMED(trial, status = dct_kernels_for(trial->cpu)->decode(&job, &trial->workspace));
        same_decoding(trial, status == LLIM_OK && llim_binary_finish_decoding(job.coder) == LLIM_OK,
                      &decoded, &plane);
    }
}

const struct check dct_checks[] = {
    CHECK(detect_kernels, find_history, check_find_history, 4),
    CHECK(dct_kernels, encode, check_encode, 4),
    CHECK(dct_kernels, decode, check_decode, 4),
    {0},
};
