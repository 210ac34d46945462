#include "core/thread.h"

#include "core/compiler.h"

#include <sched.h>
#include <signal.h>
#include <sys/mman.h>
#include <unistd.h>

/* The default follows `ulimit -s` or the host, and must also hold the host's thread-local data. */
enum { MIN_STACK_BYTES = 1 << 20 };

/* A blocked fault would kill the process, and not reach the host's handler. */
static void fill_with_asynchronous_signals(sigset_t *signals)
{
    static const int faults[] = {SIGBUS, SIGFPE, SIGILL, SIGSEGV, SIGSYS, SIGTRAP};
    sigfillset(signals);
    for (size_t i = 0; i < COUNT_OF(faults); i++)
        sigdelset(signals, faults[i]);
}

void llim_thread_move_away(pthread_t thread)
{
#ifdef HAVE_PTHREAD_SETAFFINITY_NP
    cpu_set_t allowed, others;
    const int here = sched_getcpu();
    if (here < 0 || pthread_getaffinity_np(thread, sizeof allowed, &allowed) != 0)
        return;
    others = allowed;
    CPU_CLR((size_t)here, &others);
    if (CPU_COUNT(&others) > 0 && pthread_setaffinity_np(thread, sizeof others, &others) == 0)
        pthread_setaffinity_np(thread, sizeof allowed, &allowed);
#else
    (void)thread;
#endif
}

bool llim_thread_start(pthread_t *thread, void *(*run)(void *), void *argument)
{
    pthread_attr_t attributes;
    if (pthread_attr_init(&attributes) != 0)
        return false;
    size_t stack_bytes;
    if (pthread_attr_getstacksize(&attributes, &stack_bytes) != 0 || stack_bytes < MIN_STACK_BYTES)
        pthread_attr_setstacksize(&attributes, MIN_STACK_BYTES);

    /* The thread inherits the mask. If it set its own, a signal could come first. */
    sigset_t blocked, callers;
    fill_with_asynchronous_signals(&blocked);
    pthread_sigmask(SIG_BLOCK, &blocked, &callers);
    bool started = pthread_create(thread, &attributes, run, argument) == 0;
    pthread_sigmask(SIG_SETMASK, &callers, NULL);
    pthread_attr_destroy(&attributes);
    return started;
}

struct process_mark {
    pid_t process;
};

/*
 * A descendant can have the same process ID, once it is reused or in another namespace. So the mark
 * has a page of its own, which Linux clears in a child.
 */
struct process_mark *llim_process_mark_new(void)
{
    struct process_mark *mark =
        mmap(NULL, sizeof *mark, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (mark == MAP_FAILED)
        return NULL;
#ifdef MADV_WIPEONFORK
    madvise(mark, sizeof *mark, MADV_WIPEONFORK);
#endif
    mark->process = getpid();
    return mark;
}

bool llim_process_mark_is_inherited(const struct process_mark *mark)
{
    return mark->process != getpid();
}

void llim_process_mark_free(struct process_mark *mark)
{
    if (mark)
        munmap(mark, sizeof *mark);
}
