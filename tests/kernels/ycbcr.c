/* The kernels that make RGB pixels from a JPEG's planes, and find those again. */
#include "jpeg_model.h"
#include "kernels/harness.h"

static struct plane take_bytes_plane(struct trial *trial, uint32_t width, uint32_t height)
{
    struct plane plane = {
        .stride = width, .width = width, .height = height, .maxval = DCT_MAXVAL, .type = SAMPLE_U8};
    plane.data = take_zeros(trial, plane_samples(&plane));
    return plane;
}

static void check_render_row(struct trial *trial)
{
    const struct plane size =
        random_plane(trial, &(struct plane_limits){.max_width = 2200, .max_height = 5});
    const uint32_t channels = COLOURS + pick(trial, 2);
    uint64_t seed = pick(trial, UINT32_MAX);
    struct ycbcr image = {.sampling = random_sampling(&seed)};
    for (size_t i = 0; i < COMPONENTS; i++) {
        image.planes[i] = describe_component(&image.sampling, i, size.width, size.height);
        image.planes[i].data = take_memory(trial, plane_samples(&image.planes[i]));
        draw_pattern(&image.planes[i], 1, NOISE, seed + i);
    }
    const struct plane expected = take_bytes_plane(trial, size.width * channels, size.height);
    draw_ycbcr(&expected, &image);
    while (next_run(trial)) {
        const struct render_kernels *kernels = render_kernels_for(trial->cpu);
        const struct plane rows = take_bytes_plane(trial, expected.width, expected.height);
        TIMED(trial, for (size_t y = 0; y < rows.height; y++)
                         kernels->render_row(plane_row(&rows, y), channels, &image, y));
        same_plane(trial, "pixels", &rows);
        if (!llim_plane_equal(&rows, &expected))
            fail_run(trial, "the pixels are not the model's");
    }
}

static void check_unmix(struct trial *trial)
{
    const struct plane size =
        random_plane(trial, &(struct plane_limits){.max_width = 130, .max_height = 70});
    const uint32_t channels = COLOURS + pick(trial, 2);
    const struct plane rows = take_bytes_plane(trial, size.width * channels, size.height);
    uint64_t seed = pick(trial, UINT32_MAX);
    const struct sampling sampling = random_sampling(&seed);
    const enum pattern pattern = (SMOOTH + pick(trial, PATTERNS)) % PATTERNS;
    if (!draw_once_jpeg(&rows, channels, sampling, pattern, seed))
        fail_run(trial, "out of memory");
    while (next_run(trial)) {
        struct unmixed result;
        llim_status status;
        TIMED(trial, status = unmix_kernels_for(trial->cpu)
                                  ->unmix(&result, &rows, channels, 0, &trial->workspace));
        require_ok(trial, status);
        same_number(trial, "guesses", result.guesses);
        same_bytes(trial, "sampling", &result.image.sampling, sizeof result.image.sampling);
        for (size_t i = 0; i < COMPONENTS && status == LLIM_OK; i++) {
            same_bytes(trial, "steps", result.histories[i].steps, DCT_AREA);
            same_plane(trial, "plane", &result.image.planes[i]);
        }
    }
}

const struct check ycbcr_checks[] = {
    CHECK(render_kernels, render_row, check_render_row, 1),
    CHECK(unmix_kernels, unmix, check_unmix, 8),
    {0},
};
