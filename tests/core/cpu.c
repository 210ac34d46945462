#include "core/cgroup.h"
#include "core/pool.h"
#include "support.h"

#include <errno.h>
#include <sched.h>
#include <stdlib.h>
#include <sys/syscall.h>
#include <unistd.h>

START_TEST(the_environment_lowers_the_instruction_set)
{
    for (enum cpu cpu = CPU_SCALAR; cpu < CPU_TARGETS; cpu++) {
        setenv("LLIM_CPU", llim_cpu_name(cpu), 1);
        ck_assert_int_eq(llim_cpu_select(), MIN(cpu, llim_cpu_best()));
    }
    unsetenv("LLIM_CPU");
    ck_assert_int_eq(llim_cpu_select(), llim_cpu_best());
}
END_TEST

START_TEST(affinity_limits_the_cores)
{
    cpu_set_t before[8], one[8] = {0};
    ck_assert_int_eq(sched_getaffinity(0, sizeof before, before), 0);
    CPU_SET_S(sched_getcpu(), sizeof one, one);
    ck_assert_int_eq(sched_setaffinity(0, sizeof one, one), 0);
    unsigned cores = llim_available_threads();
    ck_assert_int_eq(sched_setaffinity(0, sizeof before, before), 0);
    ck_assert_uint_eq(cores, 1);
}
END_TEST

enum { LARGE_MACHINE_CPUS = 8192, LARGE_MACHINE_ALLOWED = 37 };

static bool on_large_machine;

/* Takes the place of the C library's, and can answer as Linux does on a large machine. */
int sched_getaffinity(pid_t pid, size_t cpusetsize, cpu_set_t *cpuset)
{
    CPU_ZERO_S(cpusetsize, cpuset);
    if (!on_large_machine)
        return syscall(SYS_sched_getaffinity, pid, cpusetsize, cpuset) < 0 ? -1 : 0;
    if (cpusetsize < CPU_ALLOC_SIZE(LARGE_MACHINE_CPUS)) {
        errno = EINVAL;
        return -1;
    }
    for (size_t i = 1; i <= LARGE_MACHINE_ALLOWED; i++)
        CPU_SET_S(LARGE_MACHINE_CPUS - i, cpusetsize, cpuset);
    return 0;
}

START_TEST(affinity_is_read_past_1024_cpus)
{
    on_large_machine = true;
    unsigned cores = llim_cpu_cores(), quota = llim_cgroup_cores("");
    on_large_machine = false;
    ck_assert_uint_eq(cores, MIN(LARGE_MACHINE_ALLOWED, quota));
}
END_TEST

static void ignore_job(void *job)
{
    (void)job;
}

static void run_nothing(void *job, struct workspace *workspace)
{
    (void)job, (void)workspace;
}

static unsigned fill_ring(struct pool *pool)
{
    unsigned jobs = 0;
    for (; llim_pool_vacant(pool); jobs++)
        llim_pool_submit(pool);
    return jobs;
}

/* The cores dwindle after the pool is made, as they seem to when it finds a quota. */
START_TEST(a_pool_counts_its_cores_at_the_second_job)
{
    static const struct job_type type = {1, run_nothing, ignore_job, NULL};
    const unsigned cores = llim_available_threads();
    struct pool *counting = NULL, *told = NULL;
    on_large_machine = true;
    ck_assert_ok(llim_pool_prepare(&counting, &type, 0));
    llim_pool_submit(counting);
    on_large_machine = false;
    ck_assert_ok(llim_pool_prepare(&told, &type, MAX(cores, 2)));
    const unsigned jobs = 1 + fill_ring(counting), jobs_a_thread = fill_ring(told) / MAX(cores, 2);
    ck_assert_uint_eq(jobs, (uintmax_t)cores * jobs_a_thread);
    llim_pool_free(counting);
    llim_pool_free(told);
}
END_TEST

DEFINE_TESTS(cpu)
{
    tcase_add_test(tests, the_environment_lowers_the_instruction_set);
    tcase_add_test(tests, affinity_limits_the_cores);
    tcase_add_test(tests, affinity_is_read_past_1024_cpus);
    tcase_add_test(tests, a_pool_counts_its_cores_at_the_second_job);
}
