/* Living with the host program's signals, stack limit, thread cancellation and forks. */
#ifndef LLIM_CORE_THREAD_H
#define LLIM_CORE_THREAD_H

#include <pthread.h>
#include <stdbool.h>

/* Starts a thread that has enough stack and takes no signal but its own faults. */
bool llim_thread_start(pthread_t *thread, void *(*run)(void *), void *argument);

/*
 * Linux may leave a new thread waiting on its parent's core for milliseconds. This moves a live one
 * to another, and leaves it free to run wherever it could before.
 */
void llim_thread_move_away(pthread_t thread);

/* Between these two, a request to cancel the calling thread is kept waiting. */
static inline int suspend_cancellation(void)
{
    int state;
    pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, &state);
    return state;
}

static inline void resume_cancellation(int state)
{
    pthread_setcancelstate(state, &state);
}

/* Tells the process that made it from a child, without pthread_atfork, which is global. */
struct process_mark;

/* NULL if out of memory. */
struct process_mark *llim_process_mark_new(void);

bool llim_process_mark_is_inherited(const struct process_mark *mark);

/* NULL is allowed. */
void llim_process_mark_free(struct process_mark *mark);

#endif
