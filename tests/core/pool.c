#include "core/pool.h"
#include "support.h"

#include <pthread.h>
#include <stdlib.h>
#include <unistd.h>

struct job {
    unsigned input, output;
    pthread_barrier_t *meeting;
};

static void run_job(void *argument, struct workspace *workspace)
{
    (void)workspace;
    struct job *job = argument;
    if (job->meeting)
        pthread_barrier_wait(job->meeting);
    usleep(job->input % 3 * 200); /* so that later jobs overtake */
    job->output = job->input * job->input;
}

static void free_job(void *job)
{
    (void)job;
}

static const struct job_type job_type = {sizeof(struct job), run_job, free_job};

START_TEST(jobs_come_back_in_order)
{
    struct pool *pool = NULL;
    ck_assert_ok(llim_pool_prepare(&pool, &job_type, (unsigned)_i));
    for (unsigned submitted = 0, collected = 0; collected < 100;) {
        struct job *job = submitted < 100 ? llim_pool_vacant(pool) : NULL;
        if (job) {
            job->input = submitted++;
            llim_pool_submit(pool);
        } else {
            job = llim_pool_collect(pool);
            ck_assert_uint_eq(job->output, (uintmax_t)collected * collected);
            collected++;
        }
    }
    ck_assert_ptr_null(llim_pool_oldest(pool));
    llim_pool_free(pool);
}
END_TEST

/* The jobs wait for one another, so this hangs unless all run at once. */
START_TEST(every_thread_works)
{
    enum { THREADS = 4 };
    pthread_barrier_t meeting;
    pthread_barrier_init(&meeting, NULL, THREADS);
    struct pool *pool = NULL;
    ck_assert_ok(llim_pool_prepare(&pool, &job_type, THREADS));
    for (size_t i = 0; i < THREADS; i++) {
        *(struct job *)llim_pool_vacant(pool) = (struct job){3, 0, &meeting};
        llim_pool_submit(pool);
    }
    for (size_t i = 0; i < THREADS; i++)
        ck_assert_uint_eq(((struct job *)llim_pool_collect(pool))->output, 9);
    llim_pool_free(pool);
}
END_TEST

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

DEFINE_TESTS(pool)
{
    tcase_add_loop_test(tests, jobs_come_back_in_order, 1, 5);
    tcase_add_test(tests, every_thread_works);
    tcase_add_test(tests, the_environment_lowers_the_instruction_set);
}
