/* Running a check for each target: comparing the results, timing, and surviving a crash. */
#include "kernels/harness.h"

#include "patterns.h"

#include <setjmp.h>
#include <signal.h>
#include <stdarg.h>
#include <stdio.h>
#include <time.h>

/* The first pass over the targets meets fresh memory, so the least time comes from a later one. */
enum { MIN_TIMED_PASSES = 3 };

static bool has_failed(const struct trial *trial, enum cpu cpu)
{
    return trial->verdicts[cpu].failure[0] != '\0';
}

void fail_run(struct trial *trial, const char *format, ...)
{
    if (has_failed(trial, trial->cpu))
        return;
    char cause[128];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(cause, sizeof cause, format, arguments);
    va_end(arguments);
    snprintf(trial->verdicts[trial->cpu].failure, ERROR_MESSAGE_BYTES, "%s (%s%s)", cause,
             trial->input, trial->mangled ? ", mangled" : "");
}

void require_ok(struct trial *trial, llim_status status)
{
    if (status != LLIM_OK)
        fail_run(trial, "status %d", (int)status);
}

/* ---- Timing ---- */

/* The thread's own time, which leaves out that of other programs on a busy machine. */
static uint64_t nanoseconds(void)
{
    struct timespec now;
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
    return (uint64_t)now.tv_sec * 1000000000 + (uint64_t)now.tv_nsec;
}

void start_timer(struct trial *trial)
{
    trial->start = trial->workload ? nanoseconds() : 0;
}

void stop_timer(struct trial *trial)
{
    if (!trial->workload || !trial->running)
        return;
    uint64_t elapsed = nanoseconds() - trial->start;
    struct verdict *verdict = &trial->verdicts[trial->cpu];
    verdict->least_nanoseconds = MIN(verdict->least_nanoseconds, elapsed);
}

static bool wants_another_pass(const struct trial *trial)
{
    return trial->workload &&
           (trial->passes < MIN_TIMED_PASSES ||
            (nanoseconds() - trial->first_start) / 1000000 < trial->workload->milliseconds);
}

/* ---- Results ---- */

/* The scalar twin's next result, or NULL if this one is to be recorded or ignored. */
static const uint8_t *match_result(struct trial *trial, const char *name, const void *data,
                                   size_t size)
{
    if (trial->passes > 0 || has_failed(trial, trial->cpu))
        return NULL;
    if (trial->cpu == CPU_SCALAR) {
        llim_buffer_append_varint(&trial->expected, size);
        llim_buffer_append(&trial->expected, data, size);
        trial->compared = trial->expected.size;
        return NULL;
    }
    struct cursor rest =
        cursor_over(trial->expected.data + trial->compared, trial->expected.size - trial->compared);
    struct cursor expected = take_span(&rest, take_varint(&rest, SIZE_MAX));
    trial->compared = trial->expected.size - rest.left;
    if (!expected.failed && expected.left == size)
        return expected.next;
    fail_run(trial, "%s: %zu bytes, but scalar has %zu", name, size, expected.left);
    return NULL;
}

void same_bytes(struct trial *trial, const char *name, const void *data, size_t size)
{
    const uint8_t *bytes = data, *expected = match_result(trial, name, data, size);
    if (!expected || size == 0 || memcmp(bytes, expected, size) == 0)
        return;
    size_t at = 0;
    while (bytes[at] == expected[at])
        at++;
    fail_run(trial, "%s: byte %zu of %zu is %#x, but scalar has %#x", name, at, size, bytes[at],
             expected[at]);
}

void same_number(struct trial *trial, const char *name, uint64_t number)
{
    uint8_t bytes[sizeof number];
    store_le64(bytes, number);
    const uint8_t *expected = match_result(trial, name, bytes, sizeof bytes);
    if (expected && load_le64(expected) != number)
        fail_run(trial, "%s: %ju, but scalar has %ju", name, (uintmax_t)number,
                 (uintmax_t)load_le64(expected));
}

void same_plane(struct trial *trial, const char *name, const struct plane *plane)
{
    for (uint32_t y = 0; trial->passes == 0 && y < plane->height; y++) {
        char row_name[64];
        snprintf(row_name, sizeof row_name, "%s, row %u", name, (unsigned)y);
        same_bytes(trial, row_name, plane_row(plane, y), plane_row_bytes(plane));
    }
}

void same_decoding(struct trial *trial, bool accepted, const struct plane *decoded,
                   const struct plane *original)
{
    same_number(trial, "acceptance", accepted);
    if (accepted)
        same_plane(trial, "samples", decoded);
    if (!trial->mangled && !(accepted && llim_plane_equal(decoded, original)))
        fail_run(trial, "a sound code did not give the original");
}

/* ---- Runs ---- */

static void end_input(struct trial *trial)
{
    check_fillers(trial);
    trial->input_blocks = trial->blocks_taken;
    for (size_t i = 0; i < trial->input_blocks; i++)
        guarded_make_read_only(&trial->blocks[i]);
    trial->first_start = nanoseconds();
}

static void end_run(struct trial *trial)
{
    check_fillers(trial);
    if (buffer_status(&trial->expected) != LLIM_OK)
        fail_run(trial, "no memory for the results");
    if (trial->passes == 0 && trial->compared != trial->expected.size)
        fail_run(trial, "fewer results than scalar");
}

static void start_run(struct trial *trial, enum cpu cpu)
{
    trial->cpu = trial->workspace.cpu = cpu;
    trial->blocks_taken = trial->input_blocks;
    trial->scratch_used = trial->compared = 0;
    scratch_release(&trial->workspace, 0);
    buffer_clear(&trial->code);
}

bool next_run(struct trial *trial)
{
    (trial->running ? end_run : end_input)(trial);
    enum cpu cpu = trial->running ? trial->cpu + 1 : CPU_SCALAR;
    trial->running = true;
    while (cpu <= trial->best && has_failed(trial, cpu))
        cpu++;
    if (has_failed(trial, CPU_SCALAR))
        return false;
    if (cpu > trial->best) {
        trial->passes++;
        if (!wants_another_pass(trial))
            return false;
        cpu = CPU_SCALAR;
    }
    start_run(trial, cpu);
    return true;
}

/* ---- Trials ---- */

static sigjmp_buf before_trial;

static void leave_trial(int number)
{
    siglongjmp(before_trial, number);
}

/* SIGABRT is a failed assertion. */
static void handle_crashes(void (*handler)(int))
{
    static const int numbers[] = {SIGSEGV, SIGBUS, SIGILL, SIGFPE, SIGABRT};
    struct sigaction action = {.sa_handler = handler};
    for (size_t i = 0; i < COUNT_OF(numbers); i++)
        sigaction(numbers[i], &action, NULL);
}

/* Returns false after a crash, which is the failure of the target that was running. */
static bool run_trial(struct trial *trial, const struct check *check, uint64_t seed)
{
    trial->seed = seed;
    trial->side = trial->workload ? SIDE_ANY : pick(trial, 2) ? SIDE_END : SIDE_START;
    trial->running = trial->mangled = trial->zero_slack = false;
    trial->input_blocks = trial->passes = 0;
    snprintf(trial->input, sizeof trial->input, "no plane");
    buffer_clear(&trial->expected);
    start_run(trial, CPU_SCALAR);

    int signal_number = sigsetjmp(before_trial, true);
    if (signal_number != 0) {
        fail_run(trial, "%s", strsignal(signal_number));
        return false;
    }
    check->run(trial);
    if (trial->passes == 0 || trial->expected.size == 0) {
        trial->cpu = CPU_SCALAR;
        fail_run(trial, "the check compared nothing");
    }
    return true;
}

void run_trials(struct trial *trial, const struct check *check, uint64_t seed, unsigned count)
{
    for (enum cpu cpu = CPU_SCALAR; cpu < CPU_TARGETS; cpu++)
        trial->verdicts[cpu] = (struct verdict){.least_nanoseconds = UINT64_MAX};
    handle_crashes(leave_trial);
    for (unsigned i = 0; i < count && !has_failed(trial, CPU_SCALAR); i++) {
        uint64_t trial_seed = random_below(&seed, UINT32_MAX);
        /* The targets after one that crashed have yet to see this input. */
        while (!run_trial(trial, check, trial_seed) && !has_failed(trial, CPU_SCALAR))
            continue;
    }
    handle_crashes(SIG_DFL);
    for (enum cpu cpu = CPU_SCALAR + 1; cpu <= trial->best; cpu++)
        if (has_failed(trial, CPU_SCALAR) && !has_failed(trial, cpu))
            snprintf(trial->verdicts[cpu].failure, ERROR_MESSAGE_BYTES, "its scalar twin failed");
}

void free_trial(struct trial *trial)
{
    for (size_t i = 0; i < COUNT_OF(trial->blocks); i++)
        guarded_unmap(&trial->blocks[i]);
    for (size_t i = 0; i < COUNT_OF(trial->scratch); i++)
        guarded_unmap(&trial->scratch[i]);
    llim_buffer_free(&trial->code);
    llim_buffer_free(&trial->expected);
}
