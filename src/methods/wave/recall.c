/* Along a wavefront, guesses each sample by what followed the same neighbours before. */
#include "methods/wave/recall.h"
#include "methods/method.h"

static llim_status start_job(struct recall_job *job, const struct plane *plane,
                             size_t table_entries, struct workspace *workspace)
{
    *job = (struct recall_job){.plane = plane, .grid = grid_of(plane)};
    job->line_buffer =
        llim_scratch(workspace, job->grid.period, RECALL_LINE_FIELDS * sizeof *job->line_buffer);
    job->hash_table = llim_scratch(workspace, RECALL_HASH_ENTRIES, sizeof *job->hash_table);
    uint32_t *tables = llim_scratch(workspace, RECALL_ROUNDS, table_entries * sizeof *tables);
    if (!job->line_buffer || !job->hash_table || !tables)
        return LLIM_ERROR_MEMORY;
    memset(job->hash_table, 0, RECALL_HASH_ENTRIES * sizeof *job->hash_table);
    for (size_t round = 0; round < RECALL_ROUNDS; round++)
        job->tables[round] = tables + round * table_entries;
    return LLIM_OK;
}

static llim_status encode(const struct plane *plane, const int32_t *values,
                          struct workspace *workspace, struct buffer *out)
{
    (void)values;
    const struct recall_kernels *kernels = recall_kernels_for(workspace->cpu);
    struct recall_job job;
    TRY(start_job(&job, plane, RANS_TOKENS, workspace));
    job.steps = llim_scratch(workspace, RECALL_ROUNDS * job.grid.steps + WAVE_SPARE_STEPS,
                             sizeof *job.steps);
    job.rounds = llim_scratch(workspace, job.grid.steps, RECALL_ROUNDS);
    if (!job.steps || !job.rounds)
        return LLIM_ERROR_MEMORY;
    memset(job.tables[0], 0, RECALL_ROUNDS * sizeof *job.tables[0] * RANS_TOKENS);

    struct binary_stream stream;
    job.coder = llim_binary_start_encoding(&stream, out);
    kernels->model(&job);
    TRY(llim_binary_finish_sized(job.coder));
    for (size_t round = 0; round < RECALL_ROUNDS; round++)
        TRY(llim_frequencies_write(job.tables[round], out));
    uint8_t *end = (uint8_t *)(job.steps + job.round_count + WAVE_SPARE_STEPS);
    uint8_t *start = kernels->write(&job, end);
    llim_buffer_append(out, start, (size_t)(end - start));
    return LLIM_OK;
}

static llim_status decode(struct cursor in, const struct plane *plane, struct workspace *workspace)
{
    struct recall_job job;
    TRY(start_job(&job, plane, RANS_DECODING_ENTRIES, workspace));
    struct binary_stream stream;
    job.coder = llim_binary_start_sized(&stream, &in);
    for (size_t round = 0; round < RECALL_ROUNDS; round++)
        TRY(llim_frequencies_read(job.tables[round], &in, workspace->cpu));
    if (!recall_kernels_for(workspace->cpu)->decode(&job, in))
        return LLIM_ERROR_DAMAGED;
    return llim_binary_finish_decoding(job.coder);
}

const struct method llim_method_recall = {
    .id = METHOD_RECALL,
    .name = "recall",
    .summary = "repeats what followed the same neighbours before, for screenshots",
    .takes = TAKES_SAMPLES,
    .adapts_slowly = true,
    .encode = encode,
    .decode = decode,
};
