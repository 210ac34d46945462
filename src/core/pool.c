#include "core/pool.h"

#include "core/thread.h"

#include <stdlib.h>

/* Enough that the others have work in hand while the owner runs a job or does I/O. */
enum { JOBS_PER_THREAD = 3 };

struct worker {
    struct pool *pool;
    pthread_t thread;
    struct workspace workspace;
    bool busy; /* with a job; changed under the pool's lock */
};

/* Jobs are numbered as submitted: collected <= started <= submitted <= collected + ring_size. */
struct pool {
    const struct job_type *type;
    unsigned requested; /* threads, or 0 */
    bool awaits_quota;  /* so that the next two may yet shrink */
    unsigned threads;
    unsigned ring_size;
    uint8_t *jobs;
    struct worker *workers;    /* the first is the owner */
    unsigned spawned;          /* counts the owner */
    bool cannot_spawn;         /* until the pool is next prepared */
    struct process_mark *mark; /* of the process that has the other threads; NULL before any */
    uint64_t collected;

    pthread_mutex_t lock; /* guards the rest; only the owner changes `submitted` */
    pthread_cond_t job_submitted;
    pthread_cond_t job_finished;
    uint64_t submitted;
    uint64_t started;
    bool *finished;
    bool closing;
};

unsigned llim_available_threads(void)
{
    unsigned cores = llim_cpu_cores();
    return MIN(cores, LLIM_MAX_THREADS);
}

llim_status llim_set_thread_count(unsigned requested, unsigned *threads, struct error *error)
{
    if (requested > LLIM_MAX_THREADS)
        return llim_fail(error, LLIM_ERROR_ARGUMENT, "%u threads; the limit is %d", requested,
                         LLIM_MAX_THREADS);
    *threads = requested;
    return LLIM_OK;
}

static void *job_at(const struct pool *pool, uint64_t number)
{
    return pool->jobs + number % pool->ring_size * pool->type->size;
}

/* Called with the lock held. Runs one waiting job, or sleeps until `event` if there is none. */
static void work_or_sleep(struct worker *worker, pthread_cond_t *event)
{
    struct pool *pool = worker->pool;
    if (pool->started == pool->submitted) {
        int cancellation = suspend_cancellation(); /* which would leave the lock held */
        pthread_cond_wait(event, &pool->lock);
        resume_cancellation(cancellation);
        return;
    }
    uint64_t number = pool->started++;
    worker->busy = true;
    pthread_mutex_unlock(&pool->lock);
    pool->type->run(job_at(pool, number), &worker->workspace);
    scratch_release(&worker->workspace, 0);
    pthread_mutex_lock(&pool->lock);
    worker->busy = false;
    pool->finished[number % pool->ring_size] = true;
    pthread_cond_signal(&pool->job_finished);
}

static void *worker_main(void *argument)
{
    struct worker *worker = argument;
    struct pool *pool = worker->pool;
    pthread_mutex_lock(&pool->lock);
    while (!pool->closing)
        work_or_sleep(worker, &pool->job_submitted);
    pthread_mutex_unlock(&pool->lock);
    return NULL;
}

static void reset_threads(struct pool *pool)
{
    pool->spawned = 1;
    pool->lock = (pthread_mutex_t)PTHREAD_MUTEX_INITIALIZER;
    pool->job_submitted = (pthread_cond_t)PTHREAD_COND_INITIALIZER;
    pool->job_finished = (pthread_cond_t)PTHREAD_COND_INITIALIZER;
}

/*
 * A fork leaves the other threads behind, stopped anywhere: holding the lock, or between freeing a
 * block and noting its successor. What they were changing can be neither used nor freed.
 */
static void recover_from_fork(struct pool *pool)
{
    for (unsigned i = 1; i < pool->spawned; i++) {
        struct worker *worker = &pool->workers[i];
        if (worker->busy)
            *worker = (struct worker){.pool = pool, .workspace.cpu = worker->workspace.cpu};
    }
    for (uint64_t number = pool->collected; number < pool->started; number++) {
        if (!pool->finished[number % pool->ring_size] && pool->type->abandon)
            pool->type->abandon(job_at(pool, number));
        pool->finished[number % pool->ring_size] = false;
    }
    pool->started = pool->collected;
    reset_threads(pool);
    llim_process_mark_free(pool->mark);
    pool->mark = NULL;
}

static void lock_as_owner(struct pool *pool)
{
    if (pool->mark && llim_process_mark_is_inherited(pool->mark))
        recover_from_fork(pool);
    pthread_mutex_lock(&pool->lock);
}

static void free_memory(struct pool *pool)
{
    llim_process_mark_free(pool->mark);
    free(pool->jobs);
    free(pool->finished);
    free(pool->workers);
    free(pool);
}

static struct pool *pool_new(const struct job_type *type, unsigned requested)
{
    struct pool *pool = malloc(sizeof *pool);
    if (!pool)
        return NULL;
    const unsigned wanted = requested ? requested : llim_cpu_allowed_cores(),
                   threads = MIN(wanted, LLIM_MAX_THREADS);
    unsigned ring_size = threads == 1 ? 1 : threads * JOBS_PER_THREAD;
    *pool = (struct pool){
        .type = type,
        .requested = requested,
        .awaits_quota = requested == 0,
        .threads = threads,
        .ring_size = ring_size,
        .jobs = calloc(ring_size, type->size),
        .workers = calloc(threads, sizeof *pool->workers),
        .finished = calloc(ring_size, sizeof *pool->finished),
    };
    if (!pool->jobs || !pool->workers || !pool->finished) {
        free_memory(pool);
        return NULL;
    }
    reset_threads(pool);
    enum cpu cpu = llim_cpu_select();
    for (unsigned i = 0; i < threads; i++) {
        pool->workers[i].pool = pool;
        pool->workers[i].workspace.cpu = cpu;
    }
    return pool;
}

llim_status llim_pool_prepare(struct pool **pool, const struct job_type *type, unsigned threads)
{
    assert(!*pool || (*pool)->type == type);
    if (*pool && (*pool)->requested == threads) {
        llim_pool_cancel(*pool);
        (*pool)->cannot_spawn = false;
        return LLIM_OK;
    }
    llim_pool_free(*pool);
    *pool = pool_new(type, threads);
    return *pool ? LLIM_OK : LLIM_ERROR_MEMORY;
}

void llim_pool_free(struct pool *pool)
{
    if (!pool)
        return;
    lock_as_owner(pool);
    pool->closing = true;
    pthread_cond_broadcast(&pool->job_submitted);
    pthread_mutex_unlock(&pool->lock);
    int cancellation = suspend_cancellation();
    for (unsigned i = 1; i < pool->spawned; i++)
        pthread_join(pool->workers[i].thread, NULL);
    resume_cancellation(cancellation);
    for (unsigned i = 0; i < pool->threads; i++)
        llim_workspace_free(&pool->workers[i].workspace);
    for (unsigned i = 0; i < pool->ring_size; i++)
        pool->type->free(job_at(pool, i));
    pthread_cond_destroy(&pool->job_submitted);
    pthread_cond_destroy(&pool->job_finished);
    pthread_mutex_destroy(&pool->lock);
    free_memory(pool);
}

void *llim_pool_vacant(struct pool *pool)
{
    return pool->submitted - pool->collected < pool->ring_size ? job_at(pool, pool->submitted)
                                                               : NULL;
}

/* A thread that cannot be started costs only speed: the owner does its share. */
static void spawn_worker(struct pool *pool)
{
    struct worker *worker = &pool->workers[pool->spawned];
    if (!pool->mark)
        pool->mark = llim_process_mark_new();
    if (pool->mark && llim_thread_start(&worker->thread, worker_main, worker)) {
        llim_thread_move_away(worker->thread);
        pool->spawned++;
    } else {
        pool->cannot_spawn = true;
    }
}

/*
 * Finding a cgroup's quota takes as long as coding 50,000 pixels, so it waits for a second job. The
 * first two keep their places in the smaller ring, and the others have never been used.
 */
static void shrink_to_quota(struct pool *pool)
{
    const unsigned available = llim_available_threads();
    pool->threads = MIN(pool->threads, available);
    pool->ring_size = MIN(pool->ring_size, pool->threads * JOBS_PER_THREAD);
    pool->awaits_quota = false;
}

void llim_pool_submit(struct pool *pool)
{
    assert(llim_pool_vacant(pool));
    if (pool->awaits_quota && pool->submitted > 0)
        shrink_to_quota(pool);
    lock_as_owner(pool);
    pool->finished[pool->submitted++ % pool->ring_size] = false;
    pthread_mutex_unlock(&pool->lock);
    pthread_cond_signal(&pool->job_submitted);
    if (!pool->cannot_spawn && pool->spawned < pool->threads &&
        pool->submitted - pool->collected > pool->spawned)
        spawn_worker(pool);
}

const void *llim_pool_oldest(const struct pool *pool)
{
    return pool->collected < pool->submitted ? job_at(pool, pool->collected) : NULL;
}

bool llim_pool_ready(struct pool *pool)
{
    lock_as_owner(pool);
    bool ready =
        pool->collected < pool->submitted && pool->finished[pool->collected % pool->ring_size];
    pthread_mutex_unlock(&pool->lock);
    return ready;
}

static void wait_for(struct pool *pool, uint64_t number)
{
    lock_as_owner(pool);
    while (!pool->finished[number % pool->ring_size])
        work_or_sleep(&pool->workers[0], &pool->job_finished);
    pthread_mutex_unlock(&pool->lock);
}

void *llim_pool_collect(struct pool *pool)
{
    assert(llim_pool_oldest(pool));
    wait_for(pool, pool->collected);
    return job_at(pool, pool->collected++);
}

void llim_pool_wait(struct pool *pool)
{
    for (uint64_t number = pool->collected; number < pool->submitted; number++)
        wait_for(pool, number);
}

void llim_pool_cancel(struct pool *pool)
{
    lock_as_owner(pool);
    pool->submitted = pool->started;
    pthread_mutex_unlock(&pool->lock);
    llim_pool_wait(pool);
    pool->collected = pool->submitted;
}
