/*
 * A thread pool over a fixed ring of jobs, which finish in any order and come back in order.
 *
 * One thread, the owner, calls these functions, and runs jobs itself whenever it would otherwise
 * wait. Other threads start only once there is work for them.
 *
 * The owner may go on in the child of a fork. There the jobs that were not yet collected run again,
 * so a job must not change its own input.
 */
#ifndef LLIM_CORE_POOL_H
#define LLIM_CORE_POOL_H

#include "core/error.h"
#include "core/workspace.h"

struct job_type {
    size_t size; /* a job starts as this many zero bytes, and keeps its contents between uses */
    void (*run)(void *job, struct workspace *workspace);
    void (*free)(void *job); /* frees what the job holds */
    /* After a fork has cut `run` short, forgets memory that it may have been moving. May be NULL.
     */
    void (*abandon)(void *job);
};

struct pool;

/* Sets *threads, unless the count is past the limit. */
llim_status llim_set_thread_count(unsigned requested, unsigned *threads, struct error *error);

/*
 * Makes *pool, which is NULL or an earlier pool for `type`, an empty pool of `threads` threads; 0
 * means llim_available_threads.
 */
llim_status llim_pool_prepare(struct pool **pool, const struct job_type *type, unsigned threads);

/* NULL is allowed. */
void llim_pool_free(struct pool *pool);

/* The job to fill in and submit next; NULL while the ring is full. */
void *llim_pool_vacant(struct pool *pool);

void llim_pool_submit(struct pool *pool);

/* The oldest submitted job, which may still be running; NULL if there is none. */
const void *llim_pool_oldest(const struct pool *pool);

/* Whether there is an oldest job and it has finished. */
bool llim_pool_ready(struct pool *pool);

/* Waits for the oldest job and removes it. It stays intact until the next llim_pool_vacant. */
void *llim_pool_collect(struct pool *pool);

/* Waits until every submitted job has finished, and removes none. */
void llim_pool_wait(struct pool *pool);

/* Drops the jobs that have not started, waits for the others, and empties the ring. */
void llim_pool_cancel(struct pool *pool);

#endif
