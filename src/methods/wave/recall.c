/*
 * The recall method: exact repeats along a wavefront, for screenshots, drawings and masks.
 *
 * In such images a sample is seldom just near its prediction. It is exactly one of its neighbours,
 * or exactly what followed the same neighbours before, as when a letter recurs. So recall codes
 * which of a few candidates the sample is, and a residual only when it is none of them. The first
 * candidate comes from a hash table, keyed by the eleven nearest neighbours. Key and value are
 * relative to N, so a shape is found again at another brightness.
 *
 * It has wave's order and entropy coder (see wave.c), and so runs in vector lanes. A step is coded
 * in up to three stages, and stops as soon as all its samples are known:
 *
 * 1. The skip flag, one adaptive bit: does every lane equal its median prediction? Blank areas end
 *    here, without touching the hash table.
 * 2. A round of rANS: for each lane, which candidate is right.
 * 3. Another round: for the lanes where none is, the mapped residual from the median.
 *
 * The screen method does much the same a sample at a time, which is smaller and slower.
 */
#include "methods/wave/recall.h"
#include "methods/method.h"

#include <assert.h>

static llim_status start_job(struct recall_job *job, const struct plane *plane,
                             size_t table_entries, struct workspace *workspace)
{
    *job = (struct recall_job){.plane = plane, .grid = grid_of(plane)};
    job->grid.steps = round_up(job->grid.steps, TILE_STEPS); /* the idle ones have skip flags too */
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
    /* As in wave.c, the stream overwrites the steps from behind. */
    uint8_t *end = (uint8_t *)(job.steps + job.round_count + WAVE_SPARE_STEPS);
    uint8_t *start = kernels->write(&job, end);
    assert(start >= (uint8_t *)job.steps);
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
