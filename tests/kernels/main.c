/* check-kernels: compares every kernel with its scalar twin, in TAP, or times it. */
#include "kernels/harness.h"

#include <getopt.h>
#include <stdio.h>
#include <stdlib.h>

static const char usage[] =
    "Usage: check-kernels [OPTION]... [NAME]...\n"
    "Checks the kernels whose names contain a NAME, or all, with each instruction set that the\n"
    "CPU has and LLIM_CPU allows.\n"
    "  --seed N        of the random input (1)\n"
    "  --trials N      inputs for each kernel; a slow kernel gets a part of them (128)\n"
    "  --list          print the kernels' names\n"
    "  --targets       print each instruction set, and why it would be skipped\n"
    "  --faulty        check kernels with deliberate faults instead, which must all fail\n"
    "  --bench         print each kernel's least time a sample, and its speed-up over scalar\n"
    "  --milliseconds N    to spend on timing each kernel, at least (200)\n"
    "The input for --bench is a made-up photograph or page:\n"
    "  --width N, --height N, --depth N, --references N    (768, 512, 8, 0)\n"
    "  --image FILE    a raw PGM or PBM without comments, for the kernels that take its kind\n";

static const struct check *const real_lists[] = {plane_checks, entropy_checks, ljpeg_checks,
                                                 fax_checks,   wave_checks,    arithmetic_checks,
                                                 dct_checks,   ycbcr_checks,   NULL};
static const struct check *const faulty_lists[] = {faulty_checks, NULL};

enum { EXIT_USAGE = 2, NAME_BYTES = 80, NAME_COLUMNS = 36, TIME_COLUMNS = 17 };

enum mode { COMPARE, BENCH, LIST, TARGETS, HELP };

struct session {
    enum mode mode;
    const struct check *const *lists;
    char **names; /* ends with NULL */
    uint32_t seed, trials;
    struct workload workload;
    struct trial trial;
    unsigned reported, failed;
};

/* ---- Targets ---- */

/* NULL for a target that runs. scripts/common.sh knows these words. */
static const char *reason_to_skip(enum cpu cpu)
{
    const struct plane_kernels *const built[] = {KERNEL_TABLES(llim_plane_kernels)};
    if (cpu >= COUNT_OF(built))
        return "this build lacks the instruction set";
    if (cpu > llim_cpu_best())
        return "this CPU lacks the instruction set";
    return cpu > llim_cpu_select() ? "LLIM_CPU rules it out" : NULL;
}

static void print_targets(void)
{
    for (enum cpu cpu = CPU_SCALAR; cpu < CPU_TARGETS; cpu++) {
        const char *reason = reason_to_skip(cpu);
        printf("%s%s%s\n", llim_cpu_name(cpu), reason ? " " : "", reason ? reason : "");
    }
}

static void report_skips(struct session *session)
{
    for (enum cpu cpu = session->trial.best + 1; cpu < CPU_TARGETS; cpu++) {
        if (session->mode == BENCH)
            printf("Skipped %s: %s.\n", llim_cpu_name(cpu), reason_to_skip(cpu));
        else
            printf("ok %u - all kernels, %s # SKIP %s\n", ++session->reported, llim_cpu_name(cpu),
                   reason_to_skip(cpu));
    }
}

/* ---- One kernel ---- */

static void report(struct session *session, const char *name, const char *part, const char *failure)
{
    bool failed = failure[0] != '\0';
    session->failed += failed;
    printf("%sok %u - %s, %s%s%s\n", failed ? "not " : "", ++session->reported, name, part,
           failed ? ": " : "", failure);
}

static void compare_kernel(struct session *session, const struct check *check, const char *name)
{
    struct trial *trial = &session->trial;
    run_trials(trial, check, session->seed, (unsigned)divide_up(session->trials, check->cost));
    for (enum cpu cpu = CPU_SCALAR; cpu <= trial->best; cpu++)
        report(session, name, llim_cpu_name(cpu), trial->verdicts[cpu].failure);
}

static void time_kernel(struct session *session, const struct check *check, const char *name)
{
    const struct trial *trial = &session->trial;
    run_trials(&session->trial, check, session->seed, 1);
    double scalar = (double)trial->verdicts[CPU_SCALAR].least_nanoseconds;
    printf("%-*s", NAME_COLUMNS, name);
    for (enum cpu cpu = CPU_SCALAR; cpu <= trial->best; cpu++) {
        const struct verdict *verdict = &trial->verdicts[cpu];
        double time = (double)verdict->least_nanoseconds;
        if (verdict->failure[0] != '\0' || verdict->least_nanoseconds == UINT64_MAX) {
            session->failed++;
            printf("  FAILED: %s", verdict->failure[0] != '\0' ? verdict->failure : "not timed");
        } else {
            printf(" %9.3f %5.1fx", time / (double)trial->samples, scalar / time);
        }
    }
    putchar('\n');
}

/* A table holds nothing but functions, so its size says how many checks it needs. */
static void report_completeness(struct session *session, const struct check *list,
                                const struct check *of_table)
{
    char failure[ERROR_MESSAGE_BYTES] = "";
    for (size_t offset = 0; offset < of_table->table_bytes; offset += sizeof of_table->run) {
        const struct check *check = list;
        while (check->table &&
               (strcmp(check->table, of_table->table) != 0 || check->member_offset != offset))
            check++;
        if (!check->table)
            snprintf(failure, sizeof failure, "function %zu has no check",
                     offset / sizeof of_table->run + 1);
    }
    report(session, of_table->table, "complete", failure);
}

/* ---- All kernels ---- */

static bool is_wanted(const struct session *session, const char *name)
{
    for (char **wanted = session->names; *wanted; wanted++)
        if (strstr(name, *wanted))
            return true;
    return !session->names[0];
}

/* Returns the number of kernels that were wanted. */
static unsigned visit_list(struct session *session, const struct check *list)
{
    unsigned visited = 0;
    const char *table = "";
    for (const struct check *check = list; check->table; check++) {
        char name[NAME_BYTES];
        snprintf(name, sizeof name, "%s.%s", check->table, check->member);
        if (!is_wanted(session, name))
            continue;
        if (session->mode == COMPARE && strcmp(table, check->table) != 0)
            report_completeness(session, list, check);
        table = check->table;
        if (session->mode == LIST)
            puts(name);
        else
            (session->mode == BENCH ? time_kernel : compare_kernel)(session, check, name);
        fflush(stdout);
        visited++;
    }
    return visited;
}

static void print_heading(const struct session *session)
{
    printf("%-*s", NAME_COLUMNS, "ns a sample, and speed-up");
    for (enum cpu cpu = CPU_SCALAR; cpu <= session->trial.best; cpu++)
        printf("%*s", TIME_COLUMNS, llim_cpu_name(cpu));
    putchar('\n');
}

static int visit_kernels(struct session *session)
{
    session->trial.best = llim_cpu_select();
    session->trial.workload = session->mode == BENCH ? &session->workload : NULL;
    if (session->mode == BENCH)
        print_heading(session);
    unsigned visited = 0;
    for (const struct check *const *list = session->lists; *list; list++)
        visited += visit_list(session, *list);
    if (visited == 0) {
        fputs("check-kernels: no kernel has such a name; --list prints them\n", stderr);
        return EXIT_USAGE;
    }
    if (session->mode != LIST)
        report_skips(session);
    if (session->mode == COMPARE)
        printf("# %u failed, with --seed %u --trials %u\n1..%u\n", session->failed,
               (unsigned)session->seed, (unsigned)session->trials, session->reported);
    return session->failed > 0 ? EXIT_FAILURE : EXIT_SUCCESS;
}

/* ---- Options ---- */

static bool parse_number(uint32_t *number, uint32_t min, uint32_t max)
{
    char *end;
    unsigned long long value = strtoull(optarg, &end, 10);
    *number = (uint32_t)value;
    if (end != optarg && *end == '\0' && value >= min && value <= max)
        return true;
    fprintf(stderr, "check-kernels: '%s' is not a number from %u to %u\n", optarg, (unsigned)min,
            (unsigned)max);
    return false;
}

static bool apply_option(struct session *session, int option)
{
    struct workload *workload = &session->workload;
    switch (option) {
    case 's':
        return parse_number(&session->seed, 0, UINT32_MAX);
    case 't':
        return parse_number(&session->trials, 1, UINT32_MAX);
    case 'w':
        return parse_number(&workload->width, 1, MAX_WORKLOAD_SIDE);
    case 'h':
        return parse_number(&workload->height, 1, MAX_WORKLOAD_SIDE);
    case 'd':
        return parse_number(&workload->depth, 1, 16);
    case 'r':
        return parse_number(&workload->references, 0, 2);
    case 'm':
        return parse_number(&workload->milliseconds, 0, UINT32_MAX);
    case 'i':
        free(workload->image.data);
        workload->image.data = NULL;
        if (read_image(&workload->image, optarg))
            return true;
        fprintf(stderr, "check-kernels: cannot read %s as a raw PGM or PBM\n", optarg);
        return false;
    case 'f':
        session->lists = faulty_lists;
        return true;
    case '?':
        return false;
    default:
        session->mode = (enum mode)option;
        return true;
    }
}

static int run_session(struct session *session, int argc, char **argv)
{
    static const struct option options[] = {{"seed", required_argument, NULL, 's'},
                                            {"trials", required_argument, NULL, 't'},
                                            {"width", required_argument, NULL, 'w'},
                                            {"height", required_argument, NULL, 'h'},
                                            {"depth", required_argument, NULL, 'd'},
                                            {"references", required_argument, NULL, 'r'},
                                            {"image", required_argument, NULL, 'i'},
                                            {"faulty", no_argument, NULL, 'f'},
                                            {"bench", no_argument, NULL, BENCH},
                                            {"list", no_argument, NULL, LIST},
                                            {"targets", no_argument, NULL, TARGETS},
                                            {"help", no_argument, NULL, HELP},
                                            {"milliseconds", required_argument, NULL, 'm'},
                                            {0}};
    for (int option; (option = getopt_long(argc, argv, "", options, NULL)) != -1;)
        if (!apply_option(session, option))
            return EXIT_USAGE;
    session->names = argv + optind;
    if (session->mode == HELP)
        fputs(usage, stdout);
    else if (session->mode == TARGETS)
        print_targets();
    else
        return visit_kernels(session);
    return EXIT_SUCCESS;
}

int main(int argc, char **argv)
{
    struct session session = {
        .lists = real_lists,
        .seed = 1,
        .trials = 128,
        .workload = {.width = 768, .height = 512, .depth = 8, .milliseconds = 200}};
    int status = run_session(&session, argc, argv);
    free_trial(&session.trial);
    free(session.workload.image.data);
    return status;
}
