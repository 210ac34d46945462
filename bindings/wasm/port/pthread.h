/* What libllim uses of POSIX threads, for a module that has one thread, and so nothing to lock. */
#ifndef LLIM_PORT_PTHREAD_H
#define LLIM_PORT_PTHREAD_H

#include <stdlib.h>
#include <sys/types.h> /* which has the types */

#define PTHREAD_MUTEX_INITIALIZER                                                                  \
    {                                                                                              \
        0                                                                                          \
    }
#define PTHREAD_COND_INITIALIZER                                                                   \
    {                                                                                              \
        0                                                                                          \
    }
#define PTHREAD_CANCEL_DISABLE 1

#define pthread_mutex_lock(mutex) ((void)(mutex))
#define pthread_mutex_unlock(mutex) ((void)(mutex))
#define pthread_mutex_destroy(mutex) ((void)(mutex))
#define pthread_cond_signal(condition) ((void)(condition))
#define pthread_cond_broadcast(condition) ((void)(condition))
#define pthread_cond_destroy(condition) ((void)(condition))
#define pthread_setcancelstate(state, old) (*(old) = (state))

/* These would wait for a thread that cannot exist. */
#define pthread_cond_wait(condition, mutex) ((void)(condition), abort())
#define pthread_join(thread, result) abort()

#endif
