/* The dct method's kernels, on planes that have been through a plain model of JPEG. */
#include "methods/dct/dct.h"
#include "jpeg_model.h"
#include "kernels/harness.h"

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
    quantise_blocks(&plane, history);
    return plane;
}

static void same_history(struct trial *trial, const struct jpeg_history *history)
{
    same_number(trial, "found", history->found);
    same_number(trial, "place", history->left * DCT_SIDE + history->top);
    same_number(trial, "precise", history->precise);
    same_bytes(trial, "steps", history->steps, sizeof history->steps);
}

enum search { FOR_GRAY, FOR_LUMA, FOR_CHROMA };

static llim_status find(struct trial *trial, enum search search, struct jpeg_history *history,
                        const struct plane *plane, const struct plane *doubts)
{
    const struct detect_kernels *kernels = detect_kernels_for(trial->cpu);
    const struct jpeg_history luma = *history;
    if (search == FOR_CHROMA)
        return kernels->find_chroma_steps(history, plane, doubts, &luma, &trial->workspace);
    return search == FOR_LUMA
               ? kernels->find_luma_history(history, plane, doubts, &trial->workspace)
               : kernels->find_history(history, plane, &trial->workspace);
}

static void check_search(struct trial *trial, enum search search)
{
    struct jpeg_history made;
    const struct plane plane = once_jpeg(trial, &made), doubts = take_plane(trial, &plane);
    for (size_t i = 0; i < plane_samples(&doubts); i++)
        doubts.data[i] = pick(trial, 100) == 1;
    while (next_run(trial)) {
        struct jpeg_history history = search == FOR_CHROMA ? made : (struct jpeg_history){0};
        llim_status status;
        TIMED(trial, status = find(trial, search, &history, &plane, &doubts));
        require_ok(trial, status);
        same_history(trial, &history);
    }
}

CHECK_WITH(check_find_history, check_search, FOR_GRAY)
CHECK_WITH(check_find_luma_history, check_search, FOR_LUMA)
CHECK_WITH(check_find_chroma_steps, check_search, FOR_CHROMA)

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
    CHECK(detect_kernels, find_luma_history, check_find_luma_history, 8),
    CHECK(detect_kernels, find_chroma_steps, check_find_chroma_steps, 8),
    CHECK(dct_kernels, encode, check_encode, 4),
    CHECK(dct_kernels, decode, check_decode, 4),
    {0},
};
