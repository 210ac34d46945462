/* Stands for core/thread.c and core/cgroup.c. The pool's owner runs every job if no thread starts.
 */
#include "core/cgroup.h"
#include "core/thread.h"

unsigned llim_cgroup_cores(const char *root)
{
    (void)root;
    return 1;
}

bool llim_thread_start(pthread_t *thread, void *(*run)(void *), void *argument)
{
    (void)thread, (void)run, (void)argument;
    return false;
}

void llim_thread_move_away(pthread_t thread)
{
    (void)thread;
}

struct process_mark *llim_process_mark_new(void)
{
    return NULL;
}

bool llim_process_mark_is_inherited(const struct process_mark *mark)
{
    (void)mark;
    return false;
}

void llim_process_mark_free(struct process_mark *mark)
{
    (void)mark;
}
