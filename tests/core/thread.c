/* What the calling program may have done to its thread: floating point, stack and cancellation. */
#include "core/thread.h"
#include "core/pool.h"
#include "support.h"

#include <fenv.h>
#include <pthread.h>
#include <semaphore.h>
#include <unistd.h>

#ifdef __SSE2__
#include <pmmintrin.h>
#endif

START_TEST(the_floating_point_environment_neither_matters_nor_changes)
{
    static const int roundings[] = {FE_UPWARD, FE_DOWNWARD, FE_TOWARDZERO};
    struct picture picture = picture_new(gray_image(60, 50, 4095), SMOOTH, 1);
    struct buffer expected = encode_picture(&picture, "neural", 1);
    fesetenv(FE_DFL_ENV);
    fesetround(roundings[_i]);
    feenableexcept(FE_ALL_EXCEPT & ~FE_INEXACT);
#ifdef __SSE2__
    _mm_setcsr(_mm_getcsr() | _MM_FLUSH_ZERO_ON | _MM_DENORMALS_ZERO_ON);
#endif
    struct buffer file = encode_picture(&picture, "neural", 1);
    assert_decodes_to(&expected, &picture, 1);
    int rounding = fegetround(), raised = fetestexcept(FE_ALL_EXCEPT);
    fesetenv(FE_DFL_ENV);
    ck_assert_int_eq(rounding, roundings[_i]);
    ck_assert_int_eq(raised, 0);
    ck_assert(file.size == expected.size && memcmp(file.data, expected.data, file.size) == 0);
    llim_buffer_free(&file);
    llim_buffer_free(&expected);
    picture_free(&picture);
}
END_TEST

static void *use_every_coding(void *count)
{
    const llim_image images[] = {bilevel_image(90, 40),
                                 gray_image(40, 20, 255),
                                 gray_image(40, 20, 65535),
                                 {20, 20, 3, 255, LLIM_RGB}};
    char text[METHOD_NAMES_BYTES];
    for (const char *coding; (coding = coding_at(*(size_t *)count, text)) != NULL;) {
        for (size_t i = 0; i < (coding_takes_gray(coding) ? COUNT_OF(images) : 1); i++) {
            struct picture picture = picture_new(images[i], i % 2 ? SMOOTH : GLYPHS, i);
            assert_same_on_every_cpu(&picture, coding);
            picture_free(&picture);
        }
        ++*(size_t *)count;
    }
    return NULL;
}

START_TEST(the_documented_stack_is_enough)
{
    enum { STACK_BYTES = 128 << 10, GUARD_BYTES = 1 << 20 };
    pthread_attr_t attributes;
    pthread_attr_init(&attributes);
    ck_assert_int_eq(pthread_attr_setstacksize(&attributes, STACK_BYTES), 0);
    ck_assert_int_eq(pthread_attr_setguardsize(&attributes, GUARD_BYTES), 0);
    pthread_t thread;
    size_t count = 0;
    ck_assert_int_eq(pthread_create(&thread, &attributes, use_every_coding, &count), 0);
    ck_assert_int_eq(pthread_join(thread, NULL), 0);
    ck_assert_uint_eq(count, count_codings());
    pthread_attr_destroy(&attributes);
}
END_TEST

/* ---- Cancellation ---- */

static sem_t begun;

/* A job is true if it is slow. */
static void run_job(void *job, struct workspace *workspace)
{
    (void)workspace;
    if (*(bool *)job) {
        sem_post(&begun);
        usleep(50000);
    }
}

static void free_job(void *job)
{
    (void)job;
}

/* Leaves another thread in a slow job, for the owner to wait for. */
static struct pool *new_busy_pool(void)
{
    static const struct job_type job_type = {sizeof(bool), run_job, free_job, NULL};
    struct pool *pool = NULL;
    ck_assert_ok(llim_pool_prepare(&pool, &job_type, 2));
    for (size_t i = 0; i < 2; i++) {
        *(bool *)llim_pool_vacant(pool) = i == 0;
        llim_pool_submit(pool);
    }
    ck_assert_int_eq(sem_wait(&begun), 0);
    return pool;
}

static void *wait_while_cancelled(void *finished)
{
    struct pool *awaited = new_busy_pool(), *freed = new_busy_pool();
    pthread_cancel(pthread_self());
    llim_pool_wait(awaited);
    llim_pool_free(freed);
    llim_pool_free(awaited);
    *(bool *)finished = llim_cpu_cores() > 0;
    int state;
    pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, &state);
    return state == PTHREAD_CANCEL_ENABLE ? finished : NULL;
}

START_TEST(waiting_is_no_cancellation_point)
{
    ck_assert_int_eq(sem_init(&begun, 0, 0), 0);
    pthread_t thread;
    bool finished = false;
    void *result;
    ck_assert_int_eq(pthread_create(&thread, NULL, wait_while_cancelled, &finished), 0);
    ck_assert_int_eq(pthread_join(thread, &result), 0);
    ck_assert(finished && result == &finished);
}
END_TEST

static void *wait_for_post(void *semaphore)
{
    sem_wait(semaphore);
    return NULL;
}

START_TEST(a_thread_that_was_moved_away_may_still_use_every_core)
{
    sem_t go;
    pthread_t thread;
    cpu_set_t ours, its;
    sem_init(&go, 0, 0);
    ck_assert(llim_thread_start(&thread, wait_for_post, &go));
    llim_thread_move_away(thread);
    ck_assert_int_eq(pthread_getaffinity_np(pthread_self(), sizeof ours, &ours), 0);
    ck_assert_int_eq(pthread_getaffinity_np(thread, sizeof its, &its), 0);
    sem_post(&go);
    pthread_join(thread, NULL);
    sem_destroy(&go);
    ck_assert(CPU_EQUAL(&ours, &its));
}
END_TEST

DEFINE_TESTS(thread)
{
    tcase_add_loop_test(tests, the_floating_point_environment_neither_matters_nor_changes, 0, 3);
    tcase_add_test(tests, the_documented_stack_is_enough);
    tcase_add_test(tests, waiting_is_no_cancellation_point);
    tcase_add_test(tests, a_thread_that_was_moved_away_may_still_use_every_core);
}
