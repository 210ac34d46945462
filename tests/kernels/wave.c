/* The wavefront coders' kernels, set up as wave.c and recall.c in src/methods/wave do it. */
#include "kernels/harness.h"
#include "methods/method.h"
#include "methods/wave/recall.h"

/* Three bands, and wide enough for tiles that lie wholly inside the plane. */
static struct plane random_bands(struct trial *trial, uint32_t max_references)
{
    return random_plane(trial, &(struct plane_limits){.max_width = 260,
                                                      .max_height = 3 * BAND_ROWS + 2,
                                                      .max_references = max_references});
}

static uint32_t *take_words(struct trial *trial, size_t count)
{
    return take_memory(trial, count * sizeof(uint32_t));
}

static uint32_t *take_counts(struct trial *trial)
{
    return take_zeros(trial, RANS_TOKENS * sizeof(uint32_t));
}

/* A copy of `count` steps for a stream to overwrite, which is to end at `*end`. */
static struct wave_step *take_stream_room(struct trial *trial, const struct wave_step *steps,
                                          size_t count, uint8_t **end)
{
    struct wave_step *room = take_memory(trial, (count + WAVE_SPARE_STEPS) * sizeof *room);
    *end = (uint8_t *)(room + count + WAVE_SPARE_STEPS);
    return memcpy(room, steps, count * sizeof *room);
}

/* The method's whole code, which lasts until the first run. */
static struct cursor encode(struct trial *trial, const struct method *method,
                            const struct plane *plane)
{
    require_ok(trial, method->encode(plane, NULL, &trial->workspace, &trial->code));
    return cursor_over(trial->code.data, trial->code.size);
}

static uint32_t *read_table(struct trial *trial, struct cursor *code)
{
    uint32_t *table = take_memory(trial, RANS_DECODING_ENTRIES * sizeof *table + BUFFER_SLACK);
    require_ok(trial, llim_frequencies_read(table, code, CPU_SCALAR));
    return table;
}

/*
 * A lane whose state is zero takes a word at every chance, as long as the words are zeros. So this
 * stream, which ends after its states, is read as far past its end as any can be. The first lane
 * keeps its state, so that recall goes on to its second round.
 */
static struct cursor maybe_mangle_lanes(struct trial *trial, struct cursor code)
{
    enum { STATES_BYTES = BAND_ROWS * sizeof(uint32_t) };
    if (pick(trial, 4) != 1)
        return maybe_mangle(trial, code);
    trial->mangled = trial->zero_slack = true;
    uint8_t *states = take_zeros(trial, STATES_BYTES);
    return cursor_over(memcpy(states, code.next, sizeof(uint16_t)), STATES_BYTES);
}

/* ---- wave and ripple ---- */

static const struct wave_coder *coder_for(const struct trial *trial, bool rans)
{
    const struct wave_kernels *kernels = wave_kernels_for(trial->cpu);
    return rans ? &kernels->rans : &kernels->rice;
}

static struct wave_job start_wave(struct trial *trial, const struct plane *plane)
{
    struct wave_job job = {.plane = plane, .grid = grid_of(plane)};
    job.line_buffer = take_words(trial, job.grid.period * WAVE_LINE_FIELDS);
    return job;
}

static struct wave_job model_wave(struct trial *trial, const struct plane *plane, bool rans)
{
    struct wave_job job = start_wave(trial, plane);
    job.steps = take_memory(trial, job.grid.steps * sizeof *job.steps);
    job.table = rans ? take_counts(trial) : NULL;
    TIMED(trial, coder_for(trial, rans)->model(&job));
    return job;
}

static void check_wave_model(struct trial *trial, bool rans)
{
    struct plane plane = random_bands(trial, 2);
    while (next_run(trial)) {
        struct wave_job job = model_wave(trial, &plane, rans);
        same_bytes(trial, "steps", job.steps, job.grid.steps * sizeof *job.steps);
        if (rans)
            same_bytes(trial, "counts", job.table, RANS_TOKENS * sizeof *job.table);
    }
}

static void check_wave_write(struct trial *trial, bool rans)
{
    struct plane plane = random_bands(trial, 2);
    const struct wave_job modelled = model_wave(trial, &plane, rans);
    if (rans)
        require_ok(trial, llim_frequencies_write(modelled.table, &trial->code));
    while (next_run(trial)) {
        struct wave_job job = modelled;
        uint8_t *start, *end;
        job.steps = take_stream_room(trial, modelled.steps, job.grid.steps, &end);
        TIMED(trial, start = coder_for(trial, rans)->write(&job, end));
        same_bytes(trial, "stream", start, (size_t)(end - start));
    }
}

static void check_wave_decode(struct trial *trial, bool rans)
{
    struct plane plane = random_bands(trial, 2);
    struct cursor code = encode(trial, rans ? &llim_method_wave : &llim_method_ripple, &plane);
    uint32_t *table = rans ? read_table(trial, &code) : NULL;
    code = maybe_mangle_lanes(trial, code);
    while (next_run(trial)) {
        struct plane decoded = take_plane(trial, &plane);
        struct wave_job job = start_wave(trial, &decoded);
        job.table = table;
        struct cursor in = take_code(trial, code);
        bool accepted;
        TIMED(trial, accepted = coder_for(trial, rans)->decode(&job, in));
        same_decoding(trial, accepted, &decoded, &plane);
    }
}

CHECK_WITH(check_rans_model, check_wave_model, true)
CHECK_WITH(check_rans_write, check_wave_write, true)
CHECK_WITH(check_rans_decode, check_wave_decode, true)
CHECK_WITH(check_rice_model, check_wave_model, false)
CHECK_WITH(check_rice_write, check_wave_write, false)
CHECK_WITH(check_rice_decode, check_wave_decode, false)

/* ---- recall ---- */

static struct recall_job start_recall(struct trial *trial, const struct plane *plane)
{
    struct recall_job job = {.plane = plane, .grid = grid_of(plane)};
    job.grid.steps = round_up(job.grid.steps, TILE_STEPS);
    job.line_buffer = take_words(trial, job.grid.period * RECALL_LINE_FIELDS);
    job.hash_table = take_zeros(trial, RECALL_HASH_ENTRIES * sizeof *job.hash_table);
    return job;
}

/* The skip flags go to trial->code. */
static struct recall_job model_recall(struct trial *trial, const struct plane *plane)
{
    struct recall_job job = start_recall(trial, plane);
    job.steps = take_memory(trial, RECALL_ROUNDS * job.grid.steps * sizeof *job.steps);
    job.rounds = take_memory(trial, RECALL_ROUNDS * job.grid.steps);
    for (size_t round = 0; round < RECALL_ROUNDS; round++)
        job.tables[round] = take_counts(trial);
    struct binary_stream stream;
    job.coder = llim_binary_start_encoding(&stream, &trial->code);
    TIMED(trial, recall_kernels_for(trial->cpu)->model(&job));
    require_ok(trial, llim_binary_finish_encoding(job.coder));
    job.coder = (struct binary_coder){0};
    return job;
}

static void check_recall_model(struct trial *trial)
{
    struct plane plane = random_bands(trial, 0);
    while (next_run(trial)) {
        struct recall_job job = model_recall(trial, &plane);
        same_bytes(trial, "skip flags", trial->code.data, trial->code.size);
        same_bytes(trial, "rounds", job.rounds, job.round_count);
        same_bytes(trial, "steps", job.steps, job.round_count * sizeof *job.steps);
        for (size_t round = 0; round < RECALL_ROUNDS; round++)
            same_bytes(trial, "counts", job.tables[round], RANS_TOKENS * sizeof(uint32_t));
    }
}

static void check_recall_write(struct trial *trial)
{
    struct plane plane = random_bands(trial, 0);
    const struct recall_job modelled = model_recall(trial, &plane);
    for (size_t round = 0; round < RECALL_ROUNDS; round++)
        require_ok(trial, llim_frequencies_write(modelled.tables[round], &trial->code));
    while (next_run(trial)) {
        struct recall_job job = modelled;
        uint8_t *start, *end;
        job.steps = take_stream_room(trial, modelled.steps, job.round_count, &end);
        TIMED(trial, start = recall_kernels_for(trial->cpu)->write(&job, end));
        same_bytes(trial, "stream", start, (size_t)(end - start));
    }
}

static void check_recall_decode(struct trial *trial)
{
    struct plane plane = random_bands(trial, 0);
    struct cursor code = encode(trial, &llim_method_recall, &plane);
    struct cursor flags = take_span(&code, take_varint(&code, SIZE_MAX));
    uint32_t *tables[RECALL_ROUNDS];
    for (size_t round = 0; round < RECALL_ROUNDS; round++)
        tables[round] = read_table(trial, &code);
    flags = maybe_mangle(trial, flags);
    code = maybe_mangle_lanes(trial, code);
    while (next_run(trial)) {
        struct plane decoded = take_plane(trial, &plane);
        struct recall_job job = start_recall(trial, &decoded);
        memcpy(job.tables, tables, sizeof tables);
        struct binary_stream stream;
        job.coder = llim_binary_start_decoding(&stream, take_code(trial, flags));
        struct cursor in = take_code(trial, code);
        bool accepted;
        TIMED(trial, accepted = recall_kernels_for(trial->cpu)->decode(&job, in));
        accepted = accepted && llim_binary_finish_decoding(job.coder) == LLIM_OK;
        same_decoding(trial, accepted, &decoded, &plane);
    }
}

const struct check wave_checks[] = {
    CHECK(wave_kernels, rans.model, check_rans_model, 2),
    CHECK(wave_kernels, rans.write, check_rans_write, 2),
    CHECK(wave_kernels, rans.decode, check_rans_decode, 2),
    CHECK(wave_kernels, rice.model, check_rice_model, 2),
    CHECK(wave_kernels, rice.write, check_rice_write, 2),
    CHECK(wave_kernels, rice.decode, check_rice_decode, 2),
    CHECK(recall_kernels, model, check_recall_model, 2),
    CHECK(recall_kernels, write, check_recall_write, 2),
    CHECK(recall_kernels, decode, check_recall_decode, 2),
    {0},
};
