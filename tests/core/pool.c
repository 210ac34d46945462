#include "core/pool.h"
#include "support.h"

#include <pthread.h>
#include <signal.h>
#include <stdlib.h>
#include <unistd.h>

struct job {
    unsigned input, output;
    pthread_barrier_t *meeting;
    pthread_t thread; /* that ran it */
    sigset_t blocked;
    size_t stack_bytes;
};

static void run_job(void *argument, struct workspace *workspace)
{
    (void)workspace;
    struct job *job = argument;
    if (job->meeting)
        pthread_barrier_wait(job->meeting);
    usleep(job->input % 3 * 200); /* so that later jobs overtake */
    job->output = job->input * job->input;
    job->thread = pthread_self();
    pthread_sigmask(SIG_BLOCK, NULL, &job->blocked);
    pthread_attr_t attributes;
    if (job->meeting && pthread_getattr_np(job->thread, &attributes) == 0) {
        pthread_attr_getstacksize(&attributes, &job->stack_bytes);
        pthread_attr_destroy(&attributes);
    }
}

static void free_job(void *job)
{
    (void)job;
}

static const struct job_type job_type = {sizeof(struct job), run_job, free_job, NULL};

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

enum { THREADS = 4 };

/* The jobs wait for one another, so this hangs unless all run at once. */
static void run_on_every_thread(struct pool **pool, struct job jobs[THREADS])
{
    pthread_barrier_t meeting;
    pthread_barrier_init(&meeting, NULL, THREADS);
    ck_assert_ok(llim_pool_prepare(pool, &job_type, THREADS));
    for (size_t i = 0; i < THREADS; i++) {
        *(struct job *)llim_pool_vacant(*pool) = (struct job){.input = 3, .meeting = &meeting};
        llim_pool_submit(*pool);
    }
    for (size_t i = 0; i < THREADS; i++) {
        jobs[i] = *(struct job *)llim_pool_collect(*pool);
        ck_assert_uint_eq(jobs[i].output, 9);
    }
    pthread_barrier_destroy(&meeting);
}

static bool ran_here(const struct job *job)
{
    return pthread_equal(job->thread, pthread_self());
}

START_TEST(every_thread_works_and_only_the_owner_takes_signals)
{
    const int signals[] = {SIGINT,  SIGTERM, SIGHUP,  SIGALRM,  SIGCHLD,
                           SIGPIPE, SIGUSR1, SIGPROF, SIGRTMIN, SIGRTMAX};
    sigset_t none, before;
    sigemptyset(&none);
    pthread_sigmask(SIG_SETMASK, &none, &before);
    struct pool *pool = NULL;
    struct job jobs[THREADS];
    run_on_every_thread(&pool, jobs);
    for (const struct job *job = jobs; job < jobs + THREADS; job++) {
        for (size_t i = 0; i < COUNT_OF(signals); i++)
            ck_assert_int_eq(sigismember(&job->blocked, signals[i]), !ran_here(job));
        ck_assert(!sigismember(&job->blocked, SIGSEGV) && !sigismember(&job->blocked, SIGBUS));
    }
    llim_pool_free(pool);
    pthread_sigmask(SIG_SETMASK, &before, NULL);
}
END_TEST

/* As `ulimit -s` does. Returns the size that it replaces. */
static size_t set_default_stack(size_t bytes)
{
    pthread_attr_t attributes;
    size_t before;
    ck_assert_int_eq(pthread_getattr_default_np(&attributes), 0);
    pthread_attr_getstacksize(&attributes, &before);
    ck_assert_int_eq(pthread_attr_setstacksize(&attributes, bytes), 0);
    ck_assert_int_eq(pthread_setattr_default_np(&attributes), 0);
    pthread_attr_destroy(&attributes);
    return before;
}

START_TEST(a_small_default_stack_is_not_used)
{
    size_t usual = set_default_stack((size_t)PTHREAD_STACK_MIN);
    struct pool *pool = NULL;
    struct job jobs[THREADS];
    run_on_every_thread(&pool, jobs);
    set_default_stack(usual);
    for (const struct job *job = jobs; job < jobs + THREADS; job++)
        ck_assert(ran_here(job) || job->stack_bytes >= 1 << 20);
    llim_pool_free(pool);
}
END_TEST

static void assert_the_owner_fills_in(struct pool *pool)
{
    for (struct job *job; (job = llim_pool_vacant(pool)) != NULL; llim_pool_submit(pool))
        *job = (struct job){.input = 5};
    while (llim_pool_oldest(pool)) {
        const struct job *job = llim_pool_collect(pool);
        ck_assert(job->output == 25 && ran_here(job));
    }
}

START_TEST(a_thread_that_cannot_start_is_not_tried_again_until_the_next_file)
{
    struct pool *pool = NULL;
    ck_assert_ok(llim_pool_prepare(&pool, &job_type, THREADS));
    size_t usual = set_default_stack(SIZE_MAX / 8 * 7); /* more than can be mapped */
    assert_the_owner_fills_in(pool);
    set_default_stack(usual);
    assert_the_owner_fills_in(pool);
    struct job jobs[THREADS];
    run_on_every_thread(&pool, jobs);
    llim_pool_free(pool);
}
END_TEST

DEFINE_TESTS(pool)
{
    tcase_add_loop_test(tests, jobs_come_back_in_order, 0, 5);
    tcase_add_test(tests, every_thread_works_and_only_the_owner_takes_signals);
    tcase_add_test(tests, a_small_default_stack_is_not_used);
    tcase_add_test(tests, a_thread_that_cannot_start_is_not_tried_again_until_the_next_file);
}
