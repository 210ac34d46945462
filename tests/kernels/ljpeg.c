/* The kernels of lossless JPEG's predictors. */
#include "kernels/harness.h"
#include "methods/ljpeg/predict.h"

struct prediction {
    struct plane plane;
    unsigned predictor;
    bool by_rows;
};

/* Timing uses the last predictor, which takes two neighbours. */
static struct prediction random_prediction(struct trial *trial, bool by_rows)
{
    struct plane_limits limits = {.max_width = 300, .max_height = 6, .always_16_bits = by_rows};
    struct plane plane = random_plane(trial, &limits);
    if (by_rows)
        plane.maxval = (1U << plane_depth(&plane)) - 1; /* it serves as a mask */
    return (struct prediction){plane, LJPEG_PREDICTORS - pick(trial, LJPEG_PREDICTORS), by_rows};
}

/* Fills the residuals from the plane, or if `adding`, the plane from them. */
static void predict(const struct prediction *job, enum cpu cpu, int16_t *residuals, bool adding)
{
    const struct predict_kernels *kernels = predict_kernels_for(cpu);
    const struct plane *plane = &job->plane;
    if (!job->by_rows && adding)
        kernels->add(plane, job->predictor, residuals);
    else if (!job->by_rows)
        kernels->subtract(plane, job->predictor, residuals);
    for (size_t y = 0; job->by_rows && y < plane->height; y++, residuals += plane->width) {
        struct plane row = *plane;
        row.data = plane_row(plane, y);
        row.height = 1;
        const void *above = y > 0 ? plane_row(plane, y - 1) : NULL;
        if (adding)
            kernels->add_row(&row, above, job->predictor, residuals);
        else
            kernels->subtract_row(&row, above, job->predictor, residuals);
    }
}

static void check_subtracting(struct trial *trial, bool by_rows)
{
    struct prediction job = random_prediction(trial, by_rows);
    const size_t size = plane_samples(&job.plane) * sizeof(int16_t);
    while (next_run(trial)) {
        int16_t *residuals = take_memory(trial, size);
        TIMED(trial, predict(&job, trial->cpu, residuals, false));
        same_bytes(trial, "residuals", residuals, size);
    }
}

static void check_adding(struct trial *trial, bool by_rows)
{
    const struct prediction original = random_prediction(trial, by_rows);
    const size_t count = plane_samples(&original.plane);
    int16_t *residuals = take_memory(trial, count * sizeof *residuals);
    predict(&original, CPU_SCALAR, residuals, false);
    /* A damaged file can hold any residuals. */
    trial->mangled = pick(trial, 2);
    for (size_t i = 0; trial->mangled && i < count; i += 1 + pick(trial, 8))
        residuals[i] = (int16_t)pick(trial, UINT16_MAX + 1);
    while (next_run(trial)) {
        struct prediction job = original;
        job.plane = take_plane(trial, &original.plane);
        TIMED(trial, predict(&job, trial->cpu, residuals, true));
        same_decoding(trial, true, &job.plane, &original.plane);
    }
}

CHECK_WITH(check_subtract, check_subtracting, false)
CHECK_WITH(check_add, check_adding, false)
CHECK_WITH(check_subtract_row, check_subtracting, true)
CHECK_WITH(check_add_row, check_adding, true)

const struct check ljpeg_checks[] = {
    CHECK(predict_kernels, subtract, check_subtract, 1),
    CHECK(predict_kernels, add, check_add, 1),
    CHECK(predict_kernels, subtract_row, check_subtract_row, 1),
    CHECK(predict_kernels, add_row, check_add_row, 1),
    {0},
};
