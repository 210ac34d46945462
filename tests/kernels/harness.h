/*
 * What a check of a kernel is written with.
 *
 * A check makes one random input. Then, for as long as next_run says so, it calls the kernel of
 * trial->cpu and names its results:
 *
 *     struct plane plane = random_plane(trial, &limits);
 *     while (next_run(trial)) {
 *         unsigned largest;
 *         TIMED(trial, largest = plane_kernels_for(trial->cpu)->largest_sample(&plane));
 *         same_number(trial, "result", largest);
 *     }
 *
 * The first run is the scalar twin's, and the others must match it. The same check serves for
 * --bench, which gives it a fixed input and more runs.
 */
#ifndef LLIM_TESTS_KERNELS_HARNESS_H
#define LLIM_TESTS_KERNELS_HARNESS_H

#include "core/bytes.h"
#include "core/plane.h"
#include "kernels/guard.h"

/* ---- Checks ---- */

struct trial;

struct check {
    const char *table, *member; /* `table` is NULL after a list's last check */
    size_t table_bytes, member_offset;
    void (*run)(struct trial *trial);
    unsigned cost; /* divides the number of trials, for a slow kernel */
};

/* `label` tells apart several checks of one member. */
#define LABELLED_CHECK(table, member, label, run, cost)                                            \
    {                                                                                              \
#table, #member label, sizeof(struct table), offsetof(struct table, member), run, cost     \
    }
#define CHECK(table, member, run, cost) LABELLED_CHECK(table, member, "", run, cost)

/* Defines the check `name`, which passes an argument to a function that several checks share. */
#define CHECK_WITH(name, shared, argument)                                                         \
    static void name(struct trial *trial)                                                          \
    {                                                                                              \
        shared(trial, argument);                                                                   \
    }

/* Each list has all the checks of its tables. main.c names them all. */
extern const struct check plane_checks[], entropy_checks[], fax_checks[], ljpeg_checks[],
    wave_checks[], arithmetic_checks[], dct_checks[], ycbcr_checks[], faulty_checks[];

/* ---- Trials ---- */

enum { MAX_WORKLOAD_SIDE = 16384 };

/* The input for --bench. */
struct workload {
    uint32_t width, height, depth, references;
    uint32_t milliseconds; /* to spend on each kernel, at least */
    struct plane image;    /* if it has data, it takes the place of the made-up samples */
};

struct verdict {
    char failure[ERROR_MESSAGE_BYTES]; /* the first; empty if there was none */
    uint64_t least_nanoseconds;
};

enum { MAX_BLOCKS = 24 };

/* One input, and the runs of a kernel on it. Checks use only the first group of members. */
struct trial {
    enum cpu cpu;               /* of this run; scalar before the first */
    struct workspace workspace; /* for that, with guarded scratch memory that lasts for the run */
    struct buffer code;         /* for an encoder's output; empty at the start of a run */
    size_t samples;             /* what the time is divided by; random_plane sets it */
    bool mangled;               /* whether maybe_mangle has changed anything */
    bool zero_slack;            /* makes take_code put zeros after a code, and not the filler */

    enum cpu best;
    const struct workload *workload; /* NULL unless timing */
    struct verdict verdicts[CPU_TARGETS];
    uint64_t seed;
    char input[96]; /* a description, for failures */

    enum side side;
    struct guarded blocks[MAX_BLOCKS], scratch[SCRATCH_BLOCKS];
    size_t blocks_taken, input_blocks, scratch_used;

    bool running;
    unsigned passes;        /* over all targets; more than one only in timing */
    struct buffer expected; /* the scalar twin's results, each after its size */
    size_t compared;        /* bytes of those */
    uint64_t first_start, start;
};

/* Runs a check on `count` inputs, for the targets up to trial->best, and sets the verdicts. */
void run_trials(struct trial *trial, const struct check *check, uint64_t seed, unsigned count);
void free_trial(struct trial *trial);

/* Ends a run, and starts the next if there is one. */
bool next_run(struct trial *trial);

void start_timer(struct trial *trial);
void stop_timer(struct trial *trial);
#define TIMED(trial, ...)                                                                          \
    do {                                                                                           \
        start_timer(trial);                                                                        \
        __VA_ARGS__;                                                                               \
        stop_timer(trial);                                                                         \
    } while (0)

/* ---- Results ---- */

PRINTF_LIKE(2) void fail_run(struct trial *trial, const char *format, ...);
void require_ok(struct trial *trial, llim_status status);

/* Each fails the run if this result is not the scalar twin's. */
void same_bytes(struct trial *trial, const char *name, const void *data, size_t size);
void same_number(struct trial *trial, const char *name, uint64_t number);
void same_plane(struct trial *trial, const char *name, const struct plane *plane);

/*
 * A decoder's contract: all targets accept the same codes, and agree on what those hold. A code
 * that was not mangled gives the original. After a refusal the output may be anything.
 */
void same_decoding(struct trial *trial, bool accepted, const struct plane *decoded,
                   const struct plane *original);

/* ---- Memory ---- */

/*
 * All of it is guarded, and starts as a filler that differs from run to run, so that a result
 * which depends on it differs too. What is taken in a run lasts for the run. What is taken before
 * the first is input, and is read-only in the runs. Ask for just the slack that a contract states.
 */
void *take_memory(struct trial *trial, size_t size);
void *take_zeros(struct trial *trial, size_t size);
void *take_copy(struct trial *trial, const void *data, size_t size);

/* With the size, type and reference of `like`; its stride is the same too. */
struct plane take_plane(struct trial *trial, const struct plane *like);

/* A decoder's input: a read-only copy with BUFFER_SLACK after it. */
struct cursor take_code(struct trial *trial, struct cursor code);

/* For the harness itself. */
struct guarded *take_block(struct trial *trial, struct extent extent);
void check_fillers(struct trial *trial);

/* ---- Input ---- */

/* From 0 to bound - 1. In timing it is always 0, so make that the usual case. */
uint32_t pick(struct trial *trial, uint32_t bound);

struct plane_limits {
    bool bilevel;
    uint32_t max_width, max_height;
    uint32_t max_references; /* in a chain */
    bool always_16_bits;     /* in memory, whatever the depth */
};

/* Its sides are mostly near multiples of a vector's length; depth, stride and content vary. */
struct plane random_plane(struct trial *trial, const struct plane_limits *limits);

/* A copy of `code`, which in half of the trials is damaged, cut short or lengthened. */
struct cursor maybe_mangle(struct trial *trial, struct cursor code);

/* Reads a raw PGM or PBM file with no comments. The caller frees the data. */
bool read_image(struct plane *image, const char *path);

#endif
