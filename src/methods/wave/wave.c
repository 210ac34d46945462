/*
 * The wave, ripple and eddy methods: adaptive linear prediction along a wavefront, for photographs.
 *
 * A coder that goes in raster order needs each sample before it can predict the next, so its
 * decoder cannot use vectors. These code 32 rows at once, each two columns behind the row above
 * (grid.h). The usual neighbours are then all known, and the 32 samples of a step are independent,
 * so the whole coder runs in 16-bit vector lanes, in both directions. For each step, wave:
 *
 * 1. predicts each sample from its neighbours, and from a reference plane if there is one, by
 *    weights that adapt as it goes (lms.inc.h, wave_model.inc.h). No weights are sent;
 * 2. maps the residual to an unsigned number (residual.h);
 * 3. picks a context from the size of the errors nearby;
 * 4. codes the number by rANS, under that context's static frequencies (entropy/lane_rans.h).
 *
 * ripple has the same outline, with a cheaper predictor and Rice codes (ripple_model.inc.h).
 * eddy is wave with built-in frequencies (presets.c), for planes too small to pay for their own.
 *
 * The lanes' coders are stacks, so the encoder makes two passes. The forward one runs the model,
 * and records and counts its tokens. The backward one pushes them, once the frequencies are known.
 * The decoder makes one pass.
 */
#include "methods/wave/wave.h"
#include "methods/method.h"
#include "methods/wave/presets.h"

#include <assert.h>

static llim_status start_job(struct wave_job *job, const struct plane *plane, size_t table_entries,
                             bool encoding, struct workspace *workspace)
{
    *job = (struct wave_job){.plane = plane, .grid = grid_of(plane)};
    job->line_buffer =
        llim_scratch(workspace, job->grid.period, WAVE_LINE_FIELDS * sizeof *job->line_buffer);
    job->table = llim_scratch(workspace, table_entries, sizeof *job->table);
    /* The stream overwrites the steps from behind, and stays clear of those it has yet to read. */
    job->steps = llim_scratch(workspace, encoding ? job->grid.steps + WAVE_SPARE_STEPS : 0,
                              sizeof *job->steps);
    return job->line_buffer && job->table && job->steps ? LLIM_OK : LLIM_ERROR_MEMORY;
}

static llim_status append_stream(const struct wave_coder *coder, const struct wave_job *job,
                                 struct buffer *out)
{
    _Static_assert(sizeof(struct wave_step) == WAVE_STEP_BYTES, "a step's words fit its place");
    uint8_t *end = (uint8_t *)(job->steps + job->grid.steps + WAVE_SPARE_STEPS);
    uint8_t *start = coder->write(job, end);
    assert(start >= (uint8_t *)job->steps);
    llim_buffer_append(out, start, (size_t)(end - start));
    return buffer_status(out);
}

static llim_status encode_rans(const struct plane *plane, const int32_t *values,
                               struct workspace *workspace, struct buffer *out)
{
    (void)values;
    const struct wave_coder *coder = &wave_kernels_for(workspace->cpu)->rans;
    struct wave_job job;
    TRY(start_job(&job, plane, RANS_TOKENS, true, workspace));
    memset(job.table, 0, RANS_TOKENS * sizeof *job.table);
    coder->model(&job);
    TRY(llim_frequencies_write(job.table, out));
    return append_stream(coder, &job, out);
}

static llim_status decode_rans(struct cursor in, const struct plane *plane,
                               struct workspace *workspace)
{
    struct wave_job job;
    TRY(start_job(&job, plane, RANS_DECODING_ENTRIES, false, workspace));
    TRY(llim_frequencies_read(job.table, &in, workspace->cpu));
    return wave_kernels_for(workspace->cpu)->rans.decode(&job, in) ? LLIM_OK : LLIM_ERROR_DAMAGED;
}

static llim_status encode_preset(const struct plane *plane, const int32_t *values,
                                 struct workspace *workspace, struct buffer *out)
{
    (void)values;
    const struct wave_coder *coder = &wave_kernels_for(workspace->cpu)->rans;
    struct wave_job job;
    TRY(start_job(&job, plane, 0, true, workspace));
    job.table = NULL;
    coder->model(&job);
    job.table = llim_preset_table(workspace, plane_depth(plane), false);
    return job.table ? append_stream(coder, &job, out) : LLIM_ERROR_MEMORY;
}

static llim_status decode_preset(struct cursor in, const struct plane *plane,
                                 struct workspace *workspace)
{
    struct wave_job job;
    TRY(start_job(&job, plane, 0, false, workspace));
    job.table = llim_preset_table(workspace, plane_depth(plane), true);
    if (!job.table)
        return LLIM_ERROR_MEMORY;
    return wave_kernels_for(workspace->cpu)->rans.decode(&job, in) ? LLIM_OK : LLIM_ERROR_DAMAGED;
}

static llim_status encode_rice(const struct plane *plane, const int32_t *values,
                               struct workspace *workspace, struct buffer *out)
{
    (void)values;
    const struct wave_coder *coder = &wave_kernels_for(workspace->cpu)->rice;
    struct wave_job job;
    TRY(start_job(&job, plane, 0, true, workspace));
    coder->model(&job);
    return append_stream(coder, &job, out);
}

static llim_status decode_rice(struct cursor in, const struct plane *plane,
                               struct workspace *workspace)
{
    struct wave_job job;
    TRY(start_job(&job, plane, 0, false, workspace));
    return wave_kernels_for(workspace->cpu)->rice.decode(&job, in) ? LLIM_OK : LLIM_ERROR_DAMAGED;
}

const struct method llim_method_wave = {
    .id = METHOD_WAVE,
    .name = "wave",
    .summary = "adaptive prediction and rANS along a wavefront, for photographs",
    .takes = TAKES_SAMPLES | TAKES_REFERENCE,
    .adapts_slowly = true,
    .encode = encode_rans,
    .decode = decode_rans,
};

const struct method llim_method_eddy = {
    .id = METHOD_EDDY,
    .name = "eddy",
    .summary = "wave with built-in frequencies, for small tiles",
    .takes = TAKES_SAMPLES | TAKES_REFERENCE,
    .adapts_slowly = true,
    .encode = encode_preset,
    .decode = decode_preset,
};

const struct method llim_method_ripple = {
    .id = METHOD_RIPPLE,
    .name = "ripple",
    .summary = "a lighter wave, with Rice codes",
    .takes = TAKES_SAMPLES | TAKES_REFERENCE,
    .encode = encode_rice,
    .decode = decode_rice,
};
